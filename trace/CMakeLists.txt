covey_library(trace USES covey_config covey_network PkgConfig::Zstd ZLIB::ZLIB)
