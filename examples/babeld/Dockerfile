# For --backend containers: docker/make-image covey-babeld examples/babeld
ARG BASE=debian:12-slim
FROM ${BASE}
RUN apt-get update -qq \
 && apt-get install -y -qq --no-install-recommends babeld iputils-ping >/dev/null \
 && rm -rf /var/lib/apt/lists/*
COPY reach.sh /app/
WORKDIR /app
