#!/usr/bin/env bash
# Installs the Python package as a user does, from outside the checkout and without a network.
# Usage: pip.sh PYTHON SOURCE BUILD
#
# The wheel and the git URL take their compiled module from BUILD. With FRACFLOW_ALL_TESTS=1 the git
# URL compiles it afresh instead, which takes minutes.
set -euo pipefail
python=$1 source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
export PIP_NO_INDEX=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 FRACFLOW_BUILD_DIR=$build

mkdir repository
cp -r "$source"/{CMakeLists.txt,MANIFEST.in,README.md,LICENSE,pyproject.toml,setup.py,.gitignore,cmake,graphs,include,src} repository
git -C repository init -q -b main
git -C repository add .
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm 'The sources'

install_and_run() {
  "$python" -m venv --system-site-packages --without-pip "$1"
  "$1/bin/python" -m pip install -q --no-build-isolation "$2"
  "$1/bin/python" - <<'PYTHON'
import importlib.metadata, pathlib, sys
import fracflow

package = pathlib.Path(fracflow.__file__).resolve().parent
assert package.is_relative_to(pathlib.Path(sys.prefix).resolve()), package
assert (package / "py.typed").exists() and (package / "_core.pyi").exists()
assert importlib.metadata.version("fracflow") == fracflow.__version__
result = fracflow.run({"mesh": {"box": [[0, 0], [1, 1]], "cells": [4, 4]},
                       "rock": {"conductivity": lambda y: 6 * y**0},
                       "boundary": [{"on": "xmin", "pressure": 1}, {"on": "xmax", "pressure": 0}]})
assert abs(result.outflow["xmax"][0] - 6) < 1e-9 and "<iframe" in result._repr_html_()
PYTHON
}

"$python" -m pip wheel -q --no-build-isolation --no-deps --wheel-dir wheels ./repository
install_and_run from-wheel wheels/fracflow-*.whl
if [ -v FRACFLOW_ALL_TESTS ]; then unset FRACFLOW_BUILD_DIR; fi
install_and_run from-git "git+file://$work/repository"
