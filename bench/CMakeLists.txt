add_executable(covey_bench bare_caf.cpp bare_zeromq.cpp main.cpp swarm.cpp)
target_link_libraries(covey_bench PRIVATE covey_actors covey_reader CAF::core)
target_compile_definitions(covey_bench PRIVATE COVEY_PROGRAM="$<TARGET_FILE:covey>")
add_dependencies(covey_bench covey)
