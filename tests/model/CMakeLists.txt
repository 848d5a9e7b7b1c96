# The kernels once more, counted block by block, and with the model in place of OpenMP's runtime.
file(GLOB_RECURSE counted CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/*.c)
list(FILTER counted EXCLUDE REGEX "/kernels/(peers|conformance|compat)/|/solver/library/|/parallel/team\\.c$")
set(counted_simd ${counted})
list(FILTER counted_simd INCLUDE REGEX "simd\\.c$")

function(count_blocks target)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/kernels ${PROJECT_SOURCE_DIR}/kernels/include)
  target_compile_options(${target} PRIVATE -O2 -fopenmp -fsanitize-coverage=trace-pc -U_FORTIFY_SOURCE ${ARGN})
endfunction()

function(add_model name library)
  add_library(${library} STATIC EXCLUDE_FROM_ALL ${counted})
  count_blocks(${library})
  add_executable(${name} ${ARGN} many_cores.c pages.c runtime.c)
  target_link_libraries(${name} PRIVATE ${library} m)
  target_link_options(${name} PRIVATE LINKER:--wrap=memcpy,--wrap=memset,--wrap=memchr,--wrap=memcmp,--wrap=mmap,--wrap=munmap)
endfunction()

# The tests take the portable vectors, so that their counts are the same on any machine.
add_model(many_cores hstar_counted)

# scripts/benchmark builds this one, which takes the widest vectors, in portable instructions.
add_model(many_cores_wide hstar_counted_wide EXCLUDE_FROM_ALL)
foreach(isa IN LISTS HSTAR_WIDE_ISAS)
  add_library(hstar_counted_${isa} OBJECT EXCLUDE_FROM_ALL ${counted_simd})
  string(TOUPPER ${isa} widest)
  count_blocks(hstar_counted_${isa} -DHSTAR_BUILD_${widest} -Wno-psabi)
  target_sources(hstar_counted_wide PRIVATE $<TARGET_OBJECTS:hstar_counted_${isa}>)
  target_compile_definitions(hstar_counted_wide PRIVATE HSTAR_X86_BUILDS)
endforeach()
if(widest)
  target_compile_definitions(many_cores_wide PRIVATE MODELLED_ISA=HSTAR_${widest})
endif()
