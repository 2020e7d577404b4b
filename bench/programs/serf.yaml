# serf is in build/programs/usr/bin, which must be on the PATH.
duration: 30s
agents:
  count: 100
  command: [serf, agent, -node=agent-$(COVEY_ID), -bind=$(COVEY_ADDRESS), -retry-join=agent-1]
radio: {latency: 2ms}
