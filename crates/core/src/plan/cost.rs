//! Estimates of a run's memory and work, from its sizes alone.

use super::{Plan, Stepping};
use crate::discretization::bonds::span;
use crate::{Boundary, Result, Scheme};

const REAL: f64 = 8.0;
/// Fields held for each node by a time solver.
const FIELDS: f64 = 24.0;
/// Bytes for the kernel's profiles at the two midpoints of a node.
const PROFILES: f64 = 400.0;
/// Operations for one value of a stretched kernel, and the quadrature nodes of a wide bond.
const KERNEL_VALUE: f64 = 100.0;
const NODES_A_BOND: f64 = 8.0;
/// The quadrature nodes at a midpoint, however few its bonds.
const NODES_A_MIDPOINT: f64 = 40.0;
/// Operations to apply a wide stencil by FFT, for each node.
const FFT_STENCIL: f64 = 400.0;
/// Operations and bytes of the exact boundary, for each ghost node and iterate.
const GHOST_WORK: f64 = 1500.0;
const GHOST_MEMORY: f64 = 150.0;
/// A run also holds a blank record. From this many bytes on, allocators leave that untouched, and it takes no room.
const UNTOUCHED: f64 = 3.4e7;
/// Extrapolation usually takes steps 1, 2, …, 16 times as fine as its first.
const EXTRAPOLATION: f64 = 31.0;
/// Operations a second that the hot loops sustain on a core with wide vectors.
const RATE: f64 = 1.8e10;
/// Seconds for a step however small; for a value of a frame, and for adding an iterate to it; and for a value of
/// the source.
const STEP_SECONDS: f64 = 5e-7;
const FRAME_SECONDS: f64 = 3e-8;
const ITERATE_SECONDS: f64 = 1e-9;
const SOURCE_SECONDS: f64 = 5e-9;
/// Seconds for examining a varying medium or a source, and for designing a layer.
const SURVEY_SECONDS: f64 = 5e-3;
const DESIGN_SECONDS: f64 = 1e-2;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Products with the operator.
    pub steps: f64,
    /// The most bytes, and those that are likely if the steps need no more refining than usual.
    pub memory: f64,
    pub likely_memory: f64,
    pub work: f64,
    pub seconds: f64,
}

/// Refuses a mesh that is too large even to plan for, of `nodes` with bonds over `span` cells.
pub fn admit_mesh(nodes: f64, span: f64, scheme: &Scheme) -> Result<()> {
    /// Bytes for each bond while its stencil and its spectrum are found.
    const BOND: f64 = 4096.0;
    scheme.limits.admit(nodes * FIELDS * REAL + span * BOND, nodes * span)
}

impl Plan {
    /// About how many bytes a step works on for two nodes, one in each layer.
    pub(crate) fn bytes_a_row(&self) -> usize {
        let (span, uniform) = (span(self.reach, self.grid.spacing) as f64, self.problem.kernel().is_uniform());
        let poles = self.design.as_ref().map_or(0.0, |design| design.poles().len() as f64);
        let matrices = if uniform { 2.0 * poles * (span + 5.0) } else { 4.0 * (poles * (span + 5.0) + span) };
        (REAL * (matrices + 2.0 * self.parts() * (FIELDS + 8.0 * poles))) as usize
    }

    /// 1 if fields are real, and 2 if they are complex.
    fn parts(&self) -> f64 {
        if self.boundary.layer().is_some_and(|layer| layer.absorption().im != 0.0) { 2.0 } else { 1.0 }
    }

    pub(crate) fn cost(&self) -> Cost {
        let (nodes, span) = (self.grid.len() as f64, span(self.reach, self.grid.spacing) as f64);
        let uniform = self.problem.kernel().is_uniform();
        let (parts, frames) = (self.parts(), self.times.len() as f64);
        let (steps, longest_run, records) = match self.stepping {
            Stepping::Chebyshev => {
                let terms = self.series(self.frequency).terms(self.duration);
                (terms, terms, 2.0)
            }
            Stepping::Fixed(step) => (self.duration / step, self.duration / step, 3.0),
            Stepping::Extrapolated => {
                let first = self.duration / self.coarsest_step(self.frequency);
                (EXTRAPOLATION * first, (crate::time_solvers::richardson::HALVINGS as f64).exp2() * first, 12.0)
            }
        };

        let recorded = if self.boundary.layer().is_some() { nodes } else { self.grid.cells as f64 };
        let mut memory = REAL * parts * (FIELDS * nodes + 2.0 * records * frames * recorded);
        memory += (2.0 * REAL * parts * frames * recorded).min(UNTOUCHED);
        let mut step_work = parts * nodes * (FIELDS + if uniform { FFT_STENCIL.min(4.0 * span) } else { 4.0 * span });
        let mut setup = 0.0;
        // What is counted, but unlikely to be needed: bytes, and operations in each step.
        let (mut spare_memory, mut spare_work) = (0.0, 0.0);
        if !uniform {
            memory += nodes * (PROFILES + REAL * (2.0 * span + 1.0));
            setup += nodes * KERNEL_VALUE * (NODES_A_BOND * span + 20.0 * NODES_A_MIDPOINT);
        }
        if self.stepping == Stepping::Chebyshev {
            memory += REAL * frames * self.series(self.frequency).most_terms() as f64;
        }
        if matches!(self.boundary, Boundary::Exact) {
            memory += 2.0 * span * longest_run * GHOST_MEMORY;
            step_work += 2.0 * span * (GHOST_WORK + 4.0 * span);
            spare_memory = 2.0 * span * (longest_run - 0.5 * steps) * GHOST_MEMORY;
            spare_work = 2.0 * span * (4.0 * span - GHOST_WORK).max(0.0);
        }
        if let Some(design) = &self.design {
            let (poles, layer_nodes) = (design.poles().len() as f64, self.grid.padding as f64);
            let distinct = if uniform && self.talbot.is_none() { 1.0 } else { 2.0 };
            let quadrature_nodes = distinct * layer_nodes * (NODES_A_BOND * span + 2.0 * NODES_A_MIDPOINT);
            setup += quadrature_nodes * design.contour.poles.len() as f64 * KERNEL_VALUE;
            if self.talbot.is_some() {
                memory += 2.0 * REAL * poles * nodes * (span + 2.0);
                step_work += poles * nodes * (16.0 * span + 24.0);
            } else {
                memory +=
                    2.0 * REAL * poles * (distinct * layer_nodes * (span + 5.0) + 8.0 * parts * (layer_nodes + span));
                step_work += 2.0 * parts * poles * layer_nodes * (8.0 * (span + 4.0) + 24.0);
            }
        }
        // The paper's algorithm gets through its counted operations about twice as fast.
        let rate = if self.talbot.is_some() { 2.0 * RATE } else { RATE };
        let seconds =
            (setup + (steps + frames) * (step_work - spare_work)) / rate + self.overhead(steps, parts * recorded);
        let own =
            Cost { steps, memory, likely_memory: memory - spare_memory, work: setup + steps * step_work, seconds };
        self.yardstick.as_ref().map(|plan| plan.cost()).map_or(own, |other| Cost {
            steps,
            // The other run's frames are held during this one.
            memory: other.memory.max(own.memory + 3.0 * REAL * frames * recorded),
            likely_memory: other.likely_memory.max(own.likely_memory),
            work: own.work + other.work,
            seconds: own.seconds + other.seconds,
        })
    }

    /// The seconds that go into anything but the hot loops, for so many `steps` and `values` in a frame.
    fn overhead(&self, steps: f64, values: f64) -> f64 {
        let (frames, driven) = (self.times.len() as f64, self.problem.has_source());
        let series = self.series(self.frequency);
        // How many iterates go into each frame, and how often the source is evaluated.
        let (iterates, instants) = match self.stepping {
            Stepping::Chebyshev => (0.6 * series.terms(series.window), steps.max(self.duration / self.crossing_time())),
            Stepping::Fixed(_) => (10.0, steps),
            Stepping::Extrapolated => (60.0, 5.0 * steps),
        };
        let mut seconds = steps * STEP_SECONDS + frames * values * (iterates * ITERATE_SECONDS + FRAME_SECONDS);
        seconds += if self.problem.kernel().is_uniform() { 0.0 } else { SURVEY_SECONDS };
        seconds += if self.design.is_some() { DESIGN_SECONDS } else { 0.0 };
        seconds + if driven { SURVEY_SECONDS + instants * self.grid.cells as f64 * SOURCE_SECONDS } else { 0.0 }
    }
}
