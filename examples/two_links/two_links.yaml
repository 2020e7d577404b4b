# A drone reports over Wi-Fi, falls back to a slow radio while that is down, and returns.
name: two-links
duration: 12s
networks:
  wlan: {kind: wifi}
  long: {kind: radio, range: 5km, mtu: 250, channel: {rate: 5kbit}}
agents:
  - {name: base, networks: {wlan0: wlan, lora0: long}, command: [python3, base.py]}
  - {name: drone, networks: {wlan0: wlan, lora0: long}, command: [python3, drone.py]}
faults:
  - {kind: link_down, agents: [drone], network: wlan, from: 4s, until: 8s}
expect:
  programs_succeed: true
  all_print:
    - {agents: [base], pattern: "hears drone$", by: 4s}
    - {agents: [base], pattern: "hears drone.long", from: 4s, by: 6s}
    - {agents: [base], pattern: "hears drone$", from: 8s, by: 10s}
