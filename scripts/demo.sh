#!/usr/bin/env bash
# Installs what is missing, builds build/fracflow, and runs a well test in a fracture network.
set -euo pipefail
source "$(dirname "$0")/packages.sh"

need_packages "${build_packages[@]}"
cmake --preset release --log-level=WARNING >/dev/null
cmake --build build --target fracflow_cli --parallel "$(nproc)"
build/fracflow run examples/cases/well-test.toml --overwrite
echo "Open $PWD/results/well-test/report.html in a browser, or solution.pvd beside it in ParaView."
