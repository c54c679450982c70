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
  cmake -S "$folder" -B "$folder/build" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_UNITY_BUILD_BATCH_SIZE=40 "$@"
}

build_and_run() {
  cmake --build "$1/build"
  "$1/build/consumer"
}

case $way in
  installed)
    cmake --install "$build" --prefix prefix >/dev/null
    consume static -DCMAKE_PREFIX_PATH="$work/prefix"
    build_and_run static
    if grep -rilE 'cholmod\.h|umfpack\.h|suitesparse' prefix/include; then exit 1; fi
    for header in prefix/include/fracflow/*.hpp; do
      c++ -std=c++20 -fsyntax-only -Wall -Wextra -Werror -Iprefix/include -isystem "$4" -include "$header" -x c++ /dev/null
    done
    ;;
  fetched)
    mkdir repository
    cp -r "$source"/{CMakeLists.txt,README.md,LICENSE,cmake,docs,graphs,include,src} repository
    git -C repository init -q -b main
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm 'The sources'
    consume fetch -DWAY=fetch -DFROM="file://$work/repository" -DBUILD_SHARED_LIBS=ON -DFRACFLOW_INSTALL=ON
    build_and_run fetch
    cmake --install fetch/build --prefix prefix >/dev/null
    consume shared -DCMAKE_PREFIX_PATH="$work/prefix"
    build_and_run shared
    ldd shared/build/consumer | grep "$work/prefix.*libfracflow.so"
    # FetchContent has built through add_subdirectory already. A host needs none of the program's libraries.
    consume subdirectory -DWAY=subdirectory -DFROM="$source" -DCMAKE_DISABLE_FIND_PACKAGE_{CLI11,muparser,tomlplusplus,nlohmann_json}=ON
    ;;
  deb)
    cpack --config "$build/CPackConfig.cmake" -B "$work" >/dev/null
    for needed in libtbb libcholmod libumfpack libmuparser libopenblas0-pthread; do
      dpkg-deb --field fracflow_*.deb Depends | grep -q $needed
    done
    # Installs it in a root of its own, with this machine's packages standing for its dependencies.
    mkdir -p root/var/lib/dpkg/{info,updates}
    cp /var/lib/dpkg/status root/var/lib/dpkg
    PATH=$PATH:/usr/sbin:/sbin dpkg --root=root --force-not-root --no-triggers --log=/dev/null --install fracflow_*.deb 2>dpkg.log || \
      { grep -v "files list file" dpkg.log; exit 1; }
    root/usr/bin/fracflow run root/usr/share/fracflow/cases/regular-2d.toml --out out
    grep -q '"status": "converged"' out/summary.json
    ;;
esac
