pkg_check_modules(HARNESS REQUIRED IMPORTED_TARGET GLOBAL jansson hwloc>=2 inih muparser
                  libpng libtiff-4 libzip)

find_package(Iconv REQUIRED) # a library of its own where GNU libiconv is installed

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
list(JOIN HSTAR_CODE_FLAGS " " code_flags)
string(STRIP "${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}} ${code_flags} ${OpenMP_C_FLAGS}"
       HSTAR_FLAGS)
# LIKWID is loaded only under likwid-perfctr. This is where to look if the search path lacks it.
find_library(LIKWID_LIBRARY likwid)
set(HSTAR_LIKWID_LIBRARY "")
if(LIKWID_LIBRARY)
  set(HSTAR_LIKWID_LIBRARY ${LIKWID_LIBRARY})
endif()
file(RELATIVE_PATH HSTAR_PEERS_FROM_PROGRAM ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/hstar/peers)
set(REVISION "@REVISION@")
configure_file(build_info.h.in build_info.h.in @ONLY ESCAPE_QUOTES)
add_custom_target(hstar_build_info BYPRODUCTS build_info.h VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DTEMPLATE=build_info.h.in
          -DOUTPUT=build_info.h -P ${CMAKE_CURRENT_SOURCE_DIR}/build_info.cmake)

# These are built in, so that the program works wherever it is copied.
set(patterns plots/*.gp data/published/*.csv examples/plugin/* kernels/include/hstar/plugin*.h
             harness/output/report/*.css harness/output/*.c.in)
list(TRANSFORM patterns PREPEND ${PROJECT_SOURCE_DIR}/)
file(GLOB embedded LIST_DIRECTORIES false CONFIGURE_DEPENDS ${patterns})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${embedded})
set(ENTRIES "")
foreach(file IN LISTS embedded)
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${file})
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(APPEND ENTRIES "{\"${name}\", (const unsigned char[]){${bytes} 0}},\n")
endforeach()
configure_file(embedded.inc.in embedded.inc @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(hstar_harness STATIC ${sources})
add_dependencies(hstar_harness hstar_build_info)
target_include_directories(hstar_harness PUBLIC . ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(hstar_harness PUBLIC hstar_internal PkgConfig::HARNESS Iconv::Iconv ${CMAKE_DL_LIBS})

add_executable(hstar main.c)
target_link_libraries(hstar PRIVATE hstar_harness)
set_target_properties(hstar PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
