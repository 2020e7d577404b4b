covey_library(cli
  SOURCES
    agent_command.cpp
    arguments.cpp
    check_command.cpp
    console.cpp
    export_command.cpp
    fault_command.cpp
    interrupts.cpp
    options.cpp
    pace.cpp
    program.cpp
    progress.cpp
    replay_command.cpp
    run_command.cpp
    session.cpp
    summary.cpp
    world_command.cpp
  USES covey_actors covey_studies Boost::json Boost::program_options)
file(RELATIVE_PATH scenarios_from_program
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/covey/scenarios)
target_compile_definitions(covey_cli PRIVATE
  COVEY_SCENARIOS="${scenarios_from_program}" COVEY_VERSION="${PROJECT_VERSION}")

add_executable(covey main.cpp)
target_link_libraries(covey PRIVATE covey_cli)
set_target_properties(covey PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS covey)
