ARG BASE=python:3-slim
FROM ${BASE}
RUN apt-get update -qq && apt-get install -y -qq --no-install-recommends mosquitto >/dev/null \
 && pip install --quiet 'paho-mqtt>=2'
COPY *.py mosquitto.conf /app/
WORKDIR /app
