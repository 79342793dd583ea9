kernel: {formula: 8/(pi*delta^4), support: delta}
density: 1 + 3*step(0.1125 - abs(y))
initial: {displacement: exp(-200*((x + 0.2)^2 + y^2))}
domain: {x: [-0.5, 0.5], y: [-0.5, 0.5]}
studies:
  result: {type: receivers, at: [[0.2, 0.3], [0.2, -0.3]], times: {to: 3, step: 0.1}, h: 0.025, delta: 0.075, reference: none}
