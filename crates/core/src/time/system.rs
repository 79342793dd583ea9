//! The semi-discrete system, as the steppers see it.

use std::ops::Range;

use pulp::Arch;

use super::tiling::{CACHE, Tiling};
use crate::boundary::Treatment;
use crate::space::{Layout, Load, Mass, Observer, Operator, Segment};
use crate::{Complex64, Error, Result, peak};

/// q″ + damping·q′ + (restoring force − load)/ρ = steady₀ + t·steady₁.
pub struct System {
    pub layout: Layout,
    pub operator: Box<dyn Operator>,
    pub mass: Box<dyn Mass>,
    pub boundary: Box<dyn Treatment>,
    pub load: Option<Box<dyn Load>>,
    pub observer: Box<dyn Observer>,
    /// The rate at each node, the boundary's included; empty if there is none.
    pub damping: Vec<Complex64>,
    /// The initial displacement and velocity. Parts that are left out are zero.
    pub initial: [Vec<f64>; 2],
    /// An acceleration that is constant in time, and one that grows like t. Either may be empty.
    pub steady: [Vec<f64>; 2],
    pub arch: Arch,
}

impl System {
    /// The order in which to visit the grid.
    pub fn tiling(&self, monitor: &Monitor) -> Tiling {
        Tiling::new(self.layout, self.operator.locality(), self.boundary.bytes_a_node(), monitor.cache)
    }

    /// Writes the restoring force over the mass on a `segment` into `out`, which may be spoilt elsewhere.
    pub(super) fn restoring(&mut self, segment: Segment, q: &[f64], auxiliary: &[f64], out: &mut [f64]) {
        self.boundary.force(&mut *self.operator, segment, q, auxiliary, out);
        segment.entries(out.len()).for_each(|at| self.mass.accelerate(at.start, &mut out[at]));
    }

    /// The entries of a field that the load acts on.
    pub(super) fn loaded(&self) -> Range<usize> {
        self.load.as_ref().map_or(0..0, |load| load.entries())
    }

    /// Writes the load over the mass at `time`, on those entries.
    pub(super) fn fill_load(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        if let Some(load) = &mut self.load {
            load.fill(time, out)?;
            self.mass.accelerate(load.entries().start, out);
        }
        Ok(())
    }

    /// Whether the load has a stage that lasts under `length`.
    pub(super) fn has_stage_under(&self, length: f64) -> bool {
        self.load.as_ref().is_some_and(|load| load.stages().has_shorter_than(length))
    }

    /// The share of the load by which it varies erratically in time.
    pub(super) fn noise(&self) -> f64 {
        self.load.as_ref().map_or(0.0, |load| load.noise())
    }
}

/// What watches a run: for its amplitude, for blow-up, and to tell its progress.
pub struct Monitor<'a> {
    /// The largest displacement inside the domain so far.
    pub amplitude: f64,
    /// The bytes that the run should try to work within.
    pub cache: usize,
    duration: f64,
    progress: &'a dyn Fn(f64),
}

impl<'a> Monitor<'a> {
    pub fn new(duration: f64, progress: &'a dyn Fn(f64)) -> Self {
        Self { amplitude: 0.0, cache: CACHE, duration, progress }
    }

    /// Takes in the displacement `q` of a `system` at `time`.
    pub fn observe(&mut self, system: &mut System, time: f64, q: &[f64]) -> Result<()> {
        if !peak(q).is_finite() {
            return Err(Error::BlewUp { time });
        }
        self.amplitude = self.amplitude.max(system.observer.amplitude(time, q));
        system.boundary.observe(time, q, self.amplitude)?;
        (self.progress)((time / self.duration).min(1.0));
        Ok(())
    }
}
