covey_library(reader
  SOURCES
    reader/agents_reader.cpp
    reader/controller_reader.cpp
    reader/fault_syntax.cpp
    reader/image.cpp
    reader/overrides.cpp
    reader/physics_reader.cpp
    reader/reachability.cpp
    reader/ros_map.cpp
    reader/scenario_reader.cpp
    reader/scenario_writer.cpp
    reader/text.cpp
    reader/text_map.cpp
    reader/value.cpp
    reader/world_reader.cpp
    reader/yaml.cpp
  USES covey_model Boost::headers PNG::PNG yaml-cpp)

install(DIRECTORY . DESTINATION ${CMAKE_INSTALL_DATADIR}/covey/scenarios
  FILES_MATCHING PATTERN *.yaml PATTERN reader EXCLUDE)
