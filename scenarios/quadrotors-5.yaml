# The paper's second 3D case: five quadrotors from 1 to 3 m search a 5 by 5 m floor for magenta boxes.
# It needs the optional physics: `./dev run quadrotors-5` builds that.
version: 1
seed: 1
max_steps: 2000
world:
  size: 5
  physics: {lowest: 1}
features:
  - nodes: [4, 5, 6]
agents:
  count: 5
