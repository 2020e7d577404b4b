# Raft gives all nodes the same list, also when they restart with their journals.
duration: 40s
agents: {count: 3, command: [python3, raft_tasks.py], vars: {tasks: 'tasks: (\S+)'}}
expect:
  vars: {tasks: {agree_by: 39s}}
