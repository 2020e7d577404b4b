services:
  base:
    build: .
    image: ros2-fleet
    command: python3 -u base_station.py

  rover:
    image: ros2-fleet
    command: python3 -u rover.py
    deploy: {replicas: 2}
