# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A jump in the impedance
description: >
  A pulse runs into a medium four times as dense, so the impedance Z doubles. In the local limit the reflection
  coefficient is (1 − Z)/(1 + Z) = −1/3, and the transmission coefficient 2/(1 + Z) = 2/3.

constants:
  Z: 2
  R: (1 - Z)/(1 + Z)
  T: 2/(1 + Z)

kernel: {formula: 3/delta^3, support: delta}
density: 1 + (Z^2 - 1)*step(x)
initial:        # a pulse that moves to the right
  displacement: exp(-20*(x + 1)^2)
  velocity: 40*(x + 1)*exp(-20*(x + 1)^2)
domain: [-2.5, 1.5]

x-local: &local >
  step(-x)*(exp(-20*(x - t + 1)^2) + R*exp(-20*(-x - t + 1)^2)) + step(x)*T*exp(-20*(Z*x - t + 1)^2)

studies:
  coefficients:     # the first receiver meets only the reflected pulse, and the second the transmitted one
    type: receivers
    at: [-1, 0.5]
    times: {from: 1, to: 3, step: 0.01}
    delta: 0.005
    h: 1/600
    reference: *local
    expect: {error_below: 0.005}
  local-limit:
    type: delta-convergence
    time: 1.75
    ratio: 3
    h: [2^-6, 2^-7, 2^-8, 2^-9]
    reference: *local
    expect: {order: 2, within: 0.1}
  evolution:
    type: snapshots
    times: [0.5, 1, 2]
    until: 3
    delta: 0.05
    h: 2^-7
