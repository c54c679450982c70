"""Has CMake build the compiled module. The rest of the package's description is in pyproject.toml.

FRACFLOW_BUILD_DIR names a CMake build of the same sources, with FRACFLOW_BUILD_PYTHON on, whose
module is brought up to date and taken. Without it the library is compiled afresh, and CMAKE_ARGS
has further arguments for that.
"""
import importlib.util
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = pathlib.Path(__file__).resolve().parent


def configure(build):
    arguments = [f"-DPython_EXECUTABLE={sys.executable}", "-DCMAKE_BUILD_TYPE=Release",
                 "-DFRACFLOW_BUILD_PYTHON=ON", "-DFRACFLOW_BUILD_CLI=OFF", "-DFRACFLOW_INSTALL=OFF",
                 "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=12"]
    if shutil.which("ninja"):
        arguments.append("-GNinja")
    # CMake finds Debian's pybind11-dev by itself, but not one that pip has installed.
    if importlib.util.find_spec("pybind11"):
        arguments.append(f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}")
    arguments += shlex.split(os.environ.get("CMAKE_ARGS", ""))
    subprocess.run(["cmake", "-S", ROOT, "-B", build, *arguments], check=True)


class BuildWithCMake(build_ext):
    def build_extension(self, extension):
        if not shutil.which("cmake"):
            sys.exit("fracflow needs CMake and some libraries to build; docs/python.md lists them")
        given = os.environ.get("FRACFLOW_BUILD_DIR")
        build = pathlib.Path(given or self.build_temp).resolve()
        if not given:
            configure(build)
        elif not (build / "python/fracflow").is_dir():
            sys.exit(f"FRACFLOW_BUILD_DIR is {build}; give the full path of a CMake build with "
                     "FRACFLOW_BUILD_PYTHON on")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        subprocess.run(["cmake", "--build", build, "--target", "fracflow_python", "-j", jobs],
                       check=True)
        target = pathlib.Path(self.get_ext_fullpath(extension.name))
        module = build / "python/fracflow" / target.name
        if not module.exists():
            sys.exit(f"{build} is for another Python; set Python_EXECUTABLE to {sys.executable}")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(module, target)


setup(
    version=re.search(r"project\(fracflow VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1],
    packages=["fracflow"],
    package_dir={"": "src/python"},
    package_data={"fracflow": ["py.typed", "*.pyi"]},
    ext_modules=[Extension("fracflow._core", [])],
    cmdclass={"build_ext": BuildWithCMake},
)
