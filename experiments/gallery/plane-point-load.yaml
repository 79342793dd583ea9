# yaml-language-server: $schema=../../docs/experiment.schema.json
title: Pressure and shear waves from a point load
description: >
  A Ricker wavelet pushes a plate along x. The pressure wave runs along the force at √(9/8), and the shear wave across
  it at √(3/8), so they take 0.75 and 1.31 to reach the two receivers.

model: elastic
constants: {rate: 12, start: 0.3}
kernel: {formula: 9/(pi*delta^3*r), support: delta}
loads: [{at: [0, 0], force: {x: (1 - 2*(rate*(t - start))^2)*exp(-(rate*(t - start))^2)}}]
domain: {x: [-1, 1], y: [-1, 1]}
boundary: {type: absorbing, reflection: 1e-3}

studies:
  field:
    type: snapshots
    times: [0.8, 1.1, 1.4]
    until: 2
    delta: 0.02
    h: 1/100
    reference: none
  traces:
    type: receivers
    at: [[0.8, 0], [0, 0.8]]
    times: {to: 2, step: 0.01}
    delta: 0.02
    h: 1/100
    reference: none
