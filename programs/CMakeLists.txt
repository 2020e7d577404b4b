covey_library(programs
  SOURCES child.cpp json_lines.cpp log.cpp programs.cpp spawn.cpp
  USES covey_reader protobuf::libprotobuf nlohmann_json::nlohmann_json)
