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
  until: 60
  kinds:
    - crash
    - partition
    # Links that fail for a while cause many elections, and with them races.
    - {kind: burst_loss, p: [0.05, 0.2], length: [5, 20], from: 0, until: 60}
