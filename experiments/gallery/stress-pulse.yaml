# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A stress pulse in a free steel bar
description: >
  A pressure pulse on the left end of a free bar travels at √(E/ρ). It returns from the right end as tension, and each
  passage moves the bar on by the impulse over the impedance. Units are metres and seconds.

constants:
  E: 210e9          # Young's modulus, Pa
  rho: 7850         # density, kg/m³
  c: sqrt(E/rho)    # bar speed, m/s
  L: 1              # length, m
  pressure: 1e8     # at its peak, Pa
  w: 1e-5           # its half-width, s
  peak: 5*w         # when it peaks, s
  shift: pressure*w*sqrt(pi)/(rho*c)    # what one passage moves the bar by, m

kernel: {formula: 3*E/delta^3, support: delta}
density: rho
loads:
  - {at: 0, force: pressure*exp(-((t - peak)/w)^2)}
domain: [0, L]
ends: {left: free, right: free}

studies:
  gauges:
    type: receivers
    at: [L/4, L/2, 3*L/4]
    times: {from: 0, to: 2*L/c, step: L/c/200}
    delta: 3*h
    h: L/2000
    # The pulse and its echo, in the local limit.
    reference: shift/2 * (2 + erf((t - x/c - peak)/w) + erf((t - (2*L - x)/c - peak)/w))
    expect: {error_below: 0.01*shift}
