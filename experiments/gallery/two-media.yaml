# yaml-language-server: $schema=../../docs/experiment.schema.json
title: An interface between two media
description: A pulse runs from a soft medium into one four times as stiff. In the local limit, a third of it comes back inverted.

constants:
  soft: 1
  stiff: 4
  blend: 0.05   # the interface's half-width

kernel:
  coefficients:
    stiffness: soft + (stiff - soft) * (1 + tanh(x/blend))/2
  formula: stiffness * 4/delta^3 * sqrt(1000/pi) * exp(-10*r^2/delta^2)

initial:        # a pulse that moves to the right
  displacement: exp(-20*(x+1)^2)
  velocity: 40*(x+1) * exp(-20*(x+1)^2)

domain: [-2.5, 1.5]
boundary: {type: exact}

studies:
  h-convergence:
    type: h-convergence
    time: 1.5
    delta: 0.2
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect: {order: 2, within: 0.1}
  delta-convergence:
    type: delta-convergence
    time: 1.5
    ratio: 3
    h: [2^-5, 2^-6, 2^-7]
    expect: {order: 2, within: 0.1}
  evolution:
    type: snapshots
    times: [0.5, 1, 1.5]
    until: 3
    delta: 0.2
    h: 2^-6
