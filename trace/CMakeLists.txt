covey_library(trace USES covey_config covey_network PkgConfig::Lz4 PkgConfig::Zstd ZLIB::ZLIB)
covey_compile_lightly(covey_trace)
