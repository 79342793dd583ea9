# An nlpml experiment in the plane. `nlpml check FILE` shows the plan, and `nlpml run FILE` runs it.
# Any number may be a formula, such as 2^-4.
title: A pulse meets a crack

model: elastic          # or scalar, whose data are single formulas

kernel:
  # A formula of the bond length r, the midpoint x and y, and the horizon delta.
  # This one is a plate in plane stress, with a Young's modulus of 1.
  formula: 9/(pi*delta^3*r)
  support: delta
density: 1              # a formula of x and y

initial:                # formulas of x and y, which must vanish beyond the open sides
  displacement: {x: exp(-60*((x + 0.3)^2 + y^2)), y: 0}
# loads: [{at: [0, 0.2], force: {x: 0, y: sin(10*t)}}]

domain: {x: [-1, 1], y: [-1, 1]}
cracks: [{from: [0.21, -0.31], to: [0.21, 0.31]}]       # best midway between nodes
# holes: [{centre: [0, 0.5], radius: 0.1}]
# ends: {top: free}     # left, right, bottom and top are open unless they are named here
boundary: {type: absorbing, reflection: 1e-3}

studies:                # each key names a study and its files
  field:                # pictures, an animation, and field.pvd for ParaView
    type: snapshots
    times: [0.3, 0.6, 0.9]
    until: 1.5
    delta: 0.06
    h: 0.02
    reference: none     # `auto` would solve it on finer meshes too, to estimate the error
  traces:
    type: receivers
    at: [[0, 0], [0.5, 0], [0.5, 0.5]]
    times: {from: 0, to: 1.5, step: 0.01}
    delta: 0.06
    h: 0.02
    reference: none
