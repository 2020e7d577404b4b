max_steps: 120
agents: {count: 5, controller: double_vote}
expect: {vars: {leads_term: {unique: true}}}
