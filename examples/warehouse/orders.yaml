# The Compose file, with what must hold. docs/tutorial-programs.md goes through it.
#
#   covey hunt orders.yaml
#   covey sweep orders.yaml --set 'faults=[{kind: loss, p: 0}]' --vary faults.0.p=0,0.1,0.2 --runs 5
compose: compose.yaml
duration: 24s
expect:
  at_most_once: 'carrying out order (\S+)'
  leads_to: {cause: 'gave order (\S+)', effect: 'carrying out order (\S+)', within: 18s}
  sometimes: 'no word of order'
metrics:
  latency: {from: 'gave order (\S+)', to: 'carrying out order (\S+)'}
hunt: {kinds: [loss, delay, partition], until: 6s}
