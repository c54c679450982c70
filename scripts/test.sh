#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs the tests. Arguments go to CMake.
set -euo pipefail
source "$(dirname "$0")/packages.sh"

# Ubuntu has no such browser; the browser's tests then report themselves skipped.
if grep -qx 'ID=debian' /etc/os-release; then test_packages+=(chromium chromium-driver python3-selenium); fi
need_packages "${build_packages[@]}" "${test_packages[@]}"
cmake --preset test --log-level=WARNING "$@"
cmake --build --preset test --parallel "$(nproc)"
ctest --preset test --parallel "$(nproc)"
