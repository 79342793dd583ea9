# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A steel bar in SI units
description: A displacement pulse of 0.1 mm in a steel bar with a Gaussian micromodulus, in metres and seconds.

constants:
  E: 210e9          # Young's modulus, Pa
  rho: 7850         # density, kg/m³
  c: sqrt(E/rho)    # bar speed, m/s
  L: 0.5            # half the length observed, m

kernel:             # the micromodulus over the density
  formula: 4*E/(rho*sqrt(pi)*delta^3) * exp(-r^2/delta^2)

initial:
  displacement: 1e-4 * exp(-30*(x/L)^2)

domain: [-L, L]
boundary: {type: pml, thickness: L, z: 20*c/L}

studies:
  h-convergence:
    type: h-convergence
    time: 1.2*L/c
    delta: [0.04, 0.02]
    h: [L/20, L/30, L/50, L/100]
    norm: relative
    expect: {order: 2, within: 0.1}
  evolution:
    type: snapshots
    times: [0.6*L/c, 1.2*L/c]
    until: 2*L/c
    delta: 0.04
    h: L/100
