covey_library(robot EXCLUDE "^(init|tracer)/" USES covey_network)

# It starts once for each robot, so it links as little as it can.
file(GLOB_RECURSE init_sources CONFIGURE_DEPENDS init/*.cpp)
add_executable(covey-robot ${init_sources} channel.cpp
  ${PROJECT_SOURCE_DIR}/model/link/frame_headers.cpp ${PROJECT_SOURCE_DIR}/util/descriptors.cpp)
target_include_directories(covey-robot PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(covey-robot PRIVATE
  covey_robot_proto protobuf::libprotobuf-lite fmt::fmt PkgConfig::Netlink PkgConfig::Seccomp)
set_target_properties(covey-robot PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)
add_dependencies(covey_plugins covey-robot)
install(TARGETS covey-robot DESTINATION ${CMAKE_INSTALL_LIBDIR}/covey)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  file(GLOB tracer_sources CONFIGURE_DEPENDS tracer/*.cpp tracer/calls/*.cpp tracer/network/*.cpp)
  target_sources(covey-robot PRIVATE ${tracer_sources})

  # These run inside programs, with any C library or none. covey-robot carries them as bytes.
  foreach(name vdso random_device)
    add_library(covey_${name} MODULE tracer/guest/${name}.cpp)
    target_include_directories(covey_${name} PRIVATE ${PROJECT_SOURCE_DIR})
    target_compile_options(covey_${name} PRIVATE -O2 -fno-exceptions -fno-stack-protector -fno-sanitize=all)
    target_link_options(covey_${name} PRIVATE -nostdlib -s -fno-sanitize=all
      LINKER:--hash-style=both,-Bsymbolic,--no-undefined,-z,noseparate-code,-z,norelro)
    set_target_properties(covey_${name} PROPERTIES LINKER_LANGUAGE C)
    add_dependencies(covey-robot covey_${name})
    list(APPEND guest_files ${CMAKE_CURRENT_BINARY_DIR}/libcovey_${name}.so)
  endforeach()
  target_link_options(covey_vdso PRIVATE LINKER:--build-id=none,-T,${CMAKE_CURRENT_SOURCE_DIR}/tracer/guest/vdso.ld)
  set_source_files_properties(tracer/virtual_clock.cpp PROPERTIES OBJECT_DEPENDS "${guest_files}"
    COMPILE_DEFINITIONS GUEST_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
endif()
