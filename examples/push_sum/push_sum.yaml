# Push-sum is exact on a perfect radio, and each lost message biases it. To chart by how much:
#   build/covey sweep examples/push_sum/push_sum.yaml --runs 20 --vary radio.loss=0,0.1,0.2,0.4 --report push_sum.html
max_steps: 60
agents: {count: 6, controller: {exec: [python3, push_sum.py]}}
metrics:
  worst_error: {var: error, over_agents: max}
