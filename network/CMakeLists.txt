covey_library(network
  SOURCES
    batch_codec.cpp
    codec.cpp
    context.cpp
    endpoint.cpp
    fault_codec.cpp
    keys.cpp
    peer_port.cpp
    roster.cpp
    socket.cpp
    step_codec.cpp
    world_link.cpp
  USES covey_model covey_proto Boost::headers PkgConfig::Sodium PkgConfig::ZeroMQ)
