kernel: {formula: 8/(pi*delta^4), support: delta}
domain: {x: [-0.5, 0.5], y: [0, 0.5]}
ends: {top: fixed, bottom: fixed}
loads: [{at: [0, 0.25], force: (1 - 32*(t - 1)^2)*exp(-16*(t - 1)^2)}]
studies:
  result: {type: receivers, at: [[0.25, 0.25]], times: {to: 60, step: 0.1}, h: 0.025, delta: 0.00025, reference: none}
