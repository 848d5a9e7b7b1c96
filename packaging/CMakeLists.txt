# What `cmake --install` and CPack put where. Nothing that is installed holds the prefix.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hstar)
set(data_folder ${CMAKE_INSTALL_DATADIR}/hstar)

install(DIRECTORY ../kernels/include/hstar TYPE INCLUDE)
install(TARGETS hstar_kernels hstar_plugin EXPORT hstar-targets)
install(EXPORT hstar-targets NAMESPACE hstar:: DESTINATION ${package_folder})
configure_package_config_file(hstar-config.cmake.in hstar-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(hstar-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hstar-config.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/hstar-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_library ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(hstar.pc.in hstar.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hstar.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(NOT HSTAR_PROGRAM)
  return()
endif()

install(TARGETS hstar)
install(DIRECTORY ../plots ../data ../examples ../slurm DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS
        PATTERN build EXCLUDE)
install(DIRECTORY ../docs TYPE DOC)
install(FILES ../README.md ../CHANGELOG.md TYPE DOC)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME hstar)

if(NOT CMAKE_CROSSCOMPILING AND NOT HSTAR_SANITIZE)
  add_custom_command(OUTPUT hstar.1 DEPENDS hstar manual.cmake hstar.1.in VERBATIM
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:hstar> -DVERSION=${PROJECT_VERSION}
            -P ${CMAKE_CURRENT_SOURCE_DIR}/manual.cmake)
  add_custom_target(hstar_manual ALL DEPENDS hstar.1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hstar.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

# Each peer is a package of its own, so that hstar itself needs neither MPI nor a GPL library.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_PACKAGE_CONTACT "The hstar developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "benchmarks of elliptic solvers, and their crossovers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME hstar)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The program, its kernels as a library for C, Fortran and Python, and the headers for plug-ins.")
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot-x11 | gnuplot-qt")
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "fonts-dejavu-core")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS
    "cmake, gcc, gfortran, python3-numpy, python3-scipy, likwid, valgrind, hstar-peer-lapack, hstar-peer-fftw, hstar-peer-thomas, hstar-peer-cholmod, hstar-peer-hypre")
foreach(peer LAPACK FFTW THOMAS CHOLMOD HYPRE)
  set(CPACK_DEBIAN_PEER-${peer}_PACKAGE_DEPENDS "hstar (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_PEER-${peer}_DESCRIPTION "The kernel of hstar that is built on ${peer}.")
endforeach()
include(CPack)
