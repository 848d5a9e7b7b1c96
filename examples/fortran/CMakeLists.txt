cmake_minimum_required(VERSION 3.16)
project(red_black LANGUAGES Fortran)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
find_package(hstar REQUIRED)
find_package(OpenMP REQUIRED)

add_library(red_black MODULE red_black.f90 ${hstar_FORTRAN_SOURCE})
target_link_libraries(red_black PRIVATE OpenMP::OpenMP_Fortran)
set_target_properties(red_black PROPERTIES PREFIX "")
