covey_library(control USES covey_config covey_network)
