max_steps: 120
agents: {count: 4, controller: late_award}
expect: {vars: {task: {unique: true}}}
