# Debian's broker and client library, and nothing of Covey.
ARG BASE=debian:12-slim
FROM ${BASE}
RUN apt-get update -qq \
 && apt-get install -y -qq --no-install-recommends mosquitto mosquitto-clients python3-paho-mqtt >/dev/null \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --system fleet \
 && install -d -o fleet /data
COPY manager.py vehicle.py /app/
WORKDIR /app
