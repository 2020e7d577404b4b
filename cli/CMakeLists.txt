covey_library(cli EXCLUDE "^(main|library).cpp"
  USES covey_studies Boost::program_options pugixml::pugixml)
covey_compile_quickly(covey_cli)
# Each of `covey init --template` is an example, whose scenario comes last.
set(ros2_files base_station.py bridge.py network_online.py rover.py)
set(mqtt_files dispatcher.py mosquitto.conf agv.py)
set(zenoh_peers_files peer.py)
set(mavlink_files autopilot.py ground_station.py)
foreach(name ros2 mqtt zenoh_peers mavlink)
  list(APPEND templates ${name}_template)
  foreach(file ${${name}_files} Dockerfile compose.yaml scenario.yaml)
    list(APPEND templates ${file}=examples/${name}/${file})
  endforeach()
endforeach()
covey_embed(covey_cli starter_files.hpp ${templates}
  python_starter
    agent.py=examples/python/agent.py
    covey.py=sdk/python/covey/__init__.py
    scenario.yaml=examples/python/scenario.yaml
  cpp_starter
    CMakeLists.txt=examples/cpp/CMakeLists.txt
    controller.cpp=examples/cpp/controller.cpp
    scenario.yaml=examples/cpp/scenario.yaml)

add_executable(covey main.cpp)
target_link_libraries(covey PRIVATE covey_cli)
set_target_properties(covey PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS covey)

# Shared, so that a user's project needs none of the libraries' headers.
add_library(covey_sdk SHARED library.cpp)
target_link_libraries(covey_sdk PRIVATE covey_cli)
target_include_directories(covey_sdk PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(covey_sdk INTERFACE cxx_std_20)
target_compile_options(covey_sdk INTERFACE -ffp-contract=off)
set_target_properties(covey_sdk PROPERTIES
  OUTPUT_NAME covey EXPORT_NAME covey SOVERSION 1) # Raise it when a public struct changes.

# All that a user may run. `covey` alone will do for the built-in controllers.
add_custom_target(covey_programs DEPENDS covey covey_plugins covey_sdk)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/covey)
install(TARGETS covey_sdk EXPORT covey)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/covey TYPE INCLUDE)
install(EXPORT covey NAMESPACE covey:: FILE covey-config.cmake DESTINATION ${package_folder})
export(EXPORT covey NAMESPACE covey:: FILE ${PROJECT_BINARY_DIR}/covey-config.cmake)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/covey-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/covey-config-version.cmake DESTINATION ${package_folder})
