# yaml-language-server: $schema=../../docs/experiment.schema.json
title: The midpoint rule against the hat quadrature
description: >
  With δ = 3h, the midpoint rule gives the constant kernel the modulus 3 (1 + 4 + 9)/27 = 14/9 in place of 1, however
  small h is. It converges, but to a wave of the wrong speed. The hat quadrature converges to the right one.

constants: {wrong: sqrt(14/9)}

kernel: {formula: 3/delta^3, support: delta}
initial: {displacement: exp(-30*x^2)}
domain: [-1, 1]
scheme: {quadrature: midpoint}

x-table: &table
  type: delta-convergence
  time: 0.5
  ratio: 3
  h: [2^-5, 2^-6, 2^-7, 2^-8]

studies:
  hat:
    <<: *table
    quadrature: hat
    expect: {order: 2, within: 0.1}
  midpoint:
    <<: *table
    expect: {order: 0, within: 0.1}
  midpoint-to-its-own-limit:
    <<: *table
    reference: (exp(-30*(x - wrong*t)^2) + exp(-30*(x + wrong*t)^2))/2
    expect: {order: 2, within: 0.1}
  dispersion:
    type: dispersion
    delta: 3*h
    h: 2^-6
