covey_library(robot EXCLUDE ^init/ USES covey_network)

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
