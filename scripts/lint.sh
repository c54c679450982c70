#!/usr/bin/env bash
# Checks the format of all C++ and Python files and the Python package's types, and runs clang-tidy
# on all that scripts/test.sh has built.
set -euo pipefail
source "$(dirname "$0")/packages.sh"

need_packages clang-format clang-tidy flake8 mypy python3-numpy
git ls-files -z '*.py' '*.pyi' | xargs -0 /usr/bin/python3 -m flake8
/usr/bin/python3 -m mypy
git ls-files -z '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/compile_commands.json | sort -u |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet --extra-arg=-w 2> >(grep -v 'warnings generated' >&2)

# A unity build hides a missing include, which a user's plain build would meet.
cmake --preset develop --log-level=WARNING >/dev/null
(cd build-develop && ninja -t commands fracflow_cli | sed -n '/ -c /s/$/ -fsyntax-only/p' |
  xargs -d '\n' -n 1 -P "$(nproc)" sh -c)
echo "Format, types, clang-tidy and includes: OK"
