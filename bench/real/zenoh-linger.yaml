# A token is lost when its owner's lease of 10 s ends, however many peers are lost at once.
duration: 60s
agents:
  - {name: base, command: [python3, zenoh_site.py, peer]}
  - {name: robot, count: 3, command: [python3, zenoh_site.py, peer, base]}
expect:
  notices: {found: 'found (\S+)', lost: 'lost (\S+)', within: 18s}
