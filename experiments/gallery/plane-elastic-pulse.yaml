# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A pulse in a peridynamic plate
description: >
  A bond-based plate in plane stress, with a Young's modulus of 1. The scheme converges at the second order, to the
  nonlocal solution in h and to that of classical elasticity in δ. Both kinds of wave disperse, a little differently
  along the mesh and across it.

model: elastic
kernel: {formula: 9/(pi*delta^3*r), support: delta}
initial: {displacement: {x: exp(-25*(x^2 + y^2)), y: 0}}
domain: {x: [-1, 1], y: [-1, 1]}

studies:
  h-convergence:
    type: h-convergence
    time: 0.4
    delta: 0.2
    h: [1/10, 1/20, 1/40, 1/80]
    expect: {order: 2, within: 0.2}
  delta-convergence:
    type: delta-convergence
    time: 0.4
    ratio: [0.5, 3]
    h: [1/32, 1/64, 1/128]
    expect: {order: 2, within: 0.2}
  time-convergence:
    type: time-convergence
    time: 0.4
    delta: 0.15
    h: 1/20
    time_step: [0.02, 0.01, 0.005]
    expect: {order: 2, within: 0.05}
  dispersion:
    type: dispersion
    delta: 0.15
    h: 1/20
