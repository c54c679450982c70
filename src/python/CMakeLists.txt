# Debian's Python is the one that has Debian's NumPy. Set Python_EXECUTABLE for another.
find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)

Python_add_library(fracflow_python MODULE WITH_SOABI module.cpp)
set(package ${PROJECT_BINARY_DIR}/python/fracflow)
set_target_properties(fracflow_python PROPERTIES OUTPUT_NAME _core
  LIBRARY_OUTPUT_DIRECTORY $<1:${package}> CXX_VISIBILITY_PRESET hidden UNITY_BUILD OFF)
target_include_directories(fracflow_python PRIVATE ..)
target_compile_definitions(fracflow_python PRIVATE FRACFLOW_VERSION="${PROJECT_VERSION}")
# It only passes things on, and compiles in half the time.
target_compile_options(fracflow_python PRIVATE -O1)
target_link_libraries(fracflow_python PRIVATE fracflow::cases pybind11::headers ${CMAKE_DL_LIBS})
target_link_options(fracflow_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
fracflow_warnings(fracflow_python)

file(GLOB modules CONFIGURE_DEPENDS fracflow/*.py fracflow/*.pyi fracflow/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(module ${modules})
  get_filename_component(name ${module} NAME)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()
