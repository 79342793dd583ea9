kernel: {formula: 8/(pi*delta^4), support: delta}
damping: 1
initial: {displacement: exp(-200*((x + 0.2)^2 + y^2))}
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
scheme: {time_step: 0.048}
studies:
  result: {type: receivers, at: [[0.5, 0.5], [0, 0]], times: {to: 100, step: 10}, h: 0.025, delta: 0.075, reference: none}
