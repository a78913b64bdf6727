# What `cmake --install` and `cpack` deliver.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_BINARY_DIR})
set(data ${CMAKE_INSTALL_DATADIR})
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lvsim)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/lvsim TYPE INCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION ${data}/lvsim USE_SOURCE_PERMISSIONS)
install(FILES ${PROJECT_SOURCE_DIR}/docs/model.schema.json DESTINATION ${data}/lvsim)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
configure_file(copyright.in copyright @ONLY)
install(FILES ${here}/copyright TYPE DOC)

install(EXPORT lvsim-targets NAMESPACE lvsim:: DESTINATION ${config_dir})
configure_file(lvsim-config.cmake.in lvsim-config.cmake @ONLY)
write_basic_package_version_file(lvsim-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${here}/lvsim-config.cmake ${here}/lvsim-config-version.cmake DESTINATION ${config_dir})

file(RELATIVE_PATH prefix_from_pkgconfig /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(lvsim.pc.in lvsim.pc @ONLY)
install(FILES ${here}/lvsim.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The program writes these itself, as soon as it is linked.
if(NOT CMAKE_CROSSCOMPILING)
  install(FILES ${PROJECT_BINARY_DIR}/src/lvsim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/src/lvsim.bash RENAME lvsim
          DESTINATION ${data}/bash-completion/completions)
  install(FILES ${PROJECT_BINARY_DIR}/src/lvsim.zsh RENAME _lvsim
          DESTINATION ${data}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lvsim maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Runs, classifies, sweeps and fits Lotka-Volterra and related population models.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
# These are needed to build against the library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libgsl-dev, libcjson-dev, libexpat1-dev, libminizip-dev")
include(CPack)
