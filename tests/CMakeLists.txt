find_package(doctest REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC fracflow fmt::fmt doctest::doctest Eigen3::Eigen
  SuiteSparse::UMFPACK)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  FRACFLOW_SOURCE_DIR="${PROJECT_SOURCE_DIR}" FRACFLOW_PROGRAM="${PROJECT_BINARY_DIR}/fracflow")

target_compile_options(test_support PUBLIC -Og)

# One program for each folder that has *_test.cpp files: mesher gives test_mesher.
file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(file ${test_files})
  get_filename_component(folder ${file} DIRECTORY)
  set(target test_${folder})
  if(folder MATCHES "^(${cases_folders}|cli|benchmarks|wells)$" AND NOT FRACFLOW_BUILD_CLI)
    continue()
  endif()
  if(NOT TARGET ${target})
    add_executable(${target})
    target_link_libraries(${target} PRIVATE test_support)
    if(FRACFLOW_BUILD_CLI)
      target_link_libraries(${target} PRIVATE fracflow_internals)
      add_dependencies(${target} fracflow_cli)
    endif()
    if(NOT folder STREQUAL benchmarks)
      add_test(NAME ${folder} COMMAND ${target})
    endif()
  endif()
  target_sources(${target} PRIVATE ${file})
endforeach()

add_executable(host_73b355a promises/host_73b355a.cpp)
target_link_libraries(host_73b355a PRIVATE fracflow::fracflow)
target_compile_options(host_73b355a PRIVATE -O0)
add_test(NAME promises/host COMMAND host_73b355a)

add_test(NAME building/includes COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/building/fmt_includes.sh ${PROJECT_SOURCE_DIR})

add_executable(planted_race graphs/planted_race.cpp)
target_include_directories(planted_race PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(planted_race PRIVATE fracflow)

if(NOT FRACFLOW_BUILD_CLI)
  return()
endif()

# It needs Clang's libFuzzer to link: see scripts/fuzz.sh.
if(FRACFLOW_FUZZ)
  add_executable(fuzz_parsers fuzz/fuzz_parsers.cpp)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz_parsers OBJECT fuzz/fuzz_parsers.cpp)
endif()
target_include_directories(fuzz_parsers PRIVATE .)
target_link_libraries(fuzz_parsers PRIVATE fracflow_internals)

add_test(NAME benchmarks/published COMMAND test_benchmarks --test-suite=published)
add_test(NAME benchmarks/networks COMMAND test_benchmarks --test-suite-exclude=published)
set_tests_properties(benchmarks/published PROPERTIES SKIP_REGULAR_EXPRESSION "test cases: +0 ")

# Debian's Python is the one that has Debian's meshio.
find_program(PYTHON python3 HINTS /usr/bin)
add_test(NAME cli/other_readers COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/cli/other_readers_test.py
  $<TARGET_FILE:fracflow_cli>)
add_test(NAME cli/memory COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/cli/memory_test.py $<TARGET_FILE:fracflow_cli>)
# report/browser_test.py is the test report/browser.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} report/*_test.py gallery/*_test.py)
foreach(script ${scripts})
  string(REPLACE _test.py "" name ${script})
  add_test(NAME ${name} COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/${script} $<TARGET_FILE:fracflow_cli>)
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
add_test(NAME building/layers COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/building/layers_test.py)
add_test(NAME docs COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/docs/manual_test.py ${PROJECT_BINARY_DIR})
foreach(way installed fetched deb)
  add_test(NAME packaging/${way} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/packaging/run.sh ${way}
    ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)
endforeach()
# Each installation rewrites the build's manifest.
set_tests_properties(docs packaging/installed packaging/deb PROPERTIES RESOURCE_LOCK install)

if(FRACFLOW_BUILD_PYTHON)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(python PROPERTIES ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python;FRACFLOW_PROGRAM=$<TARGET_FILE:fracflow_cli>")
  add_test(NAME packaging/pip COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/packaging/pip.sh ${Python_EXECUTABLE}
    ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(packaging/pip PROPERTIES RESOURCE_LOCK install)
endif()
