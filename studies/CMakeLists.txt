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
target_compile_definitions(covey_studies PRIVATE COVEY_VERSION="${PROJECT_VERSION}")
