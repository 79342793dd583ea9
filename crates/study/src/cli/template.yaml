# An nlpml experiment. `nlpml check FILE` shows the plan, and `nlpml run FILE` runs it.
# Any number may be a formula, such as 2^-4.
title: A pulse in a nonlocal bar

constants:
  sharpness: 30

kernel:
  # A formula of the bond length r, the midpoint x, and the horizon delta.
  formula: 32/(sqrt(pi)*delta^3) * exp(-4*r^2/delta^2)
  # support: delta      # a cut-off; by default, where the tail is negligible

initial:                # formulas of x, which must vanish outside the domain
  displacement: exp(-sharpness*x^2)
  velocity: 0
source: 0               # a formula of x and t

domain: [-1, 1]
# ends: {left: fixed, right: open}              # or free, periodic, {displacement: sin(t)}
# density: 1 + 3*step(x)
boundary: {type: exact} # takes any kernel, and reflects nothing
# boundary: {type: pml, thickness: 1, z: 15}    # the layer of Du and Zhang

studies:                # each key names a study and its files
  h-convergence:
    type: h-convergence
    time: 1
    delta: [0.2, 0.1]
    h: [2^-4, 2^-5, 2^-6, 2^-7]
    expect: {order: 2, within: 0.25}
  evolution:
    type: snapshots
    times: [0.5, 1]
    until: 2
    delta: [0.2]
    h: [2^-7]
