# yaml-language-server: $schema=../../docs/experiment.schema.json
title: A pre-strained clamped bar
description: >
  The vibrating bar of Madenci and Oterkus. It is clamped at the left end and free at the right, and is released from a
  uniform strain. In the local limit its displacement is the mean of two triangular waves. Units are metres and seconds.

constants:
  E: 200e9          # Young's modulus, Pa
  rho: 7850         # density, kg/m³
  c: sqrt(E/rho)    # bar speed, m/s
  L: 1              # length, m
  strain: 1e-3

kernel: {formula: 3*E/delta^3, support: delta}
density: rho
initial: {displacement: strain*x}
domain: [0, L]
ends: {left: fixed, right: free}

x-local: &local strain*L/pi * (asin(sin(pi*(x - c*t)/(2*L))) + asin(sin(pi*(x + c*t)/(2*L))))

studies:
  vibration:
    type: receivers
    at: [L/2, L]
    times: {from: 0, to: 8*L/c, step: L/c/40}    # two periods
    delta: 3*h
    h: L/2000
    reference: *local
    expect: {error_below: 0.01*strain*L}
  local-limit:      # the kinks of the triangular waves allow only the first order
    type: delta-convergence
    time: 1.3*L/c
    ratio: 3
    h: [L/100, L/200, L/400, L/800]
    reference: *local
    expect: {order: 1, within: 0.15}
