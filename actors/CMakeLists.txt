covey_library(actors
  SOURCES
    agent_actor.cpp
    backend.cpp
    conductor.cpp
    event_loop.cpp
    exchange.cpp
    process_launcher.cpp
    thread_launcher.cpp
    watchdog.cpp
    worker_actor.cpp
    world_actor.cpp
  USES covey_network)
target_link_libraries(covey_actors PRIVATE CAF::core)
