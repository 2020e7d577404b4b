# A broker, a fleet manager and three vehicles. The manager has a bug that only a bad radio shows:
#
#   docker compose up --build --exit-code-from manager
#   covey hunt compose.yaml --set duration=60s
#   ON_SILENCE=ask-again covey hunt compose.yaml --set duration=60s    # The mended manager.
services:
  broker:
    build: .
    image: covey-warehouse
    command: mosquitto -c /etc/mosquitto/warehouse.conf
    volumes: ["./mosquitto.conf:/etc/mosquitto/warehouse.conf:ro"]
    healthcheck:
      test: mosquitto_pub -t health -m ok
      interval: 1s
      retries: 10

  manager:
    image: covey-warehouse
    user: fleet
    command: python3 -u manager.py
    env_file: site.env
    environment:
      ON_SILENCE: ${ON_SILENCE:-reassign}
    volumes: ["orders:/data"]
    depends_on:
      broker: {condition: service_healthy}

  vehicle:
    image: covey-warehouse
    user: fleet
    command: python3 -u vehicle.py
    env_file: site.env
    volumes: ["journals:/data"]
    restart: on-failure
    deploy: {replicas: 3}
    depends_on:
      broker: {condition: service_healthy}

volumes:
  orders:
  journals:
