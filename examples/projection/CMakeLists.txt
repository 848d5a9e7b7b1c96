cmake_minimum_required(VERSION 3.16)
project(projection LANGUAGES C Fortran)

find_package(hstar REQUIRED)
add_executable(projection_c projection.c)
target_link_libraries(projection_c PRIVATE hstar::kernels m)
add_executable(projection_fortran projection.f90)
target_link_libraries(projection_fortran PRIVATE hstar::fortran)
