find_package(doctest REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC fracflow fmt::fmt doctest::doctest Eigen3::Eigen
  SuiteSparse::UMFPACK)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  FRACFLOW_SOURCE_DIR="${PROJECT_SOURCE_DIR}" FRACFLOW_PROGRAM="${PROJECT_BINARY_DIR}/fracflow")

target_compile_options(test_support PUBLIC -O1)

# One program for each folder that has *_test.cpp files: io/msh gives test_io_msh.
file(GLOB_RECURSE test_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(file ${test_files})
  get_filename_component(folder ${file} DIRECTORY)
  string(REPLACE "/" "_" target "test_${folder}")
  if(NOT TARGET ${target})
    add_executable(${target})
    target_link_libraries(${target} PRIVATE test_support)
    if(folder MATCHES "^(io|cli)")
      target_link_libraries(${target} PRIVATE fracflow_app)
    endif()
    add_test(NAME ${folder} COMMAND ${target})
  endif()
  target_sources(${target} PRIVATE ${file})
endforeach()
