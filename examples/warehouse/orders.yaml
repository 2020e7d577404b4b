# orders.yaml
compose: compose.yaml
duration: 24s
expect:
  at_most_once: 'carrying out order (\S+)'
  leads_to: {cause: 'gave order (\S+)', effect: 'order (\S+) is done', within: 18s}
  sometimes: 'no word of order'
metrics:
  latency: {from: 'gave order (\S+)', to: 'order (\S+) is done'}
hunt: {kinds: [loss, delay, partition], until: 6s}
