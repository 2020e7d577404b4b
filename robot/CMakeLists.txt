covey_library(robot EXCLUDE "^(init|tracer)/" USES covey_network PkgConfig::Sodium)

# covey-robot starts once for each robot, so it links as little as it can. Its parts are a library,
# for their tests.
file(GLOB parts CONFIGURE_DEPENDS init/*.cpp)
list(FILTER parts EXCLUDE REGEX /main.cpp$)
covey_library(robot_parts SOURCES ${parts} address_book.cpp channel.cpp
  ${PROJECT_SOURCE_DIR}/model/link/frame_headers.cpp ${PROJECT_SOURCE_DIR}/util/descriptors.cpp
  USES covey_robot_proto protobuf::libprotobuf-lite fmt::fmt PkgConfig::Netlink PkgConfig::Seccomp)
add_executable(covey-robot init/main.cpp)
target_link_libraries(covey-robot PRIVATE covey_robot_parts)
set_target_properties(covey-robot PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)
add_dependencies(covey_plugins covey-robot)
install(TARGETS covey-robot DESTINATION ${CMAKE_INSTALL_LIBDIR}/covey)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  file(GLOB tracer_sources CONFIGURE_DEPENDS tracer/*.cpp tracer/calls/*.cpp tracer/disk/*.cpp tracer/network/*.cpp
    tracer/shortcuts/*.cpp tracer/snapshot/*.cpp)
  target_sources(covey_robot_parts PRIVATE ${tracer_sources})

  # These run inside programs, with any C library or none. covey-robot carries them as bytes.
  foreach(name vdso random_device)
    add_library(covey_${name} MODULE tracer/injected/${name}.cpp)
    target_include_directories(covey_${name} PRIVATE ${PROJECT_SOURCE_DIR})
    target_compile_options(covey_${name} PRIVATE -O2 -fno-exceptions -fno-stack-protector -fno-sanitize=all)
    target_link_options(covey_${name} PRIVATE -nostdlib -s -fno-sanitize=all
      LINKER:--hash-style=both,-Bsymbolic,--no-undefined,-z,noseparate-code,-z,norelro)
    set_target_properties(covey_${name} PROPERTIES LINKER_LANGUAGE C)
    add_dependencies(covey_robot_parts covey_${name})
    list(APPEND injected_files ${CMAKE_CURRENT_BINARY_DIR}/libcovey_${name}.so)
  endforeach()
  target_sources(covey_vdso PRIVATE tracer/injected/shortcut.cpp)
  # It runs in the middle of a program's code, and saves no vector register.
  set_source_files_properties(tracer/injected/shortcut.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS "-mno-sse;-mno-mmx;-U_GLIBCXX_ASSERTIONS")
  target_link_options(covey_vdso PRIVATE LINKER:--build-id=none,-T,${CMAKE_CURRENT_SOURCE_DIR}/tracer/injected/vdso.ld)
  set_source_files_properties(tracer/clock_file.cpp PROPERTIES OBJECT_DEPENDS "${injected_files}"
    COMPILE_DEFINITIONS INJECTED_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
endif()
