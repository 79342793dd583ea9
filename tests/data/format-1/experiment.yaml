# Every key of format 1.
format: 1
title: Format 1
description: A stored experiment.
x-common: &common {time: 1, delta: 0.4}
constants: {sharpness: 30}
kernel:
  coefficients: {width: delta/20}
  formula: exp(-r/width)/(2*width^3)
  support: 2*delta
initial: {displacement: exp(-sharpness*x^2), velocity: x*exp(-sharpness*x^2)}
source: sin(3*t)*exp(-sharpness*x^2)
domain: [-1, 1]
boundary: {type: pml, thickness: 1, z: 30+i, profile: depth^2}
scheme: {initial_force: integral, method: auto, time_step: auto, contour: auto}
studies:
  space:
    <<: *common
    type: h-convergence
    h: [2^-5, 2^-6]
    norm: max
    expect: {order: 2, within: 0.25, errors: [[7.1031e-03, 1.7531e-03]], errors_within: 0.002}
    published: {source: a made-up table, errors: [[1e-2, 2.5e-3]], orders: [[2]]}
  limit: {type: delta-convergence, time: 1, ratio: 2, h: [2^-5, 2^-6], norm: l2, expect: {order: 2}}
  time: {<<: *common, type: time-convergence, h: 2^-4, time_step: [0.02, 0.01], norm: relative, expect: {order: 2}}
  look: {type: snapshots, times: [0.5], until: 1, delta: 0.4, h: 2^-5, norm: relative-max, expect: {error_below: 0.1}}
  ends:
    <<: *common
    type: boundary-comparison
    h: 2^-4
    samples: 10
    reflection: 1e-6
    boundaries: [{type: exact}, {type: sponge, thickness: 1, z: [2, 4]}, {type: dirichlet}]
    expect: {reflection_below: {exact: 1e-6}, reflection_above: {dirichlet: 0.1}, cheapest: exact}
  waves: {type: dispersion, delta: 0.4, h: 2^-4, x: 0, samples: 20, expect: {backward_waves: false}}
  medium: {type: medium, delta: 0.4}
