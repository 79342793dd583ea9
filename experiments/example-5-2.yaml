# yaml-language-server: $schema=../docs/experiment.schema.json
title: "Example 5.2: a Gaussian kernel"
description: The second example of Du and Zhang (arXiv:2202.10048).

kernel:
  formula: 4/delta^3 * sqrt(1000/pi) * exp(-10*r^2/delta^2)

initial:
  displacement: exp(-25*(x-0.2)^2) + exp(-25*(x+0.2)^2)
  velocity: 50*x*exp(-25*x^2)

domain: [-2, 2]
boundary: {type: pml, thickness: 2, z: 10}
scheme:
  initial_force: integral

studies:
  h-convergence:
    type: h-convergence
    time: 4
    delta: [0.5, 0.2, 0.1]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect:
      order: 2
      within: 0.25
      errors:   # our own results, pinned against drift
        - [2.6498e-02, 6.6535e-03, 1.6648e-03, 4.1670e-04]
        - [2.2015e-03, 5.4003e-04, 1.3384e-04, 3.3376e-05]
        - [2.9159e-03, 5.2490e-04, 1.3006e-04, 3.2451e-05]
      errors_within: 0.002
    published:
      source: Du and Zhang, Example 5.2
      errors:
        - [4.07e-02, 1.04e-02, 2.63e-03, 6.57e-04]
        - [3.18e-02, 7.19e-03, 1.74e-03, 4.30e-04]
        - [1.50e-02, 2.38e-03, 5.62e-04, 1.38e-04]   # exponent corrected from the printed 1.38e-05
      orders:
        - [1.96, 1.99, 2.00]
        - [2.15, 2.05, 2.02]
        - [2.65, 2.08, 2.02]

  delta-convergence:
    type: delta-convergence
    time: 4
    ratio: [1, 2, 3]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect:
      order: 2
      within: 0.25
      errors:   # our own results, pinned against drift
        - [2.7045e-03, 6.4283e-04, 1.5942e-04, 3.9783e-05]
        - [1.7750e-03, 4.1472e-04, 1.0288e-04, 2.5687e-05]
        - [2.0402e-03, 3.7935e-04, 9.3774e-05, 2.3429e-05]
      errors_within: 0.002
    published:
      source: Du and Zhang, Example 5.2
      errors:
        - [4.47e-03, 8.29e-04, 1.92e-04, 4.43e-05]
        - [5.73e-03, 9.89e-04, 2.24e-04, 5.17e-05]
        - [1.30e-02, 1.82e-03, 3.91e-04, 9.16e-05]
      orders:
        - [2.43, 2.11, 2.11]
        - [2.53, 2.14, 2.11]
        - [2.83, 2.22, 2.09]

  evolution:
    type: snapshots
    times: [2, 4]   # the paper's text says 2, and its caption 4
    delta: [0.5, 0.2, 0.1]
    h: [2^-8]
