covey_library(config USES covey_model PNG::PNG yaml-cpp)
