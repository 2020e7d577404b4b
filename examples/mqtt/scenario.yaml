# A dispatcher gives orders to two vehicles on Wi-Fi, through an MQTT broker.
duration: 60s
world: {width: 40, height: 20}
networks:
  lan: {kind: wired}
  wlan: {kind: wifi, access_points: [[20, 10]], bridge: lan}
agents:
  - name: broker
    command: [mosquitto, -c, mosquitto.conf]
    networks: [lan]
    mobility: still
  - name: dispatcher
    command: [python3, dispatcher.py]
    networks: [lan]
    mobility: still
  - name: vehicle
    count: 2
    command: [python3, agv.py]
    networks: [wlan]
    mobility: still
expect:
  programs_succeed: true
  at_most_once: 'carrying out order (\S+)'
  leads_to: {cause: 'gave order (\S+)', effect: 'order (\S+) is done', within: 45s}
  notices: {found: 'found (\S+)', lost: 'lost (\S+)', within: 15s}
  all_print: {agents: [vehicle], pattern: 'carrying out order \S+\.3'}
metrics:
  latency: {from: 'gave order (\S+)', to: 'order (\S+) is done'}
hunt: {until: 25s}     # Faults of every usual kind, which are over in time for the last orders.
