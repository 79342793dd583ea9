//! Runs in tiles, against the same runs over the whole grid at once.

use num_complex::Complex64;
use pulp::Arch;

use super::Run;
use crate::{Boundary, InitialForce, Kernel, Layer, Plan, Problem, Scheme, kernel};

/// The record and the amplitude of a run whose cache holds so many `rows`, and its steps a pass.
fn solve(plan: &Plan, rows: usize) -> (Vec<f64>, usize) {
    let mut run = Run::new(plan, Arch::new(), rows * plan.bytes_a_row(), &|_| {}).unwrap();
    let mut values = run.step_through().unwrap().0.values;
    values.push(run.monitor.amplitude);
    (values, run.system.sweep.steps)
}

/// The largest difference between a tiled and a whole run.
fn tiling_error(plan: &Plan, rows: usize) -> f64 {
    let ((tiled, steps), (whole, single)) = (solve(plan, rows), solve(plan, 0));
    assert!(steps > 1 && single == 1, "{rows} rows of {} nodes give {steps} steps a pass", plan.grid.len());
    tiled.iter().zip(&whole).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

fn pulse(kernel: impl Kernel + 'static) -> Problem {
    Problem::new(kernel, [-1.0, 1.0]).unwrap().with_displacement(|x: f64| (-40.0 * (x - 0.1).powi(2)).exp())
}

#[test]
fn tiles_change_no_digit() {
    let mut random = fastrand::Rng::with_seed(1);
    let gaussian = |r: Complex64| 8e7 * (-16e4 * r * r).exp();
    let varying = || pulse(kernel::varying(move |r, x| (2.0 + (4.0 * x).tanh()) * gaussian(r)));
    let layer = |absorption: Complex64| Layer::new(1.0, absorption).unwrap();
    let boundaries = [
        Boundary::Pml(layer(20.0.into())),
        Boundary::Pml(layer(Complex64::new(20.0, 1.0))),
        Boundary::Sponge(layer(5.0.into())),
        Boundary::Exact,
    ];
    for (boundary, time_step) in boundaries.iter().flat_map(|boundary| [(boundary, None), (boundary, Some(1.5e-3))]) {
        let uniform = || pulse(kernel::uniform(gaussian));
        let driven = uniform().with_source(|x: f64, t: f64| (-40.0 * x * x).exp() * (9.0 * t).sin());
        for problem in [uniform(), varying(), driven] {
            let initial_force = if random.bool() { InitialForce::Integral } else { InitialForce::Discrete };
            let scheme = Scheme { time_step, initial_force, ..Scheme::default() };
            let plan = Plan::new(&problem, boundary, 1.0 / 160.0, &[0.0, 0.4321, 1.7], &scheme).unwrap();
            let rows = random.usize(100..130);
            assert_eq!(tiling_error(&plan, rows), 0.0, "{boundary:?}, step {time_step:?}, {rows} rows");
        }
    }
}
