#!/usr/bin/env bash
# Usage: make_files.sh RELEASE FOLDER
# Makes the files that stand for users' ones, and runs the host program, with the release whose
# source is in RELEASE and whose build is in RELEASE/build. A release's files are made only once.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
release=$(realpath "$1")
mkdir "$2"
cd "$2"
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

for program in host_73b355a make_files; do
  c++ -std=c++20 -I"$release/include" -I/usr/include/eigen3 "$here/$program.cpp" \
    "$release/build/libfracflow.a" -ltbb -lcholmod -lumfpack -lopenblas -lfmt -o "$scratch/$program"
  "$scratch/$program"
done
cp "$here/wells.toml" .
"$release/build/fracflow" run wells.toml --out wells --quiet
rm wells.toml
for name in pictures-2d pictures-3d; do
  "$release/build/fracflow" run "$here/$name.toml" --out "$scratch/$name" --quiet
  gzip -9n < "$scratch/$name/checkpoint.bin" > "$name.bin.gz"
done
