# A `covey` program with these controllers. In a project of your own, find_package(covey) gives the
# library.
add_executable(covey_bugs main.cpp)
target_link_libraries(covey_bugs PRIVATE covey_sdk)
set_target_properties(covey_bugs PROPERTIES
  OUTPUT_NAME covey-bugs RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(covey_programs covey_bugs)
