services:
  drone:
    build: .
    image: mavlink-fleet
    command: python3 -u autopilot.py
    deploy: {replicas: 2}

  ground:
    image: mavlink-fleet
    command: python3 -u ground_station.py
