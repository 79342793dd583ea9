# yaml-language-server: $schema=../../docs/experiment.schema.json
title: Scattering by a crack
description: >
  A burst of pressure waves meets a slanted crack. The crack reflects it, turns part of it into shear waves, and casts
  a shadow, into which its two tips diffract.

model: elastic
constants: {rate: 12, start: 0.3}
kernel:
  formula: 9/(pi*delta^3*r)
  support: delta
source:   # the gradient of a small Gaussian, which sends out only pressure waves
  x: 1e4*(x + 0.45)*exp(-400*((x + 0.45)^2 + y^2))*(1 - 2*(rate*(t - start))^2)*exp(-(rate*(t - start))^2)
  y: 1e4*y*exp(-400*((x + 0.45)^2 + y^2))*(1 - 2*(rate*(t - start))^2)*exp(-(rate*(t - start))^2)
domain: {x: [-1, 1], y: [-0.8, 0.8]}
cracks: [{from: [-0.053, -0.302], to: [0.204, 0.251]}]
boundary: {type: absorbing, reflection: 1e-3}

studies:
  field:
    type: snapshots
    times: [0.7, 1.1, 1.5]
    until: 2
    delta: 0.03
    h: 1/100
    reference: none
  traces:     # in front of the crack, in its shadow, and beside it
    type: receivers
    at: [[-0.2, 0], [0.4, -0.1], [0.2, 0.6]]
    times: {to: 2, step: 0.01}
    delta: 0.03
    h: 1/100
    reference: none
