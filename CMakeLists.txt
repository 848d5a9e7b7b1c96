cmake_minimum_required(VERSION 3.16)
project(hstar VERSION 0.2.0 LANGUAGES C)

option(HSTAR_PROGRAM "Build the program, and not only the library" ON)
option(HSTAR_PEERS "Build the peers whose libraries are found" ${HSTAR_PROGRAM})
option(HSTAR_TESTS "Build the tests" OFF)
option(HSTAR_MODEL "With the tests, build and test the model of many cores, which needs gcc" OFF)
option(HSTAR_COVERAGE "Count the lines and branches that run, for gcov" OFF)
option(HSTAR_WERROR "Treat warnings as errors" OFF)
option(HSTAR_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)

add_compile_definitions(_GNU_SOURCE)
# Contraction only fuses a multiply with an add. It reorders nothing, and every variant gets it.
# A short loop that the linker leaves across two cache lines can take a third longer.
set(HSTAR_CODE_FLAGS -ffp-contract=fast -falign-loops=32)
add_compile_options(${HSTAR_CODE_FLAGS} -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes
                    -Wmissing-prototypes -Wvla)
if(HSTAR_WERROR)
  add_compile_options(-Werror)
endif()
if(HSTAR_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=address,undefined)
endif()
if(HSTAR_COVERAGE)
  add_compile_options(--coverage -fprofile-update=atomic)
  add_link_options(--coverage)
endif()

include(GNUInstallDirs)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # for libraries from environment modules
set(HSTAR_PEER_FOLDER ${CMAKE_INSTALL_LIBDIR}/hstar/peers)
find_package(OpenMP REQUIRED COMPONENTS C)

add_subdirectory(kernels)
if(HSTAR_PROGRAM)
  find_package(PkgConfig REQUIRED)
  add_subdirectory(harness)
endif()

add_subdirectory(bindings)
if(NOT SKBUILD)
  add_subdirectory(packaging)
endif()

if(HSTAR_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
