kernel: {formula: 8/(pi*delta^4), support: delta}
domain: {x: [-1, 1], y: [-1, 1]}
ends: fixed
loads: [{at: [0, 0], force: sin(10*t)*(1 + erf(2*(t - 2)))}]
studies:
  result: {type: receivers, at: [[0.5, 0]], times: [10], h: 0.02, delta: 3*h, reference: none}
