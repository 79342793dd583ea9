# For `cargo xtask vtk`: a field with no symmetry, on a domain that is not square, and receivers on its nodes.
model: elastic
kernel: {formula: 9/(pi*delta^3*r), support: delta}
initial: {displacement: {x: exp(-40*(x - 0.1)^2 - 70*(y - 1.05)^2)}}
domain: {x: [-1, 1], y: [0.4, 1.8]}
ends: {top: free}
studies:
  field: {type: snapshots, times: [0.3, 0.1], delta: 0.15, h: 0.05, reference: none}
  traces: {type: receivers, at: [[0.3, 1], [-0.1, 1.2], [1, 0.4]], times: [0.1, 0.3], delta: 0.15, h: 0.05, reference: none}
