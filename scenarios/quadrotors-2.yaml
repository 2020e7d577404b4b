# The paper's first 3D case: two quadrotors at 0.5 and 1 m search a 3 by 3 m floor for magenta boxes.
# It needs the optional physics: `./dev run quadrotors-2` builds that.
version: 1
seed: 1
max_steps: 2000
world:
  size: 3
  physics: {lowest: 0.5}
features:
  - nodes: [4, 5, 6]
agents:
  count: 2
