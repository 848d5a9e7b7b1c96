pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB unit_tests CONFIGURE_DEPENDS test_*.c)
foreach(source IN LISTS unit_tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/kernels)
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

file(GLOB command_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(script IN LISTS command_tests)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli_${name} COMMAND Python3::Interpreter -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(cli_${name} PROPERTIES ENVIRONMENT
    "HSTAR=$<TARGET_FILE:hstar>;HSTAR_SANITIZE=${HSTAR_SANITIZE};HSTAR_PEERS=${HSTAR_PEERS};OMP_WAIT_POLICY=passive")
endforeach()
