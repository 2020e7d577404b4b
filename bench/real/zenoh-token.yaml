# A liveliness token is alive only while its owner can be reached. The lease is 10 s.
duration: 60s
agents:
  - {name: base, command: [python3, zenoh_site.py, router]}
  - {name: robot, command: [python3, zenoh_site.py, router, base]}
expect:
  notices: {found: 'found (\S+)', lost: 'lost (\S+)', within: 20s}
