# These need only the kernel library, and so also run under an emulator.
add_executable(test_variants kernels/test_variants.c)
target_link_libraries(test_variants PRIVATE hstar_internal)
# It calls the library as a user does, and reads the matrix through the private headers.
add_executable(test_convection kernels/test_convection.c)
target_link_libraries(test_convection PRIVATE hstar::kernels hstar_internal)
add_test(NAME test_convection COMMAND test_convection)
find_package(Threads REQUIRED)
foreach(name test_library test_library_boxes test_library_terms test_time_loop test_guest)
  add_executable(${name} kernels/${name}.c)
  target_link_libraries(${name} PRIVATE hstar::kernels Threads::Threads m)
endforeach()
foreach(name test_variants test_library test_library_boxes test_library_terms test_time_loop test_guest)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "OMP_WAIT_POLICY=passive")
endforeach()
foreach(name test_variants test_library_boxes)
  target_compile_definitions(${name} PRIVATE SANITIZED=$<BOOL:${HSTAR_SANITIZE}>)
endforeach()
target_link_libraries(test_guest PRIVATE OpenMP::OpenMP_C)
set_tests_properties(test_variants PROPERTIES RUN_SERIAL ON) # its barriers crawl beside other work
if(NOT HSTAR_PROGRAM)
  return()
endif()

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB unit_tests CONFIGURE_DEPENDS test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_compile_definitions(${name} PRIVATE HSTAR_DATA="${PROJECT_SOURCE_DIR}/data")
  target_link_libraries(${name} PRIVATE hstar_harness PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND ${name})
  # Tests ask for more threads than there are cores, and must not spin while they wait.
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "OMP_WAIT_POLICY=passive")
endforeach()

# Stands in for LIKWID's library, and writes down the calls that it gets.
add_library(likwid_recorder SHARED doubles/likwid_recorder.c)
target_link_libraries(likwid_recorder PRIVATE OpenMP::OpenMP_C)
set_target_properties(likwid_recorder PROPERTIES OUTPUT_NAME likwid C_VISIBILITY_PRESET default
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/recorder)

# The clock that tests supply to the program.
add_library(virtual_clock SHARED doubles/virtual_clock.c)
target_link_libraries(virtual_clock PRIVATE m)
set_target_properties(virtual_clock PROPERTIES C_VISIBILITY_PRESET default)

# The CPUs and the counters of a made-up node. Programs without the sanitizers, such as Python, must be able to load them.
foreach(name virtual_cpus virtual_pmu)
  add_library(${name} SHARED doubles/${name}.c)
  target_compile_definitions(${name} PRIVATE _GNU_SOURCE)
  target_compile_options(${name} PRIVATE -fno-sanitize=all)
  target_link_options(${name} PRIVATE -fno-sanitize=all)
  target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
  set_target_properties(${name} PROPERTIES C_VISIBILITY_PRESET default)
endforeach()

# Built here so that they get this build's warnings, sanitizers and OpenMP runtime.
foreach(source doubles/brittle.c doubles/cheats.c doubles/faulty.c doubles/paced.c doubles/padded.c doubles/knob.c doubles/limited.c doubles/logging.c doubles/scripted.c doubles/tiled.c ../examples/plugin/simple.c ../examples/advanced/advanced.c)
  get_filename_component(name ${source} NAME_WE)
  add_library(plugin_${name} MODULE ${source})
  target_link_libraries(plugin_${name} PRIVATE hstar::plugin OpenMP::OpenMP_C m)
  set_target_properties(plugin_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name})
endforeach()
foreach(name brittle cheats faulty scripted tiled)
  target_link_libraries(plugin_${name} PRIVATE virtual_clock)
endforeach()
add_library(paced_slower MODULE doubles/paced.c)
target_link_libraries(paced_slower PRIVATE hstar::plugin OpenMP::OpenMP_C m)
set_target_properties(paced_slower PROPERTIES PREFIX "" COMPILE_DEFINITIONS BUILT_SLOWDOWN=0.1)
add_library(peer_dying MODULE doubles/dying.c)
target_link_libraries(peer_dying PRIVATE hstar_internal)
set_target_properties(peer_dying PROPERTIES PREFIX "" OUTPUT_NAME dying)
add_executable(example_solve ../examples/library/solve.c)
target_link_libraries(example_solve PRIVATE hstar::kernels)
add_executable(example_projection ../examples/projection/projection.c)
target_link_libraries(example_projection PRIVATE hstar::kernels m)
foreach(name library_call moving_drop textbook library_iterations)
  add_executable(${name} timing/${name}.c)
  target_link_libraries(${name} PRIVATE hstar::kernels OpenMP::OpenMP_C m)
endforeach()

# The model compiles the kernels once more, and stands in for gcc's OpenMP runtime.
if(HSTAR_MODEL AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  add_subdirectory(model)
else()
  add_subdirectory(model EXCLUDE_FROM_ALL) # for clang-tidy and scripts/benchmark
endif()

# A release's plug-ins and programs, built against that release's headers.
foreach(commit 1cae845 aa0dce8 7490082)
  set(release ${CMAKE_CURRENT_SOURCE_DIR}/release/${commit})
  add_library(${commit}_simple MODULE ${release}/sources/simple.c)
  add_library(${commit}_advanced MODULE ${release}/sources/advanced.c)
  set(programs solve)
  if(EXISTS ${release}/sources/projection.c)
    list(APPEND programs projection)
  endif()
  foreach(name IN LISTS programs)
    add_executable(${commit}_${name} ${release}/sources/${name}.c)
    target_link_libraries(${commit}_${name} PRIVATE hstar::kernels)
  endforeach()
  foreach(name simple advanced ${programs})
    target_include_directories(${commit}_${name} BEFORE PRIVATE ${release}/include)
    target_link_libraries(${commit}_${name} PRIVATE OpenMP::OpenMP_C m)
    set_target_properties(${commit}_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                          LIBRARY_OUTPUT_DIRECTORY ${commit} RUNTIME_OUTPUT_DIRECTORY ${commit})
  endforeach()
endforeach()

# Debian's NumPy is for Debian's Python, which need not be the first on the PATH.
set(python ${Python3_EXECUTABLE})
execute_process(COMMAND ${python} -c "import numpy, PIL, meshio" RESULT_VARIABLE lacking ERROR_QUIET)
if(lacking AND EXISTS /usr/bin/python3)
  set(python /usr/bin/python3)
endif()
# `scripts/test --all` adds those in system/, which need heavy packages, and `--counters` runs those in counted/.
file(GLOB command_tests CONFIGURE_DEPENDS cli/test_*.py system/test_*.py counted/test_*.py)
foreach(script IN LISTS command_tests)
  get_filename_component(name ${script} NAME_WE)
  get_filename_component(folder ${script} DIRECTORY)
  get_filename_component(kind ${folder} NAME)
  add_test(NAME ${kind}_${name} COMMAND ${python} -B -m unittest --verbose ${name}
           WORKING_DIRECTORY ${folder})
  set(environment HSTAR=$<TARGET_FILE:hstar> HSTAR_SANITIZE=${HSTAR_SANITIZE} HSTAR_PEERS=${HSTAR_PEERS}
      HSTAR_WERROR=${HSTAR_WERROR} HSTAR_COVERAGE=${HSTAR_COVERAGE}
      OMP_WAIT_POLICY=passive PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/cli)
  if(kind STREQUAL cli) # side by side and pinned, they would all crowd the first core
    list(APPEND environment OMP_PROC_BIND=false HSTAR_BARRIER_NS=100)
  endif()
  set_tests_properties(${kind}_${name} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
# The longest start first, so that no core idles at the end.
set_tests_properties(system_test_emulated system_test_installed PROPERTIES COST 200)
set_tests_properties(cli_test_problems cli_test_solving cli_test_classics cli_test_profile cli_test_right_answers
                     test_variants cli_test_memory cli_test_corpus cli_test_every_output cli_test_release
                     PROPERTIES COST 100)
