world: {walls: ["....", ".#..", "...."], cell_size: 20, origin: [-5, 60], y_axis: up}
clock: {virtual: 500ms}
features: [{nodes: [1]}]
agents:
  - {controller: gossip, mobility: {text: "t,id,x,y\n0,1,2,3\n4,1,50,6\n", start_time: 1s}}
  - {count: 2, mobility: {waypoints: [[0, 0], [300, 40]], speed: 1.5, loop: true}}
  - {count: 3, mobility: {random_waypoint: {speed: [0, 15], pause: 1s}}}
  - {count: 1}
radio:
  range: 250m
  path_loss: {exponent: 3, wall_db: 5, shadowing_db: 7, nakagami: 0.7}
  channel: {rate: 200bit, queue: 10}
faults: [{kind: crash, agents: [2], from: 3, until: 5}, {kind: delay, steps: 1, jitter: 1}]
