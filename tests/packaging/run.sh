#!/usr/bin/env bash
# Uses fracflow as other projects do, from outside the checkout. Usage: run.sh WAY SOURCE BUILD
set -euo pipefail
way=$1 source=$2 build=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

consume() {
  local folder=$1
  shift
  mkdir "$folder"
  cp "$source/tests/packaging/consumer/CMakeLists.txt" "$folder"
  cp "$source/examples/drivers/02_own_mesh.cpp" "$folder/main.cpp"
  cp "$source"/examples/drivers/*_map_to_report.cpp "$folder/map_to_report.cpp"
  cmake -S "$folder" -B "$folder/build" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_UNITY_BUILD_BATCH_SIZE=40 "$@"
}

build_and_run() {
  cmake --build "$1/build"
  "$1/build/consumer"
}

report_from_map() {
  rm -rf results
  "$1/build/map_to_report" "$source/examples/cases/regular-2d.csv"
  grep -q '"status":"converged"' results/map/report.html
}

# What a host of the core library alone need not have, and what only the program needs.
without_cases=(-DCMAKE_DISABLE_FIND_PACKAGE_{CLI11,muparser,tomlplusplus,nlohmann_json,Deflate}=ON --no-warn-unused-cli)
without_program=(-DCMAKE_DISABLE_FIND_PACKAGE_CLI11=ON --no-warn-unused-cli)

case $way in
  installed)
    cmake --install "$build" --prefix prefix >/dev/null
    consume core -DCMAKE_PREFIX_PATH="$work/prefix" "${without_cases[@]}"
    build_and_run core
    if consume lacking -DCMAKE_PREFIX_PATH="$work/prefix" -DCOMPONENTS=cases "${without_cases[@]}" >lacking.log 2>&1; then exit 1; fi
    grep -q 'fracflow::cases needs tomlplusplus and muparser and Deflate' lacking.log
    consume static -DCMAKE_PREFIX_PATH="$work/prefix" -DCOMPONENTS=cases -DWITH_CASES=ON "${without_program[@]}" \
      -DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON
    build_and_run static
    report_from_map static
    if grep -rilE 'cholmod\.h|umfpack\.h|suitesparse' prefix/include; then exit 1; fi
    for header in prefix/include/fracflow/{,cases/}*.hpp; do
      c++ -std=c++20 -fsyntax-only -Wall -Wextra -Werror -Iprefix/include -isystem "$4" -include "$header" -x c++ /dev/null
    done
    ;;
  fetched)
    mkdir repository
    cp -r "$source"/{CMakeLists.txt,README.md,LICENSE,cmake,docs,graphs,include,src} repository
    git -C repository init -q -b main
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm 'The sources'
    consume fetch -DWAY=fetch -DFROM="file://$work/repository" -DBUILD_SHARED_LIBS=ON -DFRACFLOW_INSTALL=ON \
      -DFRACFLOW_BUILD_CASES=ON -DWITH_CASES=ON "${without_program[@]}"
    build_and_run fetch
    report_from_map fetch
    cmake --install fetch/build --prefix prefix >/dev/null
    consume shared -DCMAKE_PREFIX_PATH="$work/prefix" -DWITH_CASES=ON "${without_cases[@]}"
    build_and_run shared
    report_from_map shared
    ldd shared/build/consumer | grep "$work/prefix.*libfracflow.so"
    if ldd shared/build/consumer | grep -E 'fracflow_cases|muparser|toml|deflate'; then exit 1; fi
    ldd shared/build/map_to_report | grep "$work/prefix.*libfracflow_cases.so"
    # The core has been built above. That a host of it alone needs nothing more shows on configuring.
    consume fetch-core -DWAY=fetch -DFROM="file://$work/repository" "${without_cases[@]}"
    consume subdirectory -DWAY=subdirectory -DFROM="$source" "${without_cases[@]}"
    ;;
  deb)
    cpack --config "$build/CPackConfig.cmake" -B "$work" >/dev/null
    for needed in libtbb libcholmod libumfpack libmuparser libdeflate libopenblas0-pthread; do
      dpkg-deb --field fracflow_*.deb Depends | grep -q $needed
    done
    # Installs it in a root of its own, with this machine's packages standing for its dependencies.
    mkdir -p root/var/lib/dpkg/{info,updates}
    cp /var/lib/dpkg/status root/var/lib/dpkg
    PATH=$PATH:/usr/sbin:/sbin dpkg --root=root --force-not-root --no-triggers --log=/dev/null --install fracflow_*.deb 2>dpkg.log || \
      { grep -v "files list file" dpkg.log; exit 1; }
    root/usr/bin/fracflow run root/usr/share/fracflow/cases/regular-2d.toml --out out
    grep -q '"status": "converged"' out/summary.json
    consume packaged -DCMAKE_PREFIX_PATH="$work/root/usr" -DCOMPONENTS=cases -DWITH_CASES=ON
    build_and_run packaged
    report_from_map packaged
    ;;
esac
