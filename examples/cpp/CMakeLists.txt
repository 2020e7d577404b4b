cmake_minimum_required(VERSION 3.16)
project(swarm LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

find_package(covey REQUIRED)
add_executable(swarm controller.cpp)
target_link_libraries(swarm PRIVATE covey::covey)
