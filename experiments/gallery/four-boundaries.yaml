# yaml-language-server: $schema=../../docs/experiment.schema.json
title: Four boundaries compared
description: The kernel and the data of the paper's Example 5.2, with each type of boundary.

kernel:
  formula: 4/delta^3 * sqrt(1000/pi) * exp(-10*r^2/delta^2)

initial:
  displacement: exp(-25*(x-0.2)^2) + exp(-25*(x+0.2)^2)
  velocity: 50*x*exp(-25*x^2)

domain: [-2, 2]

studies:
  early:
    type: boundary-comparison
    time: 6
    delta: 0.2
    h: 2^-5
    boundaries:
      - {type: pml, thickness: [1, 2], z: [5, 10]}
      - {type: sponge, thickness: [1, 2], z: [2, 5, 10]}
      - {type: exact}
      - {type: dirichlet}
    reflection: 1e-3
    expect:
      reflection_below: {exact: 1e-9, pml: 1e-3}
      reflection_above: {sponge: 1e-3, dirichlet: 0.1}
      cheapest: exact
  refined:
    type: boundary-comparison
    time: 4
    delta: 0.2
    h: [2^-4, 2^-5, 2^-6]
    boundaries:
      - {type: pml, thickness: 2, z: 10}
      - {type: sponge, thickness: 2, z: 5}
    expect:
      reflection_below: {pml: 3e-3}
      reflection_above: {sponge: 0.1}
  late:
    type: boundary-comparison
    time: 40
    delta: 0.2
    h: 2^-5
    boundaries:
      - {type: pml, thickness: 2, z: 10}
      - {type: sponge, thickness: 2, z: [2, 5, 10]}
      - {type: exact}
      - {type: dirichlet}
    reflection: 1e-3
    expect:
      reflection_below: {exact: 1e-9}
      cheapest: exact
