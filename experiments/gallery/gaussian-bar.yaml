# yaml-language-server: $schema=../../docs/experiment.schema.json
title: The infinite bar with a Gaussian micromodulus
description: >-
  The problem of Weckner and Abeyaratne (2005), in units of the pulse's width. Its solution is a Fourier integral
  with the frequency (2/δ)·sqrt(1 − exp(−k²δ²/4)), and that is what the reference evaluates.

kernel:
  formula: 4/(sqrt(pi)*delta^3) * exp(-r^2/delta^2)

initial:
  displacement: exp(-x^2)

domain: [-6, 6]
boundary: {type: exact}

studies:
  h-convergence:
    type: h-convergence
    time: 5
    delta: [1.5, 0.75]
    h: [1/4, 1/8, 1/16]
    expect: {order: 2, within: 0.1}
  evolution:
    type: snapshots
    times: [5, 20]
    delta: [1.5, 0.75]
    h: 1/16
    expect: {error_below: 1e-3}
  dispersion:
    type: dispersion
    delta: 1.5
    h: 1/4
    expect: {backward_waves: false}
