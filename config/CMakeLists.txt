covey_library(config USES covey_model JPEG::JPEG PNG::PNG yaml-cpp ZLIB::ZLIB)
covey_compile_lightly(covey_config)
