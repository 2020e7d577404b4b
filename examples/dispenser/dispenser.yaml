# covey hunt examples/dispenser/dispenser.yaml
# With --set agents.env.MENDED=1 it remembers what it has served, and the hunt finds nothing.
duration: 10s
agents:
  count: 2
  command: [python3, dispenser.py]
  vars: {dose_count: 'doses given: (\d+)'}
expect:
  vars: {dose_count: {within: [0, 3]}}
hunt: {kinds: [loss, partition]}
