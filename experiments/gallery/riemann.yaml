# yaml-language-server: $schema=../../docs/experiment.schema.json
title: The Riemann problem
description: >
  The right half of an infinite bar starts to move at unit speed. The local solution is a ramp between two fronts. The
  nonlocal one keeps a jump at the origin, which oscillates, and its fronts disperse.

kernel: {formula: 3/delta^3, support: delta}
initial: {velocity: step(x)}
domain: [-2, 2]

studies:
  h-convergence:    # the data do not vanish far away, so the reference comes from finer meshes
    type: h-convergence
    time: 1
    delta: 0.25
    h: [2^-5, 2^-6, 2^-7]
    # The jump causes kinks one horizon away. The error there is of the first order, which makes 3/2 in this norm.
    expect: {order: 1.5, within: 0.1}
  local-limit:      # the kinks at the fronts allow only the first order
    type: delta-convergence
    time: 1
    ratio: 3
    h: [2^-5, 2^-6, 2^-7, 2^-8]
    reference: (max(x + t, 0) - max(x - t, 0))/2
    expect: {order: 1, within: 0.15}
  evolution:
    type: snapshots
    times: [0.5, 1, 3]
    delta: 0.25
    h: 2^-6
