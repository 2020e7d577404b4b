covey_library(actors USES covey_network)
target_link_libraries(covey_actors PRIVATE CAF::core)
