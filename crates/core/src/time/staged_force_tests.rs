//! A force with a stage and a state of its own, against the closed form of its motion.

use std::f64::consts::PI;
use std::num::NonZeroUsize;
use std::ops::Range;

use pulp::Arch;
use sprs::{CsMat, TriMat};

use super::{Monitor, Scales, System, choose};
use crate::boundary::{Passive, Steps, Treatment, Treatments};
use crate::force::{Force, Request};
use crate::parallel::with_threads;
use crate::space::{Diagonal, Ghosts, Layout, Locality, Observer, Reading, Segment};
use crate::{Result, peak};

const NODES: usize = 600;
const MODE: f64 = 37.0 * PI / (NODES + 1) as f64;
const DURATION: f64 = 50.0;

/// The second difference of a `field` at a `node`, with zero beyond the ends.
fn curvature(field: &[f64], segment: Segment, node: usize) -> f64 {
    let value = |node: usize| if node < NODES { field[segment.held.place(node)] } else { 0.0 };
    value(node.wrapping_sub(1)) - 2.0 * value(node) + value(node + 1)
}

/// A beam on two hinges. Its one stage finds the bending moment, and the force is the curvature of that.
#[derive(Clone)]
struct Beam {
    is_linear: bool,
}

impl Force for Beam {
    fn locality(&self) -> Option<Locality> {
        Some(Locality { reach: 1, bytes: 0, repeats_work: false, least_rows: 8, is_ring: false })
    }

    fn state_fields(&self) -> usize {
        1
    }

    fn stages(&self) -> usize {
        1
    }

    fn prepare(&mut self, _stage: usize, segment: Segment, q: &[f64], state: &mut [&mut [f64]]) {
        for node in segment.nodes() {
            state[0][segment.held.place(node)] = curvature(q, segment, node);
        }
    }

    fn add(&mut self, request: &mut Request, _ghosts: Ghosts) {
        for (out, node) in request.out.iter_mut().zip(request.segment.nodes()) {
            *out += request.scale * curvature(request.state[0], request.segment, node);
        }
    }

    fn is_linear(&self) -> bool {
        self.is_linear
    }

    fn matrix(&self) -> Option<CsMat<f64>> {
        let mut curvature = TriMat::new((NODES, NODES));
        for node in 0..NODES {
            let near = node.saturating_sub(1)..NODES.min(node + 2);
            near.for_each(|other| curvature.add_triplet(node, other, if other == node { -2.0 } else { 1.0 }));
        }
        let curvature: CsMat<f64> = curvature.to_csr();
        self.is_linear.then(|| &curvature * &curvature)
    }
}

struct AllNodes;

impl Observer for AllNodes {
    fn nodes(&self) -> Range<usize> {
        0..NODES
    }

    fn reduces(&self) -> bool {
        false
    }

    fn amplitude(&self, _time: f64, q: &[f64]) -> f64 {
        peak(q)
    }

    fn read(&mut self, _frame: usize, _time: f64, [q, _]: [&[f64]; 2]) -> Result<Reading> {
        Ok(Reading { displacement: q.to_vec(), ..Reading::default() })
    }
}

fn mode() -> Vec<f64> {
    (1..=NODES).map(|node| (MODE * node as f64).sin()).collect()
}

/// The final displacement of a beam that starts in one of its modes.
fn solve(beam: Beam, step: Option<f64>, threads: usize, cache: usize) -> Result<Vec<f64>> {
    with_threads(NonZeroUsize::new(threads).unwrap(), || {
        let arch = Arch::new();
        let layout = Layout { len: NODES, parts: 1, row_len: 1 };
        let treatments = (0..threads).map(|_| Box::new(Passive) as Box<dyn Treatment>).collect();
        let boundary = Treatments::new(treatments, Diagonal::default());
        let mut system = System::at_rest(layout, beam, boundary, Vec::new(), Box::new(AllNodes), arch);
        system.initial[0] = mode();
        let scales = Scales {
            duration: DURATION,
            frequency: 4.0,
            damping: 0.0,
            poles: Vec::new(),
            steps: Steps::Any,
            is_boundary_inexact: false,
            spacing: 1.0,
            speed: 1.0,
            load: None,
            tolerance: 1e-8,
            has_large_fields: true,
        };
        let mut monitor = Monitor::new(DURATION, &|_| {});
        monitor.cache = cache;
        let (mut readings, _) = choose(step, &scales).run(&scales, &mut system, &[DURATION], &mut monitor)?;
        Ok(readings.remove(0).displacement)
    })
}

#[test]
fn a_force_with_stages_moves_as_its_closed_form_on_any_threads_and_tiles() {
    let solve = |step, threads, cache| solve(Beam { is_linear: true }, step, threads, cache).unwrap();
    let frequency = 4.0 * (0.5 * MODE).sin().powi(2);
    for step in [None, Some(0.01)] {
        // Verlet steps turn a mode by 2 asin(ωτ/2) each.
        let seen = step.map_or(frequency, |step: f64| 2.0 * (0.5 * frequency * step).asin() / step);
        let whole = solve(step, 1, usize::MAX >> 8);
        let errors: Vec<f64> = whole.iter().zip(mode()).map(|(q, mode)| q - mode * (seen * DURATION).cos()).collect();
        assert!(peak(&errors) < 1e-10, "step {step:?}: {}", peak(&errors));
        assert!(solve(step, 1, 4000) == whole && solve(step, 3, 9000) == whole, "step {step:?}");
    }
}

#[test]
fn the_series_refuses_a_force_that_is_not_linear() {
    let solve = |step| solve(Beam { is_linear: false }, step, 1, 0);
    assert!(matches!(solve(None), Err(crate::Error::Unsupported(_))) && solve(Some(0.1)).is_ok());
}
