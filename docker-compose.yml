# The paper's search, with a container for the world and for each agent:
#
#   docker compose up                   # leaves out/run.mcap, and ends by itself
#   COVEY_AGENTS=12 docker compose up
#
# `covey compose SCENARIO` prints such a file for any scenario.
version: "3.8"
services:
  world:
    image: ${COVEY_IMAGE:-covey}
    build:
      context: .
      args:
        BASE: ${COVEY_BASE:-debian:12-slim}
    user: root  # as-owner gives that up, once it knows who may write to ./out
    entrypoint: [as-owner, /out, covey]
    command: [world, paper, --set, "agents.count=${COVEY_AGENTS:-5}", --seed, "${COVEY_SEED:-1}",
              --listen, "tcp://*:7000", --publish-keys, /keys, --trace, /out/run.mcap]
    volumes: ["./out:/out", "keys:/keys"]
    deploy:
      endpoint_mode: dnsrr
      restart_policy: {condition: none}
  agent:
    image: ${COVEY_IMAGE:-covey}
    depends_on: [world]  # which builds the image
    command: [agent, --world, "tcp://world:7000", --listen, "tcp://*:7100", --await-keys, /keys]
    volumes: ["keys:/keys"]
    cap_drop: [ALL]
    deploy:
      replicas: ${COVEY_AGENTS:-5}
      endpoint_mode: dnsrr
      restart_policy: {condition: none}
volumes:
  keys:  # in memory, so that they last for one run
    driver_opts: {type: tmpfs, device: tmpfs}
