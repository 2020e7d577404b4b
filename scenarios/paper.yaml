# The first case of Shirsat, Elamvazhuthi and Berman (arXiv 2009.09537): five robots walk a 5 by 5
# grid at random, and average their states when they meet, until all know the target's value.
version: 1
seed: 1
world:
  size: 5
features:
  - nodes: [4, 5, 6]
agents:
  count: 5
  controller: consensus
