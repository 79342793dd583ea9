//! The semi-discrete system, as the steppers see it.

use std::sync::Arc;

use pulp::Arch;

use super::thread_pool::ThreadPool;
use super::worker::Worker;
use crate::Result;
use crate::boundary::{Iterates, Treatment, Treatments};
use crate::force::Force;
use crate::simd::Aligned;
use crate::space::{Diagonal, Layout, Load, Loaded, Locality, LumpedMass, Mass, Observer, UnitMass};

/// q″ + damping·q′ + (restoring force − load)/ρ = steady₀ + t·steady₁.
pub struct System {
    pub layout: Layout,
    /// What finds the restoring force.
    pub pool: ThreadPool,
    pub mass: Arc<dyn Mass>,
    pub load: Option<Box<dyn Load>>,
    pub observer: Box<dyn Observer>,
    /// The rate at each node, the boundary's included.
    pub damping: Diagonal,
    /// A factor on q that is part of the restoring force over ρ, at some of the damped nodes. Verlet steps take
    /// that part as the mean of three levels, which keeps them stable however large it is.
    pub averaged: Diagonal,
    /// The initial displacement and velocity. Parts that are left out are zero.
    pub initial: [Vec<f64>; 2],
    /// An acceleration that is constant in time, and one that grows like t. Either may be empty.
    pub steady: [Vec<f64>; 2],
    /// A displacement under this size is set to zero.
    pub floor: f64,
    pub arch: Arch,
}

impl System {
    /// A system at rest and without a load. Each thread gets one of the `boundary`'s treatments and a copy of the `force`.
    /// The `inverse_density` is that of each node, or is empty if the density is 1.
    pub fn at_rest(
        layout: Layout,
        force: impl Force + Clone + 'static,
        boundary: Treatments,
        inverse_density: Vec<f64>,
        observer: Box<dyn Observer>,
        arch: Arch,
    ) -> Self {
        let lumped = (!inverse_density.is_empty()).then(|| Arc::new(LumpedMass(inverse_density)) as Arc<dyn Mass>);
        let locality = force.locality().zip(boundary.bytes_a_node);
        let locality = locality.map(|(own, bytes)| Locality { bytes: own.bytes + bytes, ..own });
        let worker = |treatment| Worker::new(Box::new(force.clone()), treatment, lumped.clone(), arch);
        let workers = boundary.each.into_iter().map(worker).collect();
        Self {
            layout,
            pool: ThreadPool::new(workers, layout, locality, boundary.auxiliary_starts),
            mass: lumped.unwrap_or(Arc::new(UnitMass)),
            load: None,
            observer,
            damping: boundary.damping,
            averaged: boundary.averaged,
            initial: Default::default(),
            steady: Default::default(),
            floor: 0.0,
            arch,
        }
    }

    pub fn boundary(&mut self) -> &mut dyn Treatment {
        &mut *self.pool.leader().boundary
    }

    /// The number of reals in the boundary's auxiliary variables.
    pub fn auxiliary_len(&mut self) -> usize {
        self.boundary().auxiliary().map_or(0, |variables| variables.count())
    }

    /// Prepares for a pass through some `iterates`, and returns the initial displacement and velocity. If that pass
    /// `is_last`, it gives up its own copy of them.
    pub(super) fn start(&mut self, iterates: Iterates, is_last: bool) -> [Aligned; 2] {
        self.pool.reset();
        self.boundary().begin(iterates);
        self.initial.each_mut().map(|values| {
            let field = self.layout.field(values);
            if is_last {
                *values = Vec::new();
            }
            field
        })
    }

    /// Where the load acts.
    pub(super) fn loaded(&self) -> Loaded {
        self.load
            .as_ref()
            .map(|load| Loaded { entries: load.entries().clone(), shapes: load.shapes().to_vec() })
            .unwrap_or_default()
    }

    /// Writes the [values](Loaded) of the load over the mass at `time`.
    pub fn fill_load(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        if let Some(load) = &mut self.load {
            load.fill(time, out)?;
            load.entries().iter().for_each(|[entries, places]| self.mass.accelerate(entries.start, &mut out[places]));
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
