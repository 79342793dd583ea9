# yaml-language-server: $schema=../docs/experiment.schema.json
title: "Example 5.3: a kernel that varies in space"
description: The third example of Du and Zhang (arXiv:2202.10048). The kernel is three times as wide at the left end as at the right.

kernel:
  coefficients:
    ω: 1 + exp(-3*x^2)
    ζ: delta*(2 + tanh(-1.5*x))
  formula: 4*sqrt(1000/pi) * ω/ζ^3 * exp(-10*(r/ζ)^2)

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
    delta: [0.3, 0.2, 0.1]
    h: [2^-5, 2^-6, 2^-7, 2^-8]
    expect:
      order: 2
      within: 0.25
      errors:   # our own results, pinned against drift
        - [1.1563e-02, 2.8903e-03, 7.2202e-04, 1.8042e-04]
        - [2.0034e-02, 5.0295e-03, 1.2568e-03, 3.1408e-04]
        - [2.3296e-02, 6.0662e-03, 1.5179e-03, 3.7939e-04]
      errors_within: 0.002
    published:
      source: Du and Zhang, Example 5.3
      errors:
        - [3.74e-02, 9.96e-03, 2.52e-03, 6.36e-04]
        - [4.7483e-02, 1.3050e-02, 3.3125e-03, 8.25e-04]
        - [4.35e-02, 1.19e-02, 2.99e-03, 7.21e-04]
      orders:
        - [1.91, 1.98, 1.98]
        - [1.86, 1.98, 2.01]
        - [1.87, 2.00, 2.05]

  delta-convergence:
    type: delta-convergence
    time: 2
    ratio: [1, 2, 3]
    h: [2^-5, 2^-6, 2^-7, 2^-8]
    expect:
      order: 2
      within: 0.25
      errors:   # our own results, pinned against drift
        - [2.7487e-02, 7.0639e-03, 1.7523e-03, 4.3676e-04]
        - [6.0529e-02, 2.1341e-02, 5.3931e-03, 1.3389e-03]
        - [7.2967e-02, 4.1086e-02, 1.1524e-02, 2.8617e-03]
      errors_within: 0.002
    published:
      source: Du and Zhang, Example 5.3
      errors:
        - [5.3521e-02, 1.3937e-02, 3.4432e-03, 8.3835e-04]
        - [1.1867e-01, 4.2328e-02, 1.0714e-02, 2.6479e-03]
        - [1.4328e-01, 8.1629e-02, 2.2952e-02, 5.6996e-03]
      orders:
        - [1.94, 2.02, 2.03]
        - [1.49, 1.98, 2.01]
        - [0.81, 1.83, 2.01]

  evolution:
    type: snapshots
    times: [4]
    delta: [0.3, 0.2, 0.1]
    h: [2^-8]

  medium:
    type: medium
    delta: 1
