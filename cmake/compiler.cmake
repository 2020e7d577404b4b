set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The layers also go into the shared library, which offers only what include/covey declares.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Most of the build's time goes into the libraries' templates, which files compiled together share.
option(CMAKE_UNITY_BUILD "Compile several files as one" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

# A fused multiply-add rounds differently, so the same seed would give another run.
add_compile_options(-ffp-contract=off)
add_compile_options(-Wall -Wextra -Wpedantic -Wno-missing-field-initializers)
if(COVEY_WERROR)
  add_compile_options(-Werror)
endif()
if(COVEY_SANITIZE)
  add_compile_options(-fsanitize=${COVEY_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${COVEY_SANITIZE})
endif()
if(COVEY_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# For code in which no run spends its time, the first build's minutes count for more.
function(covey_compile_quickly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
endfunction()

# For code that reads and writes files. It compiles in two thirds of the time, and is nearly as fast.
function(covey_compile_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# For code in which sweeps spend their time.
function(covey_compile_for_speed target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O3> $<$<CONFIG:Sanitize>:-O1>)
endfunction()

# For a sweep's innermost loops. In a large unit, or after a precompiled header, GCC optimises them
# less, which costs a third of the speed.
function(covey_compile_alone)
  set_source_files_properties(${ARGN} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
endfunction()

# Clang refuses a precompiled header whose options differ in any way.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_UNITY_BUILD AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
  file(CONFIGURE OUTPUT empty.cpp CONTENT "")
  add_library(covey_common_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  target_precompile_headers(covey_common_headers PRIVATE ${CMAKE_CURRENT_LIST_DIR}/common_headers.hpp)
  target_include_directories(covey_common_headers SYSTEM PRIVATE ${Protobuf_INCLUDE_DIRS})
  target_link_libraries(covey_common_headers PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
endif()

add_custom_target(covey_plugins)

# covey_plugin(NAME SOURCES ... USES ...) adds a library that the program loads on demand.
function(covey_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES")
  add_library(covey_${name} MODULE ${arg_SOURCES})
  target_include_directories(covey_${name} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(covey_${name} PRIVATE ${arg_USES})
  set_target_properties(covey_${name} PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)
  add_dependencies(covey_plugins covey_${name})
  install(TARGETS covey_${name} DESTINATION ${CMAKE_INSTALL_LIBDIR}/covey)
endfunction()

# covey_library(NAME [SOURCES ...] [EXCLUDE REGEX] USES ...) adds one layer of the program, as
# covey_NAME. Without SOURCES it takes every .cpp file in and below the current folder.
function(covey_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "EXCLUDE" "SOURCES;USES")
  if(NOT arg_SOURCES)
    file(GLOB_RECURSE arg_SOURCES RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
  endif()
  if(arg_EXCLUDE)
    list(FILTER arg_SOURCES EXCLUDE REGEX ${arg_EXCLUDE})
  endif()
  add_library(covey_${name} STATIC ${arg_SOURCES})
  target_include_directories(covey_${name} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(covey_${name} PUBLIC ${arg_USES})
  if(TARGET covey_common_headers)
    target_precompile_headers(covey_${name} REUSE_FROM covey_common_headers)
  endif()
endfunction()
