covey_library(model USES covey_util Random123 PkgConfig::GeographicLib)
covey_compile_for_speed(covey_model)
covey_compile_alone(random.cpp)
