# Raft's leader election. It survives a hunt, unless it forgets its vote in a crash:
#   build/covey-raft hunt examples/raft/raft.yaml
#   build/covey-raft hunt examples/raft/raft.yaml --set agents.params.saves_vote=false --report raft.html
max_steps: 120
agents: {count: 3, controller: raft}
expect:
  vars:
    leads_term: {unique: true}  # no term has two leaders
    term: {never_falls: true}
    leader: {agree_by: 120}
metrics:
  elections: {var: term, over_agents: max}
hunt:
  kinds: [crash, partition, loss, duplicate, {kind: delay, steps: [1, 4]}]
  until: 40
