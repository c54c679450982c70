#!/usr/bin/env bash
# Runs libFuzzer with AddressSanitizer and UBSan on each parser. Usage: fuzz.sh [SECONDS] [PARSER...]
set -euo pipefail
source "$(dirname "$0")/packages.sh"
seconds=${1:-600}
parsers=("${@:2}")
[ ${#parsers[@]} != 0 ] || parsers=(csv geojson fab wkt dfnworks outline crs msh mixed-msh element-data units values case record)

need_packages "${build_packages[@]}" doctest-dev clang libclang-rt-dev
sanitizers="-fsanitize=address,undefined -fno-sanitize=vptr,function -fno-sanitize-recover=all"
cmake --preset test -B build-fuzz --log-level=WARNING -DCMAKE_BUILD_TYPE=None -DFRACFLOW_BUILD_EXAMPLES=OFF \
  -DCMAKE_CXX_COMPILER=clang++ -DFRACFLOW_FUZZ=ON -DFRACFLOW_BUILD_PYTHON=OFF \
  -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -w -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link $sanitizers"
cmake --build build-fuzz --target fuzz_parsers --parallel "$(nproc)"

cd build-fuzz
mkdir -p corpus/msh
for format in msh22 msh41; do
  for kind in -bin -nopopup; do
    gmsh -v 0 -2 ../tests/cli/curved_fracture.geo -clscale 30 -format $format $kind -o corpus/msh/$format$kind.msh
  done
done
fuzz() {
  mkdir -p "corpus/$1"
  if FRACFLOW_PARSER=$1 tests/fuzz_parsers "corpus/$1" -max_total_time="$2" -max_len=4096 -timeout=100 \
    -rss_limit_mb=4096 -artifact_prefix="$1-" >"$1.log" 2>&1; then
    echo "$1: $(tail -n 1 "$1.log")"
  else
    echo "$1: FAILED, see $PWD/$1.log"
    return 1
  fi
}
export -f fuzz
printf '%s\n' "${parsers[@]}" | xargs -P "${JOBS:-$(nproc)}" -I{} bash -c "fuzz {} $seconds"
