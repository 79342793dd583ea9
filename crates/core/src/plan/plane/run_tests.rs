//! Runs that must not depend on the threads, the cache, the vector instructions or being resumed.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Arc;

use pulp::Arch;

use crate::error::Quantity;
use crate::parallel::with_threads;
use crate::plan::run::Solved;
use crate::plan::testing::{Memory, slots};
use crate::plane::End::{Fixed, Free, Open, Periodic};
use crate::plane::{Control, Crack, Frame, Hole, Model, Plan, Problem, Side, kernel};
use crate::space::plane::observer::{Target, interpolation};
use crate::time::Monitor;
use crate::{Absorbing, Boundary, Layer, Scheme};

const DOMAIN: [[f64; 2]; 2] = [[0.0, 20.0], [0.0, 150.0]];
const RECEIVERS: [[f64; 2]; 4] = [[3.3, 0.4], [19.5, 75.2], [10.0, 149.7], [0.2, 50.0]];

/// A plan with a seeded mixture of features, on a grid that is high enough for several subdomains.
fn plan(random: &mut fastrand::Rng, checks: bool) -> Plan {
    let model = [Model::Scalar, Model::Elastic][random.usize(..2)];
    let horizon = [0.4, 1.5, 2.5, 4.2][random.usize(..4)];
    let scale = 4.0 / f64::powi(horizon, 4);
    let problem = match random.usize(..4) {
        0 => Problem::new(
            model,
            kernel::varying(move |_, _, y| scale * (1.0 + 0.5 * (0.1 * y.clamp(0.0, 150.0)).sin())).cut_off_at(horizon),
            DOMAIN,
        ),
        _ => Problem::new(model, kernel::uniform(move |_| scale).cut_off_at(horizon), DOMAIN),
    };
    let sides = [
        [Open; 4],
        [Periodic; 4],
        [Open, Open, Periodic, Periodic],
        [Periodic, Periodic, Open, Fixed],
        [Free, Open, Fixed, Open],
        [Fixed, Free, Free, Fixed],
    ];
    let ends = Side::ALL.into_iter().zip(sides[random.usize(..sides.len())]);
    let bumps = |x: f64, y: f64| {
        [12.0, 48.0, 77.0, 101.0, 138.0].map(|at| (-0.2 * ((x - 10.0).powi(2) + (y - at).powi(2))).exp()).iter().sum()
    };
    let mut problem = ends
        .fold(problem.unwrap(), |problem, (side, end)| problem.with_end(side, end))
        .with_displacement(model.components()[0], bumps);
    if random.bool() {
        problem = problem
            .with_crack(Crack::new([6.5, 60.2], [8.5, 90.3]).unwrap())
            .with_hole(Hole::new([14.0, 45.0], 2.2).unwrap());
    }
    problem = match random.usize(..5) {
        0 => problem.with_density(|_: f64, y: f64| 1.5 + 0.4 * (0.2 * y.clamp(0.0, 150.0)).cos()),
        1 => problem.with_damping(|_, _| 0.05),
        2 => problem.with_load([9.3, 74.6], model.components()[0], |t: f64| t.sin()),
        3 => problem.with_source(model.components()[0], move |x: f64, y: f64, t: f64| bumps(x, y) * t.sin()),
        _ => problem,
    };
    let boundary = match random.usize(..4) {
        0 => Boundary::Sponge(Layer::new(5.0, 1.0).unwrap()),
        _ => Boundary::Absorbing(Absorbing::default().with_thickness(9.0).unwrap()),
    };
    let scheme = Scheme { time_step: random.bool().then_some(0.1), measures_time_error: checks, ..Scheme::default() };
    Plan::new(&problem, &boundary, 1.0, &[0.0, 3.33, 7.0, 12.05], &scheme).unwrap()
}

/// All that a run gives at the receivers.
fn solve(plan: &Plan, threads: usize, cache: usize, arch: Arch) -> Vec<f64> {
    let bonds = Arc::new(plan.bonds().unwrap());
    let target =
        Target::Receivers(RECEIVERS.map(|point| interpolation(&bonds, Quantity::Receiver, point, 4).unwrap()).to_vec());
    with_threads(NonZeroUsize::new(threads).unwrap(), || {
        let mut monitor = Monitor::new(1.0, &|_| {});
        monitor.cache = cache;
        monitor.arch = arch;
        let Solved { readings, amplitude, estimate } =
            plan.own_run().solve(&bonds, target, &plan.times, monitor).unwrap();
        let values = readings.into_iter().flat_map(|one| [one.displacement, one.velocity, vec![one.energy]]).flatten();
        values.chain([amplitude, estimate.echo]).collect()
    })
}

#[test]
fn threads_and_tiles_change_no_digit_and_vector_instructions_only_the_last() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..24 {
        let plan = plan(&mut random, false);
        let whole = solve(&plan, 1, usize::MAX >> 8, Arch::new());
        for threads in [1, random.usize(2..5)] {
            assert!(
                solve(&plan, threads, random.usize(..400_000), Arch::new()) == whole,
                "{threads} threads: {:?}",
                plan.site.problem
            );
        }
        let sets = crate::simd::tests::instruction_sets();
        let other = solve(&plan, 1, 0, sets[if sets.len() > 2 && random.bool() { 2 } else { 0 }]);
        assert!(
            other.iter().zip(&whole).all(|(a, b)| (a - b).abs() < 1e-11 * (1.0 + b.abs())),
            "{:?}",
            plan.site.problem
        );
    }
}

#[test]
fn a_run_that_is_resumed_on_other_threads_changes_no_digit() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut resumed = 0;
    for _ in 0..8 {
        let plan = plan(&mut random, true);
        let takes_frames = random.bool();
        let run = |memories: &[Memory; 3], threads: usize| {
            let checkpoints = slots(memories);
            let control = Control { threads: NonZeroUsize::new(threads).unwrap(), checkpoints, ..Control::default() };
            let mut frames = Vec::new();
            if !takes_frames {
                return plan.traces_with(&RECEIVERS, control).map(|traces| (traces.frames, traces.outcome)).unwrap();
            }
            let keep = |frame| {
                frames.push(frame);
                ControlFlow::Continue(())
            };
            let mut outcome = plan.frames_with(keep, control).unwrap();
            outcome.estimate.scheme = 0.0;
            (frames, outcome)
        };
        let first: [Memory; 3] = Default::default();
        let whole = run(&first, 1);
        let second = first.map(|memory| memory.interrupted(&mut random));
        resumed += usize::from(second[0].offered.is_some());
        let rest = run(&second, 2);
        assert!(!rest.0.is_empty() && whole.0.ends_with(&rest.0) && rest.1 == whole.1, "{:?}", plan.site.problem);
        assert!(takes_frames || rest.0.len() == whole.0.len());
    }
    assert!(resumed > 5);
}

#[test]
fn a_run_that_the_caller_steps_equals_one_that_the_plan_carries_out() {
    let mut random = fastrand::Rng::with_seed(3);
    let fixed = std::iter::repeat_with(|| plan(&mut random, false)).filter(|plan| plan.site.scheme.time_step.is_some());
    for plan in fixed.take(3) {
        let mut expected = None;
        let keep = |frame: Frame| {
            if frame.time == 7.0 {
                expected = Some(frame);
            }
            ControlFlow::Continue(())
        };
        plan.frames(keep).unwrap();
        let expected = expected.unwrap();

        let mut simulation = plan.start().unwrap();
        (0..70).for_each(|_| simulation.step().unwrap());
        let frame = simulation.frame().unwrap();
        assert_eq!((frame.index, simulation.nodes()), (70, plan.nodes()));
        assert!(frame.displacement == expected.displacement && frame.velocity == expected.velocity);
        assert!(frame.energy == expected.energy && frame.energy > 0.0);
    }
}
