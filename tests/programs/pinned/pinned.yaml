# Two robots under faults of every stage. The tests set `agents.command`.
duration: 20s
agents: {count: 2, command: ["true"]}
radio: {loss: 0.05, latency: 700us}
faults:
  - {kind: delay, time: 3ms, jitter: 2ms, from: 10.5ms, until: 900ms}
  - {kind: duplicate, p: 0.05}
  - {kind: reorder, p: 0.05, time: 10ms}
  - {kind: corrupt, p: 0.01}
  - {kind: partition, groups: [[1], [2]], from: 1.25s, until: 2s}
  - {kind: clock_skew, agents: [2], offset: 2s, drift: 0.1, from: 300ms}
  - {kind: pause, agents: [1], from: 500ms, until: 700ms}
  - {kind: crash, agents: [2], from: 9s, until: 10s}
expect: {programs_succeed: true}
