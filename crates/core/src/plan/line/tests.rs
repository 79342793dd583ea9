//! Runs that must not depend on the cache, on the vector instructions or on being resumed.

use num_complex::Complex64;
use pulp::Arch;

use crate::boundary::Rule;
use crate::model::problem::Line;
use crate::plan::Discretisation;
use crate::plan::testing::{Memory, slots};
use crate::time::{Monitor, Operands, System};
use crate::{Absorbing, Boundary, Control, End, InitialForce, Kernel, Layer, Method, Plan, Problem, Scheme, kernel};

/// The values of a run that works within `cache` bytes.
fn solve(plan: &Plan, arch: Arch, cache: usize) -> Vec<f64> {
    let mut monitor = Monitor::new(plan.site.duration, &|_| {});
    monitor.cache = cache;
    monitor.arch = arch;
    let solved = plan.own_run().solve(&Line::bonds(plan).unwrap(), (), &plan.times, monitor).unwrap();
    let values = solved.readings.into_iter().flat_map(|reading| [reading.displacement, reading.velocity]).flatten();
    values.chain([solved.amplitude]).collect()
}

/// The plan's system, and its highest frequency.
fn assemble(plan: &Plan) -> (System, f64) {
    let (system, scales, _) = plan.own_run().assemble(&Line::bonds(plan).unwrap(), (), Arch::new()).unwrap();
    (system, scales.frequency)
}

/// A cache that holds so many `nodes`, for which the plan's grid is cut.
fn small_cache(plan: &Plan, nodes: usize) -> usize {
    let (system, _) = assemble(plan);
    let locality = system.pool.locality().unwrap();
    assert!(system.layout.len > nodes + 2 * 16 * locality.reach);
    nodes * (locality.bytes + 128 * system.layout.parts)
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
            let [tiled, whole] =
                [small_cache(&plan, random.usize(100..130)), 0].map(|cache| solve(&plan, Arch::new(), cache));
            assert!(tiled == whole, "{boundary:?}, step {time_step:?}");
        }
    }
}

#[test]
fn whole_runs_agree_with_the_portable_path() {
    let gamma = kernel::varying(|r, x| 4e3 * (2.0 + x.tanh()) * (-20.0 * r).exp());
    let problem = Problem::new(gamma, [-1.0, 1.0]).unwrap().with_displacement(|x: f64| (-30.0 * x * x).exp());
    for boundary in [Boundary::Pml(Layer::new(1.0, Complex64::new(20.0, 1.0)).unwrap()), Boundary::Exact] {
        let plan = Plan::new(&problem, &boundary, 1.0 / 16.0, &[1.2], &Scheme::default()).unwrap();
        let run = |arch| solve(&plan, arch, 0);
        let portable = run(Arch::Scalar);
        for arch in crate::simd::tests::instruction_sets() {
            assert!(run(arch).iter().zip(&portable).all(|(a, b)| (a - b).abs() < 1e-10), "{arch:?} with {boundary:?}");
        }
    }
}

#[test]
fn a_run_that_is_resumed_changes_no_digit() {
    let mut random = fastrand::Rng::with_seed(2);
    let free = || pulse(kernel::uniform(|r: Complex64| 3.2e4 * (-40.0 * r).exp()));
    let driven = free().with_source(|x: f64, t: f64| (-40.0 * x * x).exp() * (9.0 * t).sin());
    let layer = |absorption: Complex64| Layer::new(1.0, absorption).unwrap();
    let fixed = Scheme { time_step: Some(0.01), ..Scheme::default() };
    let papers = Scheme { method: Method::TalbotVerlet, ..fixed.clone() };
    // Between them they take every stepper, and every boundary that holds something.
    let runs = [
        (free(), Boundary::Exact, Scheme::default()),
        (free(), Boundary::Exact, fixed.clone()),
        (driven.clone(), Boundary::Exact, Scheme::default()),
        (driven.clone(), Boundary::Pml(layer(20.0.into())), Scheme::default()),
        (free(), Boundary::Pml(layer(Complex64::new(20.0, 1.0))), fixed.clone()),
        (free(), Boundary::Pml(layer(20.0.into())), papers),
        (driven.with_density(|x: f64| 2.0 + (5.0 * x).tanh()), Boundary::Absorbing(Absorbing::default()), fixed),
    ];
    for (problem, boundary, scheme) in runs {
        let plan = Plan::new(&problem, &boundary, 1.0 / 16.0, &[0.0, 1.7, 0.4321], &scheme).unwrap();
        let run = |memories: &[Memory; 3]| {
            let checkpoints = slots(memories);
            format!("{:?}", plan.run_with(Control { checkpoints, ..Control::default() }).unwrap())
        };
        for _ in 0..3 {
            let first: [Memory; 3] = Default::default();
            let whole = run(&first);
            let second = first.map(|memory| memory.interrupted(&mut random));
            assert!(second[0].offered.is_some() && run(&second) == whole, "{boundary:?}, {scheme:?}");
        }
    }
}

#[test]
fn progress_rises_through_all_the_passes_and_runs() {
    let driven = pulse(kernel::uniform(|r: Complex64| 3.2e4 * (-40.0 * r).exp()))
        .with_source(|x: f64, t: f64| (-40.0 * x * x).exp() * (9.0 * t).sin());
    for boundary in [Boundary::Exact, Boundary::Absorbing(Absorbing::default())] {
        let shares = std::cell::RefCell::new(Vec::new());
        let plan = Plan::new(&driven, &boundary, 1.0 / 16.0, &[1.7], &Scheme::default()).unwrap();
        plan.run_with_progress(&|share| shares.borrow_mut().push(share)).unwrap();
        let shares = shares.into_inner();
        assert!(shares.windows(2).all(|pair| pair[1] > pair[0] - 1e-12), "{boundary:?}");
        assert!(shares[shares.len() / 4] < 0.5 && (shares[shares.len() - 1] - 1.0).abs() < 1e-12, "{boundary:?}");
    }
}

/// The largest real part of an eigenvalue of the first-order system, over its highest frequency.
fn fastest_growth(plan: &Plan) -> f64 {
    let (mut system, frequency) = assemble(plan);
    let len = system.layout.len;
    let whole = system.layout.whole();
    let column = |unit: usize| {
        let state: Vec<f64> = (0..3 * len).map(|entry| f64::from(entry == unit)).collect();
        let [q, w, auxiliary] = [0, 1, 2].map(|part| &state[part * len..][..len]);
        let mut force = vec![0.0; len];
        let mut rate = vec![0.0; len];
        let operands = Operands { q: &mut q.to_vec(), state: &[], auxiliary };
        system.pool.leader().add_restoring(whole, operands, 1.0, &mut force);
        system.boundary().auxiliary().unwrap().advance(
            whole,
            Rule::Series { factor: 1.0, shift: 0.0 },
            [q, w],
            auxiliary,
            &mut rate,
        );
        let acceleration = (0..len).map(|node| -force[node] - system.damping.at(node).re * w[node]);
        w.iter().copied().chain(acceleration).chain(rate).collect()
    };
    let columns: Vec<Vec<f64>> = (0..3 * len).map(column).collect();
    let eigenvalues = faer::Mat::from_fn(3 * len, 3 * len, |row, column| columns[column][row]).eigenvalues().unwrap();
    eigenvalues.iter().map(|value| value.re).fold(0.0, f64::max) / frequency
}

#[test]
fn the_absorbing_layer_has_no_growing_mode() {
    let cut =
        |shape: fn(f64) -> f64| pulse(kernel::uniform(move |r| (20.0 * shape(r.re / 0.6)).into()).cut_off_at(0.6));
    let problems = [
        cut(|s| (-9.0 * s * s).exp()),
        cut(|_| 1.0),
        cut(|s| 1.0 - s),
        cut(|s| 1.0 / s),
        cut(|s| 1.0 - 1.2 * s),
        cut(|_| 1.0).with_ends([End::Free, End::Open]).unwrap(),
        cut(|_| 1.0).with_density(|x: f64| 2.0 + (5.0 * x).sin()).with_damping(|x: f64| 0.01 * x * x),
        pulse(kernel::varying(|_, x| 10.0 * (2.0 + (5.0 * x).sin())).cut_off_at(0.6)),
    ];
    for (index, problem) in problems.iter().enumerate() {
        let boundary = Boundary::Absorbing(Absorbing::default().with_thickness(1.6).unwrap());
        let growth = fastest_growth(&Plan::new(problem, &boundary, 0.2, &[1.0], &Scheme::default()).unwrap());
        // A double eigenvalue at zero moves by the root of the rounding.
        assert!(growth < 1e-7, "case {index} grows at {growth:e} of its highest frequency");
    }
}
