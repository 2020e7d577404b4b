covey_library(config USES covey_model JPEG::JPEG PNG::PNG yaml-cpp ZLIB::ZLIB)
