kernel: {formula: 3*(1 + 0.8*sign(sin(2*pi*x)))/delta^3, support: delta}
domain: [0, 1]
ends: periodic
studies:
  result: {type: dispersion, h: 0.01, delta: 0.03}
