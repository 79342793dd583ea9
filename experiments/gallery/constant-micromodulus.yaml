# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A constant micromodulus
description: The kernel that peridynamics uses most. It jumps at the horizon and carries backward waves, so it takes the exact boundary.

kernel:
  formula: 3/delta^3
  support: delta

initial:
  displacement: exp(-25*x^2)
  velocity: 2*exp(-25*x^2)

domain: [-1.5, 1.5]
boundary: {type: exact}

studies:
  h-convergence:
    type: h-convergence
    time: 3
    delta: [0.5, 0.25]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect: {order: 2, within: 0.1}
  delta-convergence:
    type: delta-convergence
    time: 1
    ratio: [1, 3]
    h: [2^-5, 2^-6, 2^-7]
    expect: {order: 2, within: 0.1}
  dispersion:
    type: dispersion
    delta: 0.5
    h: 2^-4
    expect: {backward_waves: true}
  evolution:
    type: snapshots
    times: [1, 3]
    until: 6
    delta: 0.5
    h: 2^-6
