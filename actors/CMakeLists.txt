covey_library(actors USES covey_robot)
target_link_libraries(covey_actors PRIVATE CAF::core)
