covey_library(studies
  SOURCES
    export.cpp
    fault_desk.cpp
    mcap_reader.cpp
    mcap_writer.cpp
    output_file.cpp
    replay.cpp
    trace_reader.cpp
    trace_writer.cpp
  USES covey_network covey_reader PkgConfig::Zstd ZLIB::ZLIB)
set_source_files_properties(trace_writer.cpp PROPERTIES
  COMPILE_DEFINITIONS COVEY_VERSION="${PROJECT_VERSION}")
