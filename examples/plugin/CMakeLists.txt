cmake_minimum_required(VERSION 3.16)
project(simple LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
find_package(OpenMP REQUIRED)

add_library(kernel MODULE simple.c)
target_link_libraries(kernel PRIVATE OpenMP::OpenMP_C m)
set_target_properties(kernel PROPERTIES OUTPUT_NAME simple PREFIX "" C_STANDARD 11)

# `hstar new-kernel` puts a copy of the header here. Without it, an installed one serves.
if(NOT EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/hstar/plugin.h)
  find_package(hstar REQUIRED)
  target_link_libraries(kernel PRIVATE hstar::plugin)
endif()
