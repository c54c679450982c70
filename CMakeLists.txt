cmake_minimum_required(VERSION 3.22)
project(fracflow VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Flow in fractured rock, with non-linear laws in the fractures")

option(FRACFLOW_BUILD_CLI "Build the fracflow program" ${PROJECT_IS_TOP_LEVEL})
option(FRACFLOW_BUILD_CASES "Build fracflow::cases, even without the program" OFF)
option(FRACFLOW_BUILD_PYTHON "Build the Python package, in the build's folder python" OFF)
option(FRACFLOW_INSTALL "Make install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(FRACFLOW_BUILD_TESTS "Build the tests" OFF)
option(FRACFLOW_BUILD_EXAMPLES "Build the example drivers and benchmarks" OFF)
option(FRACFLOW_STRICT "Treat warnings in the source as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(FRACFLOW_BUILD_CLI OR FRACFLOW_BUILD_PYTHON)
  set(FRACFLOW_BUILD_CASES ON)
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

function(fracflow_library target name)
  add_library(${target} ${ARGN})
  add_library(fracflow::${name} ALIAS ${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} POSITION_INDEPENDENT_CODE ON)
  # Nothing replaces our functions at load time.
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  fracflow_warnings(${target})
endfunction()

set(cases_folders "study|case|results|report|mesher|network|formats")
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  src/*.cpp graphs/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "^src/python/")
set(cases_sources ${library_sources})
set(cli_sources ${library_sources})
list(FILTER cases_sources INCLUDE REGEX "^src/(${cases_folders})/")
list(FILTER cli_sources INCLUDE REGEX "^src/cli/")
list(REMOVE_ITEM library_sources ${cases_sources} ${cli_sources})

fracflow_library(fracflow fracflow ${library_sources})
target_include_directories(fracflow
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
  PRIVATE src .)
target_link_libraries(fracflow
  PUBLIC TBB::tbb Eigen3::Eigen
  PRIVATE fmt::fmt SuiteSparse::CHOLMOD SuiteSparse::UMFPACK LAPACK::LAPACK
          ${CMAKE_DL_LIBS})
# Nothing reads errno after a square root.
target_compile_options(fracflow BEFORE PRIVATE -fno-math-errno)

if(FRACFLOW_BUILD_CASES)
  find_package(tomlplusplus REQUIRED)
  find_package(muparser REQUIRED)
  find_package(nlohmann_json REQUIRED)
  find_package(Deflate REQUIRED)

  fracflow_library(fracflow_cases cases ${cases_sources})
  include(ReportPage)
  target_include_directories(fracflow_cases PRIVATE src . ${PROJECT_BINARY_DIR}/generated)
  target_link_libraries(fracflow_cases PUBLIC fracflow
    PRIVATE fmt::fmt tomlplusplus::tomlplusplus muparser::muparser Deflate::Deflate
            $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
  # Their libraries' headers are heavy, and their macros are not ours to share.
  set_source_files_properties(src/case/toml.cpp src/case/formula.cpp src/cli/command_line.cpp
    src/study/least_squares.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  # These are slow to optimise, and no run spends its time in them.
  set_source_files_properties(src/cli/command_line.cpp src/study/least_squares.cpp
    PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

  # For the tests and benchmarks, which look behind the public headers.
  add_library(fracflow_internals INTERFACE)
  target_include_directories(fracflow_internals INTERFACE src .)
  target_link_libraries(fracflow_internals INTERFACE fracflow_cases fmt::fmt
    nlohmann_json::nlohmann_json)
endif()

if(FRACFLOW_BUILD_CLI)
  find_package(CLI11 REQUIRED)
  add_executable(fracflow_cli ${cli_sources})
  set_target_properties(fracflow_cli PROPERTIES OUTPUT_NAME fracflow)
  target_include_directories(fracflow_cli PRIVATE src)
  target_compile_definitions(fracflow_cli PRIVATE FRACFLOW_VERSION="${PROJECT_VERSION}")
  target_link_libraries(fracflow_cli PRIVATE fracflow::cases fmt::fmt CLI11::CLI11)
  fracflow_warnings(fracflow_cli)
endif()

if(FRACFLOW_BUILD_PYTHON)
  add_subdirectory(src/python)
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
