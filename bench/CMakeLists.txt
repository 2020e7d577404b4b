add_executable(covey_bench bare_caf.cpp bare_pipe.cpp bare_zeromq.cpp main.cpp swarm.cpp)
target_link_libraries(covey_bench PRIVATE covey_actors covey_reader CAF::core)
target_compile_definitions(covey_bench PRIVATE
  COVEY_PROGRAM="$<TARGET_FILE:covey>" COVEY_ECHO="${CMAKE_CURRENT_SOURCE_DIR}/echo.py")
add_dependencies(covey_bench covey)
