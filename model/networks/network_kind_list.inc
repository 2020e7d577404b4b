// Every kind of network. Each has a file of its name in kinds/.
COVEY_NETWORK_KIND(wired)
COVEY_NETWORK_KIND(wifi)
COVEY_NETWORK_KIND(radio)
