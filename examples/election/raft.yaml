# Raft's leader election, in Python. It survives a hunt, unless it forgets its vote in a crash:
#   covey hunt examples/election/raft.yaml --set agents.params.saves_vote=false
max_steps: 100
agents: {count: 3, controller: {python: "raft.py:Raft"}}
expect:
  always: {python: "raft.py:one_leader"}
  vars:
    term: {never_falls: true}
metrics:
  elections: {python: "raft.py:elections"}
hunt:
  until: 60
  kinds:
    - crash
    - partition
    - {kind: burst_loss, p: [0.05, 0.2], length: [5, 20], from: 0, until: 60}
