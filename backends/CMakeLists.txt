file(GLOB direct_sources CONFIGURE_DEPENDS direct/*.cpp)
covey_library(direct SOURCES ${direct_sources} USES covey_model)
covey_compile_for_speed(covey_direct)
covey_compile_alone(direct/vector_draws.cpp direct/walk_lookahead.cpp)

covey_library(backends EXCLUDE ^direct/ USES covey_actors covey_direct covey_trace)
covey_compile_quickly(covey_backends)
