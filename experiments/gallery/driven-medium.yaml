# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A driven medium
description: A medium at rest is shaken near x = 0.2 by a force that switches on smoothly.

constants:
  frequency: 9

kernel:
  formula: 1/(2*(delta/10)^3) * exp(-10*r/delta)

source: 100 * exp(-40*(x-0.2)^2) * sin(frequency*t) * tanh(2*t)^2

domain: [-1, 1.5]
boundary: {type: pml, thickness: 1, z: 20}

studies:
  h-convergence:
    type: h-convergence
    time: 3
    delta: [0.4, 0.1]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect: {order: 2, within: 0.1}
  time-convergence:
    type: time-convergence
    time: 3
    delta: 0.4
    h: 2^-5
    time_step: [0.02, 0.01, 0.005]
    expect: {order: 2, within: 0.05}
  evolution:
    type: snapshots
    times: [1, 2, 3]
    delta: 0.4
    h: 2^-6
