# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A pulse leaves the plane
description: >
  A round pulse spreads and leaves through the absorbing layer. Beside it stand sponges, which reflect far more. The
  scheme converges at the second order, to the nonlocal solution in h and to the local one in δ.

kernel: {formula: 8/(pi*delta^4), support: delta}   # long waves have unit speed
initial: {displacement: exp(-25*(x^2 + y^2))}
domain: {x: [-1, 1], y: [-1, 1]}

studies:
  field:
    type: snapshots
    times: [0.4, 0.8, 1.2, 1.6]
    until: 2
    delta: 0.1
    h: 1/40
    expect: {error_below: 2e-3}
  boundaries:
    type: boundary-comparison
    time: 3
    samples: 30
    delta: 0.1
    h: 1/30
    boundaries:
      - {type: absorbing, reflection: [1e-2, 1e-4]}
      - {type: sponge, thickness: [0.5, 1], z: [5, 10, 20], profile: depth^2}
      - {type: large-domain}
    expect: {reflection_below: {absorbing: 1e-4}, reflection_above: {sponge: 1e-3}}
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
