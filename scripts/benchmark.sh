#!/usr/bin/env bash
# Builds the benchmark and runs it. Arguments choose its parts: see docs/performance.md.
set -euo pipefail
source "$(dirname "$0")/packages.sh"

need_packages "${build_packages[@]}" libmumps-seq-dev libhypre-dev
cmake --preset release --log-level=WARNING -DFRACFLOW_BUILD_EXAMPLES=ON >/dev/null
cmake --build build --target benchmark --parallel "$(nproc)"
build/examples/benchmark "$@"
