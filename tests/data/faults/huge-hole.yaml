kernel: {formula: 8/(pi*delta^4), support: delta}
initial: {displacement: exp(-200*((x + 0.2)^2 + y^2))}
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
ends: periodic
holes: [{centre: [0, 0], radius: 100}]
studies:
  result: {type: snapshots, times: [0.1], h: 0.025, delta: 0.075, reference: none}
