#!/usr/bin/env bash
# Installs what is missing, builds build/fracflow, and runs a well test in a fracture network.
set -euo pipefail
source "$(dirname "$0")/packages.sh"

need_packages "${build_packages[@]}"
cmake --preset release --log-level=WARNING >/dev/null
cmake --build build --target fracflow_cli --parallel "$(nproc)"
# First under Darcy's law, for the report to draw beside the run with inertia.
build/fracflow run examples/cases/well-test.toml --overwrite --quiet --out results/Darcy --set fracture.fault.law.inertial_coefficient=0 --set fracture.joints.law.inertial_coefficient=0 --set output.fields=false
build/fracflow run examples/cases/well-test.toml --overwrite --set "output.compare.file=$PWD/results/Darcy/history.csv"
echo "Open $PWD/results/well-test/report.html in a browser, or solution.pvd beside it in ParaView."
