add_executable(covey_bench
  bare_caf.cpp bare_pipe.cpp bare_zeromq.cpp main.cpp plain_loop.cpp swarm.cpp sweeps.cpp)
set_source_files_properties(plain_loop.cpp PROPERTIES COMPILE_OPTIONS -O3)
target_link_libraries(covey_bench PRIVATE covey_studies CAF::core)
target_compile_definitions(covey_bench PRIVATE
  COVEY_PROGRAM="$<TARGET_FILE:covey>" COVEY_ECHO="${CMAKE_CURRENT_SOURCE_DIR}/echo.py"
  COVEY_EXAMPLE="$<TARGET_FILE:covey_bench_example>" COVEY_RAFT="$<TARGET_FILE:covey_raft>"
  COVEY_BENCH_DIR="${CMAKE_CURRENT_SOURCE_DIR}"
  COVEY_BENCH_PYTHON="${PROJECT_BINARY_DIR}/bench-venv/bin/python")
add_dependencies(covey_bench covey_programs  covey_bench_example covey_planted_bugs poll_loop)
if(COVEY_PYTHON)
  add_dependencies(covey_bench _engine)
endif()

# The starter project's controller, which has only the public interface.
add_executable(covey_bench_example ${PROJECT_SOURCE_DIR}/examples/cpp/controller.cpp)
target_link_libraries(covey_bench_example PRIVATE covey_sdk)

add_executable(poll_loop programs/poll_loop.cpp)

# Only this benchmark links ns-3.
find_library(NS3_WIFI ns3-wifi)
if(NS3_WIFI)
  add_executable(wifi_on_ns3 EXCLUDE_FROM_ALL wifi_on_ns3.cpp)
  target_link_libraries(wifi_on_ns3 PRIVATE ${NS3_WIFI}
    ns3-core ns3-internet ns3-mobility ns3-network ns3-traffic-control)
  add_dependencies(covey_bench wifi_on_ns3)
endif()
