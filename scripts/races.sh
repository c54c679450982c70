#!/usr/bin/env bash
# Runs the tests of the graphs and of the API under ThreadSanitizer, after seeing it catch a planted race.
# With the system's oneTBB it would report races that are none, so this builds an instrumented one
# from the system's source package.
set -euo pipefail
source "$(dirname "$0")/packages.sh"

need_packages "${build_packages[@]}" doctest-dev dpkg-dev
work=$PWD/build-races
if [ ! -d "$work/tbb" ]; then
  mkdir -p "$work"/{sources,lists/partial,download}
  for file in /etc/apt/sources.list /etc/apt/sources.list.d/*; do
    grep -qsE 'debian|ubuntu' "$file" || continue
    sed 's/^deb /deb-src /; s/^Types:.*/Types: deb-src/' "$file" >"$work/sources/$(basename "$file")"
  done
  apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o "Dir::Etc::SourceParts=$work/sources"
    -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/download")
  "${apt[@]}" update
  (cd "$work/download" && "${apt[@]}" source onetbb >/dev/null)
  cmake -S "$work"/download/onetbb-*/ -B "$work/tbb-build" -G Ninja --log-level=WARNING -DTBB_SANITIZE=thread \
    -DTBB_TEST=OFF -DTBB_STRICT=OFF -DTBBMALLOC_BUILD=OFF -DTBB_ENABLE_IPO=OFF -DCMAKE_INSTALL_PREFIX="$work/tbb"
  cmake --build "$work/tbb-build" --target install --parallel "$(nproc)" >/dev/null
fi

cmake --preset sanitize -B "$work/fracflow" --log-level=WARNING -DCMAKE_PREFIX_PATH="$work/tbb" \
  -DCMAKE_CXX_FLAGS="-Og -g1 -w -fsanitize=thread"
cmake --build "$work/fracflow" --target planted_race test_graphs test_api test_transport --parallel "$(nproc)"

# ThreadSanitizer needs the address space as it expects it, and cannot see into OpenBLAS's own threads.
run() { OPENBLAS_NUM_THREADS=1 setarch -R "$work/fracflow/tests/$1" "${@:2}"; }
run planted_race >"$work/planted.log" 2>&1 || true
grep 'SUMMARY: ThreadSanitizer: data race.*planted_race' "$work/planted.log"
echo "The planted race was caught."
run test_graphs
run test_api
run test_transport --source-file='*/graph_test.cpp'
echo "No race was found."
