# A stream of three replicas keeps each message that it has acknowledged, once and in order.
duration: 120s
agents:
  - {name: server, count: 3, command: [nats-server, -c, nats.conf]}
  - {name: client, command: [python3, nats_orders.py]}
expect:
  never_prints: are missing|disorder
  all_print: {agents: [client], pattern: all orders are there, from: 105s}
hunt: {until: 30s}
