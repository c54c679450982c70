include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fracflow)
get_target_property(library_type fracflow TYPE)
configure_package_config_file(cmake/fracflowConfig.cmake.in fracflowConfig.cmake
  INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(fracflowConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

install(TARGETS fracflow EXPORT fracflowTargets)
install(EXPORT fracflowTargets NAMESPACE fracflow:: DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/fracflowConfig.cmake ${PROJECT_BINARY_DIR}/fracflowConfigVersion.cmake
  cmake/FindSuiteSparseParts.cmake DESTINATION ${package_folder})
install(DIRECTORY include/fracflow DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}
  REGEX "/include/fracflow/cases(\\.hpp)?$" EXCLUDE)
if(FRACFLOW_BUILD_CASES)
  if(library_type STREQUAL SHARED_LIBRARY)
    set_target_properties(fracflow_cases PROPERTIES INSTALL_RPATH $ORIGIN)
  endif()
  # In an export of its own, which a host without its dependencies does not load.
  install(TARGETS fracflow_cases EXPORT fracflowCases)
  install(EXPORT fracflowCases NAMESPACE fracflow:: DESTINATION ${package_folder})
  install(FILES include/fracflow/cases.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/fracflow)
  install(DIRECTORY include/fracflow/cases DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/fracflow)
endif()
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
if(FRACFLOW_BUILD_CLI)
  if(library_type STREQUAL SHARED_LIBRARY)
    set_target_properties(fracflow_cli PROPERTIES INSTALL_RPATH $ORIGIN/../${CMAKE_INSTALL_LIBDIR})
  endif()
  install(TARGETS fracflow_cli)
  install(DIRECTORY examples/cases DESTINATION ${CMAKE_INSTALL_DATADIR}/fracflow)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The fracflow developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Any BLAS would satisfy the linker, but the reference one is slow, and OpenBLAS's serial one unsafe.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0-pthread)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gmsh, gdal-bin")
  string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS libtbb-dev libeigen3-dev libsuitesparse-dev
    libfmt-dev libopenblas-pthread-dev libtomlplusplus-dev libmuparser-dev)
  include(CPack)
endif()
