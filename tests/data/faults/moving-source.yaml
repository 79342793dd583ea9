kernel: {formula: 8/(pi*delta^4), support: delta}
source: exp(-((x + 0.2 - 0.4*t)^2 + (y - 0.0113)^2)/1e-6 - ((t - 0.4137)/0.01)^2)
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
ends: periodic
studies:
  result: {type: snapshots, times: [1], h: 0.025, delta: 0.075, reference: none}
