model: elastic
constants: {c: 0.01}
kernel: {formula: (c + (1 - c)*step(y + 0.3))*9/(pi*delta^3*r), support: delta}
density: c + (1 - c)*step(y + 0.3)
domain: {x: [-0.6, 0.6], y: [-0.8, 0]}
ends: {top: free}
loads: [{at: [0, -0.1], force: {x: (1 - 32*(t - 1)^2)*exp(-16*(t - 1)^2)}}]
studies:
  result: {type: receivers, at: [[0.4, 0]], times: {to: 16, step: 0.1}, h: 0.04, delta: 0.08, reference: none}
