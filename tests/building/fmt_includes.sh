#!/usr/bin/env bash
# Usage: fmt_includes.sh SOURCE
# Later releases of fmt have moved names out of the headers in which Debian 12's has them, so a
# file that compiles here may not there.
set -euo pipefail
cd "$1"
status=0

files_with() {
  grep -rlE --include='*.cpp' --include='*.hpp' "$1" include src graphs examples tests || true
}

[ -n "$(files_with '<fmt/format\.h>')" ]
for file in $(files_with '<fmt/(core|base)\.h>'); do
  echo "$file: include <fmt/format.h>; from fmt 12.2 no smaller header has fmt::format"
  status=1
done
for file in $(files_with 'fmt::join\b'); do
  grep -q '<fmt/ranges\.h>' "$file" && continue
  echo "$file: include <fmt/ranges.h>; from fmt 11 only that has fmt::join"
  status=1
done
exit $status
