# The Python package finds its library by a relative path, so that a prefix may move.
set(note ${CMAKE_CURRENT_BINARY_DIR}/library-path.txt)
if(SKBUILD) # a wheel has the library inside the package, and no links
  install(PROGRAMS $<TARGET_FILE:hstar_kernels> DESTINATION hstar RENAME libhstar.so)
  file(WRITE ${note} "libhstar.so\n")
  install(FILES ${note} DESTINATION hstar)
  return()
endif()

set(HSTAR_PYTHON_FOLDER lib/python3/dist-packages CACHE STRING "Where the Python package goes, under the prefix")
file(RELATIVE_PATH library ${CMAKE_INSTALL_PREFIX}/${HSTAR_PYTHON_FOLDER}/hstar ${CMAKE_INSTALL_FULL_LIBDIR}/libhstar.so.0)
file(WRITE ${note} "${library}\n")
install(DIRECTORY python/hstar DESTINATION ${HSTAR_PYTHON_FOLDER} PATTERN __pycache__ EXCLUDE)
install(FILES ${note} DESTINATION ${HSTAR_PYTHON_FOLDER}/hstar)

# As source, since a compiled module suits only one compiler.
install(FILES fortran/hstar.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/hstar)
