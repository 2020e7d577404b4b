covey_library(network USES covey_process covey_proto PkgConfig::Sodium PkgConfig::ZeroMQ)
