# Defines SuiteSparse::CHOLMOD and SuiteSparse::UMFPACK. SuiteSparse 7 has its own packages; 5 has none.
include(FindPackageHandleStandardArgs)

foreach(part CHOLMOD UMFPACK)
  if(NOT TARGET SuiteSparse::${part} AND CMAKE_C_COMPILER_LOADED)
    find_package(${part} CONFIG QUIET)
  endif()
  if(NOT TARGET SuiteSparse::${part})
    string(TOLOWER ${part} name)
    find_path(${part}_INCLUDE_DIR ${name}.h PATH_SUFFIXES suitesparse)
    find_library(${part}_LIBRARY ${name})
    if(${part}_INCLUDE_DIR AND ${part}_LIBRARY)
      add_library(SuiteSparse::${part} UNKNOWN IMPORTED)
      set_target_properties(SuiteSparse::${part} PROPERTIES
        IMPORTED_LOCATION "${${part}_LIBRARY}"
        INTERFACE_INCLUDE_DIRECTORIES "${${part}_INCLUDE_DIR}")
    endif()
  endif()
  if(TARGET SuiteSparse::${part})
    set(SuiteSparseParts_${part} found)
  endif()
endforeach()

find_package_handle_standard_args(SuiteSparseParts
  REQUIRED_VARS SuiteSparseParts_CHOLMOD SuiteSparseParts_UMFPACK)
