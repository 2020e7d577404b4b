# A `covey` program with this controller. In a project of your own, find_package(covey) gives the
# library.
add_executable(covey_raft raft.cpp)
target_link_libraries(covey_raft PRIVATE covey_sdk)
set_target_properties(covey_raft PROPERTIES
  OUTPUT_NAME covey-raft RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(covey_programs covey_raft)
