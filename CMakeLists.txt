cmake_minimum_required(VERSION 3.25)
project(covey VERSION 0.1.0 DESCRIPTION "Robot swarm emulator with repeatable radio faults"
        LANGUAGES C CXX)

option(COVEY_MPI "Let sweeps spread over the ranks of mpirun (needs OpenMPI)" OFF)
option(COVEY_PHYSICS "Add quadrotors and cameras (needs MuJoCo, OSMesa and OpenCV)" OFF)
option(COVEY_TESTS "Build the tests" OFF)
option(COVEY_BENCH "Build the benchmarks" OFF)
option(COVEY_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(COVEY_WERROR "Treat compiler warnings as errors" OFF)
set(COVEY_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

# From the bottom up: a folder uses only those before it.
foreach(folder util proto model config process network trace actors backends control report studies)
  add_subdirectory(${folder})
endforeach()
if(COVEY_PHYSICS)
  add_subdirectory(physics)
endif()
add_subdirectory(cli)
add_subdirectory(examples/bugs)
if(COVEY_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(COVEY_BENCH)
  add_subdirectory(bench)
endif()

include(cmake/package.cmake)
