# Protocols with known kinds of bug, for the hunt's benchmark and tests. They go into build/bugs.
add_executable(protocols main.cpp)
target_link_libraries(protocols PRIVATE covey_sdk)
set(programs framing ledger replica)
foreach(name IN LISTS programs)
  add_executable(${name} ${name}.cpp)
  target_link_options(${name} PRIVATE -static-libstdc++ -static-libgcc)
endforeach()
set_target_properties(protocols ${programs} PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bugs)
add_custom_target(covey_planted_bugs DEPENDS protocols ${programs})
