services:
  broker:
    build: .
    image: mqtt-fleet
    command: mosquitto -c mosquitto.conf

  dispatcher:
    image: mqtt-fleet
    command: python3 -u dispatcher.py

  vehicle:
    image: mqtt-fleet
    command: python3 -u agv.py
    deploy: {replicas: 2}
