cmake_minimum_required(VERSION 3.16)
project(advanced LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
find_package(hstar REQUIRED)
find_package(OpenMP REQUIRED)

add_library(advanced MODULE advanced.c)
target_link_libraries(advanced PRIVATE hstar::plugin OpenMP::OpenMP_C)
set_target_properties(advanced PROPERTIES PREFIX "")
