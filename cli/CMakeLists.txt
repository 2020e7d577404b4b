covey_library(cli
  SOURCES
    agent_command.cpp
    analyze_command.cpp
    arguments.cpp
    check_command.cpp
    clean_command.cpp
    compose_command.cpp
    console.cpp
    export_command.cpp
    fault_command.cpp
    hunt_command.cpp
    hunt_summary.cpp
    init_command.cpp
    interrupts.cpp
    json.cpp
    junit.cpp
    key_files.cpp
    keygen_command.cpp
    logs.cpp
    optional_parts.cpp
    options.cpp
    own_files.cpp
    pace.cpp
    plan_command.cpp
    program.cpp
    progress.cpp
    replay_command.cpp
    report_command.cpp
    report_file.cpp
    run_command.cpp
    session.cpp
    status_line.cpp
    summary.cpp
    sweep_command.cpp
    sweep_summary.cpp
    text_table.cpp
    world_command.cpp
  USES covey_actors covey_analysis covey_hunt covey_report Boost::json Boost::program_options ${CMAKE_DL_LIBS})
target_compile_definitions(covey_cli PRIVATE
  COVEY_SCENARIOS="${CMAKE_INSTALL_DATADIR}/covey/scenarios" COVEY_PARTS="${CMAKE_INSTALL_LIBDIR}/covey")
covey_compile_quickly(covey_cli)
covey_embed(covey_cli starter_files.hpp
  python_starter
    agent.py=examples/python/agent.py
    covey.py=sdk/python/covey/__init__.py
    scenario.yaml=examples/python/scenario.yaml
  cpp_starter
    CMakeLists.txt=examples/cpp/CMakeLists.txt
    controller.cpp=examples/cpp/controller.cpp
    scenario.yaml=examples/cpp/scenario.yaml)

add_executable(covey main.cpp)
target_link_libraries(covey PRIVATE covey_cli)
set_target_properties(covey PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(covey covey_optional_parts)
install(TARGETS covey)
