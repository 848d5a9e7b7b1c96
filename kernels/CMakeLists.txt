# The solvers. A file whose name ends in simd.c is built once for each instruction set.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/peers/(hypre/|thomas/)?[^/]*$|/solver/library/")
set(simd_sources ${sources})
list(FILTER simd_sources INCLUDE REGEX "simd\\.c$")
list(FILTER sources EXCLUDE REGEX "simd\\.c$")

# Everything, with its private headers: for the program, the peers and the tests.
add_library(hstar_internal STATIC ${sources} peers/table.c)
target_include_directories(hstar_internal PUBLIC include .)
target_link_libraries(hstar_internal PUBLIC OpenMP::OpenMP_C m)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(HSTAR_WIDE_ISAS avx2 avx512 CACHE INTERNAL "")
  set(HSTAR_FLAGS_avx2 -mavx2 -mfma -DHSTAR_BUILD_AVX2 CACHE INTERNAL "")
  set(HSTAR_FLAGS_avx512 -mavx512f -mavx512dq -mavx512vl -mfma -DHSTAR_BUILD_AVX512 CACHE INTERNAL "")
  target_compile_definitions(hstar_internal PRIVATE HSTAR_X86_BUILDS)
endif()

foreach(isa generic ${HSTAR_WIDE_ISAS})
  add_library(hstar_${isa} OBJECT ${simd_sources})
  target_include_directories(hstar_${isa} PRIVATE include .)
  target_compile_options(hstar_${isa} PRIVATE ${HSTAR_FLAGS_${isa}})
  target_link_libraries(hstar_${isa} PRIVATE OpenMP::OpenMP_C)
  target_sources(hstar_internal PRIVATE $<TARGET_OBJECTS:hstar_${isa}>)
endforeach()

# hstar::plugin is the public headers alone, and hstar::kernels is libhstar.
add_library(hstar_plugin INTERFACE)
target_include_directories(hstar_plugin INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
add_library(hstar_kernels SHARED solver/library/caller.c solver/library/calls.c solver/library/settings.c
            solver/library/matrix.c solver/library/sides.c)
target_link_libraries(hstar_kernels PUBLIC hstar_plugin PRIVATE hstar_internal)
target_compile_definitions(hstar_kernels PRIVATE HSTAR_LIBRARY_VERSION="${PROJECT_VERSION}")
target_link_options(hstar_kernels PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(hstar_kernels PROPERTIES OUTPUT_NAME hstar VERSION ${PROJECT_VERSION} SOVERSION 0)
foreach(name kernels plugin)
  add_library(hstar::${name} ALIAS hstar_${name})
  set_target_properties(hstar_${name} PROPERTIES EXPORT_NAME ${name})
endforeach()

if(HSTAR_PEERS)
  add_subdirectory(peers)
endif()
