# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A manufactured solution
description: >
  The source is chosen so that q = sin(kx) cos(ωt) solves the nonlocal equation exactly, on a ring whose density and
  damping vary. For the constant kernel, the stiffness of sin(kx) is 6 (1 − sin(kδ)/(kδ))/δ².

constants: {k: 2*pi, omega: 3}

kernel: {formula: 3/delta^3, support: delta}
density: 2 + cos(k*x)
damping: 1 + sin(k*x)
initial: {displacement: sin(k*x)}
source: >
  sin(k*x) * (6/delta^2*(1 - sin(k*delta)/(k*delta))*cos(omega*t)
  - (2 + cos(k*x))*omega^2*cos(omega*t) - (1 + sin(k*x))*omega*sin(omega*t))
domain: [0, 1]
ends: periodic

studies:
  h-convergence:
    type: h-convergence
    time: 1
    delta: [0.25, sqrt(h)]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    reference: sin(k*x)*cos(omega*t)
    expect: {order: 2, within: 0.1}
  medium:
    type: medium
    delta: 0.25
