title: "δ → 0: ∂ₜ²q ≠ 𝛿 c₀ ± 5 µm, ½ Å ℝ; Erdős, Gauß, Łukasz, Nguyễn, ą x̂ «ά» Волна 波 🌊 \\end{table} 5% $a_b^c & #1 ~ <|>"
kernel:
  formula: a_very_long_name_for_a_coefficient_that_no_column_could_hold_WWWWWWWWWWWWWWWWWWWWWWWW * 3/delta^3
  support: delta
  coefficients: {a_very_long_name_for_a_coefficient_that_no_column_could_hold_WWWWWWWWWWWWWWWWWWWWWWWW: 1, ρ: 2}
initial: {displacement: exp(-40*x^2)}
domain: [-1, 1]
studies:
  wide:
    type: h-convergence
    time: 0.5
    delta: [0.5, 0.45, 0.4, 0.35, 0.3, 0.25, 0.2, 0.15, 0.123456]
    h: [1/16, 1/24, 1/32, 1/48, 1/64, 1/96]
  cited:
    type: h-convergence
    time: 0.5
    delta: 0.5
    h: [1/16, 1/32]
    published:
      errors: [1e-3, 2.5e-4]
      source: >-
        doi:10.0000/0123456789012345678901234567890123456789012345678901234567890123456789012345678901234567890123456789
        Нелокальное волновое уравнение на неограниченной области, таблица 2
  long:
    type: snapshots
    times: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2]
    delta: [0.5, 0.25]
    h: [1/32, 1/48]
  wide and long:
    type: boundary-comparison
    time: 2
    delta: 0.25
    h: 1/32
    boundaries:
      - type: sponge
        thickness: [0.25, 0.5, 1]
        z: [1, 2, 4, 8, 16, 32]
        profile: 0.25*depth^2+0.25*depth^3+0.25*depth^4+0.25*sin(pi*depth/2)^2*exp(depth-1)
      - exact
  medium: {type: medium, delta: [0.5, 0.25]}
