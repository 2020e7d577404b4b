services:
  robot:
    build: .
    image: zenoh-fleet
    command: python3 -u peer.py
    deploy: {replicas: 3}
