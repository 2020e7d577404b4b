covey_library(config USES covey_images JPEG::JPEG PNG::PNG pugixml::pugixml yaml-cpp ZLIB::ZLIB)
covey_compile_lightly(covey_config)
