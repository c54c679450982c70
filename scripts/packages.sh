# Sourced by the other scripts: goes to the project's root, and installs what is missing.
cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

build_packages=(g++ cmake ninja-build gmsh libtbb-dev libeigen3-dev libsuitesparse-dev
  libopenblas-pthread-dev libopenblas0 libfmt-dev libtomlplusplus-dev libcli11-dev libmuparser-dev
  nlohmann-json3-dev libdeflate-dev)
python_packages=(python3-dev pybind11-dev python3-numpy python3-pandas python3-matplotlib python3-pip
  python3-setuptools python3-wheel python3-venv)
test_packages=(doctest-dev libmumps-seq-dev libhypre-dev python3-meshio graphviz git dpkg-dev file gdal-bin
  "${python_packages[@]}" python3-pytest)

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here. Make sure that you have the equivalents of: $*" >&2
    return
  fi
  local package missing=()
  for package; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ] && return
  echo "Installing: ${missing[*]}" >&2
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
