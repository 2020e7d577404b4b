covey_library(model
  SOURCES
    agent.cpp
    bodies.cpp
    coast.cpp
    contacts.cpp
    controllers/consensus.cpp
    controllers/gossip.cpp
    controllers/registry.cpp
    digest.cpp
    direct.cpp
    draw_rows.cpp
    fault.cpp
    fault_plan.cpp
    grid.cpp
    ledger.cpp
    outages.cpp
    random.cpp
    receiver.cpp
    referee.cpp
    result.cpp
    sensors.cpp
    terrain.cpp
    timing.cpp
    traffic.cpp
    trail.cpp
    transmitter.cpp
    world.cpp
  USES fmt::fmt Random123)
# Sweeps spend their time here. As one unit, the step's small parts can be inlined into its loop.
set_target_properties(covey_model PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(covey_model PRIVATE $<$<CONFIG:Release>:-O3>)
