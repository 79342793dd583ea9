# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A stiff inclusion
description: >
  A pulse meets a round inclusion that is four times as stiff as the medium around it, and so twice as fast. No
  spectral reference covers a medium that varies, so the errors are measured against finer meshes.

kernel:
  coefficients: {stiffness: 2.5 - 1.5*tanh(((x - 0.35)^2 + y^2 - 0.09)/0.03)}
  formula: stiffness*8/(pi*delta^4)
  support: delta
initial: {displacement: exp(-70*((x + 0.4)^2 + y^2))}
domain: {x: [-1, 1], y: [-1, 1]}

studies:
  medium: {type: medium, delta: 0.05}
  field:
    type: snapshots
    times: [0.4, 0.7, 1]
    until: 1.5
    delta: 0.05
    h: 1/60
    reference: none
  h-convergence:
    type: h-convergence
    time: 0.45
    delta: 0.1
    h: [1/20, 1/40, 1/80]
    expect: {order: 2, within: 0.25}
