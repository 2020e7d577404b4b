covey_library(actors
  SOURCES
    agent_actor.cpp
    backend.cpp
    berth.cpp
    conductor.cpp
    containers/compose.cpp
    containers/container_launcher.cpp
    containers/docker.cpp
    containers/errands.cpp
    containers/firewall.cpp
    containers/leftovers.cpp
    containers/recipe.cpp
    containers/sidecar.cpp
    event_loop.cpp
    exchange.cpp
    lockstep_conductor.cpp
    placement.cpp
    process_launcher.cpp
    realtime_conductor.cpp
    thread_launcher.cpp
    watchdog.cpp
    worker_actor.cpp
    world_actor.cpp
  USES covey_network covey_programs)
target_link_libraries(covey_actors PRIVATE CAF::core PkgConfig::Nftables)
