# Stock Debian tools, and nothing of Covey.
ARG BASE=debian:12-slim
FROM ${BASE}
RUN apt-get update -qq \
 && apt-get install -y -qq --no-install-recommends iputils-ping python3 socat >/dev/null \
 && rm -rf /var/lib/apt/lists/*
COPY gossip.py /app/
WORKDIR /app
