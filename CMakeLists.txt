cmake_minimum_required(VERSION 3.22)
project(fracflow VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Flow in fractured rock, with non-linear laws in the fractures")

option(FRACFLOW_BUILD_CLI "Build the fracflow program" ${PROJECT_IS_TOP_LEVEL})
option(FRACFLOW_INSTALL "Make install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(FRACFLOW_BUILD_TESTS "Build the tests" OFF)
option(FRACFLOW_BUILD_EXAMPLES "Build the example drivers and benchmarks" OFF)
option(FRACFLOW_STRICT "Treat warnings in the source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

find_package(TBB REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(SuiteSparseParts REQUIRED)
find_package(LAPACK REQUIRED)

function(fracflow_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wno-sign-conversion -Wold-style-cast -Wnon-virtual-dtor -Woverloaded-virtual
    # GCC 12 sees overlaps in std::string that are not there, and takes a unity build's files for headers.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-subobject-linkage>
    $<$<BOOL:${FRACFLOW_STRICT}>:-Werror>)
endfunction()

# The numerical library is all that lies below these folders.
set(app_folders "cli|case|results|report|mesher|network|formats")
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  src/*.cpp graphs/*.cpp)
set(app_sources ${library_sources})
list(FILTER library_sources EXCLUDE REGEX "^src/(${app_folders})/")
add_library(fracflow ${library_sources})
add_library(fracflow::fracflow ALIAS fracflow)
target_compile_features(fracflow PUBLIC cxx_std_20)
target_include_directories(fracflow
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
  PRIVATE src .)
target_link_libraries(fracflow
  PUBLIC TBB::tbb Eigen3::Eigen
  PRIVATE fmt::fmt SuiteSparse::CHOLMOD SuiteSparse::UMFPACK LAPACK::LAPACK
          ${CMAKE_DL_LIBS})
set_target_properties(fracflow PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} POSITION_INDEPENDENT_CODE ON)
# Nothing reads errno after a square root, and nothing replaces our functions at load time.
target_compile_options(fracflow PRIVATE -fno-math-errno -fno-semantic-interposition)
fracflow_warnings(fracflow)

if(FRACFLOW_BUILD_CLI)
  find_package(tomlplusplus REQUIRED)
  find_package(CLI11 REQUIRED)
  find_package(muparser REQUIRED)
  find_package(nlohmann_json REQUIRED)

  # Files in and out, and the commands. Not installed: the tests and the program link it.
  list(REMOVE_ITEM app_sources ${library_sources} src/cli/main.cpp)
  add_library(fracflow_app STATIC ${app_sources})
  include(ReportPage)
  target_include_directories(fracflow_app PUBLIC src . PRIVATE ${PROJECT_BINARY_DIR}/generated)
  target_compile_definitions(fracflow_app PRIVATE FRACFLOW_VERSION="${PROJECT_VERSION}")
  target_link_libraries(fracflow_app PUBLIC fracflow fmt::fmt tomlplusplus::tomlplusplus
    CLI11::CLI11 muparser::muparser nlohmann_json::nlohmann_json)
  # Their libraries' headers are heavy, and their macros are not ours to share.
  set_source_files_properties(src/cli/command_line.cpp src/case/toml.cpp src/case/formula.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  fracflow_warnings(fracflow_app)

  add_executable(fracflow_cli src/cli/main.cpp)
  set_target_properties(fracflow_cli PROPERTIES OUTPUT_NAME fracflow)
  target_link_libraries(fracflow_cli PRIVATE fracflow_app)
  fracflow_warnings(fracflow_cli)
endif()

if(FRACFLOW_INSTALL)
  include(Install)
endif()
if(FRACFLOW_BUILD_TESTS)
  enable_testing()
endif()
if(FRACFLOW_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(FRACFLOW_BUILD_TESTS)
  add_subdirectory(tests)
endif()
