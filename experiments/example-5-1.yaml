# yaml-language-server: $schema=../docs/experiment.schema.json
title: "Example 5.1: an exponential kernel"
description: The first example of Du and Zhang (arXiv:2202.10048). The paper does not give c0; 0.04 is a fitted value.

constants:
  c0: 0.04   # fitted; see docs/reproduction.md

kernel:
  formula: 1/(2*(c0*delta)^3) * exp(-r/(c0*delta))

initial:
  displacement: exp(-20*(x-0.2)^2) + exp(-20*(x+0.2)^2)
  velocity: 100*x^2*exp(-20*x^2)

domain: [-1.5, 1.5]
boundary: {type: pml, thickness: 1, z: 20}
scheme:
  initial_force: integral

studies:
  h-convergence:
    type: h-convergence
    time: 2
    delta: [0.5, 0.2, 0.1]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect:
      order: 2
      within: 0.25
      errors:   # our own results, pinned against drift
        - [6.2225e-03, 1.3234e-03, 3.2865e-04, 8.3047e-05]
        - [6.0250e-03, 9.4856e-04, 2.0925e-04, 5.0978e-05]
        - [6.8433e-03, 1.1812e-03, 2.2516e-04, 5.0632e-05]
      errors_within: 0.002
    published:
      source: Du and Zhang, Example 5.1
      errors:
        - [8.39e-03, 1.36e-03, 3.16e-04, 7.79e-05]
        - [7.62e-03, 1.19e-03, 2.68e-04, 6.32e-05]
        - [7.91e-03, 1.31e-03, 2.87e-04, 6.73e-05]
      orders:
        - [2.62, 2.11, 2.02]
        - [2.67, 2.15, 2.09]
        - [2.59, 2.19, 2.09]

  delta-convergence:
    type: delta-convergence
    time: 2
    ratio: [1, 2, 3]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect:
      order: 2
      within: 0.25
      errors:   # our own results, pinned against drift
        - [1.4156e-02, 3.0179e-03, 7.1747e-04, 1.7701e-04]
        - [1.4073e-02, 2.9982e-03, 7.1255e-04, 1.7579e-04]
        - [1.4039e-02, 2.9872e-03, 7.0942e-04, 1.7498e-04]
      errors_within: 0.002
    published:
      source: Du and Zhang, Example 5.1
      errors:
        - [2.63e-02, 5.72e-03, 1.35e-03, 3.15e-04]
        - [2.62e-02, 5.71e-03, 1.34e-03, 3.14e-04]
        - [2.62e-02, 5.70e-03, 1.35e-03, 3.13e-04]   # exponents corrected from the printed 2.62e-03, 1.35e-04, 3.13e-05
      orders:
        - [2.20, 2.08, 2.09]
        - [2.20, 2.09, 2.10]
        - [2.20, 2.09, 2.09]

  evolution:
    type: snapshots
    times: [2]
    until: 3
    delta: [0.5, 0.2, 0.1]
    h: [2^-8]
