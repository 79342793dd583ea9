//! Turning a problem into the sizes and settings of a run, or refusing it; and carrying it out.
//!
//! The files here serve every dimension. The folders `line` and `plane` lay out the mesh, price it and assemble it,
//! which is what [`Discretisation`] asks of them.

mod control;
mod cost;
pub mod line;
pub mod plane;
mod run;
mod simulation;
mod summary;
#[cfg(test)]
mod testing;

use std::sync::Arc;

use pulp::Arch;
use sprs::CsMat;

pub use self::control::Control;
use self::cost::Cost;
pub use self::simulation::Simulation;
pub use self::summary::Summary;
use crate::boundary::{Bounded, Exterior, Site};
use crate::error::{Quantity, Reason};
use crate::force::Force;
use crate::space::Reading;
use crate::time::System;
use crate::{Error, Result};

/// A run that is ready to start, on a [`Line`](crate::dimension::Line) or in the [`Plane`](crate::dimension::Plane).
/// Printing it shows its [`Summary`].
#[derive(Clone)]
pub struct Plan<D: Discretisation> {
    site: Site<D>,
    times: Vec<f64>,
    mesh: D::Mesh,
    exterior: Arc<dyn Exterior<D>>,
    /// The highest frequency, as far as it is known before assembly.
    frequency: f64,
    /// The same plan with the method left open, if the caller fixed that and its error is to be measured.
    free_method: Option<Box<Self>>,
}

/// What a plan needs of each dimension.
pub trait Discretisation: Bounded {
    /// The grid, with the medium and the data on it.
    type Mesh: Clone + Send + Sync;
    /// The bonds of that grid, which a run and its check share.
    type Bonds;
    /// The medium's restoring force.
    type Force: Force;
    /// Where a run reads its solution.
    type Target: Clone;
    /// The solution at one time.
    type Frame;

    /// Whether fields are so large that a stepper should hold and read as few as it can.
    const HAS_LARGE_FIELDS: bool;

    fn extremes(plan: &Plan<Self>) -> Extremes;

    /// What is doubtful about the problem on this mesh.
    fn warnings(plan: &Plan<Self>) -> Vec<String>;

    /// The places of the point loads that act where the medium is held, in words.
    fn held_loads(plan: &Plan<Self>) -> Vec<String>;

    fn cost(run: Run<Self>) -> Cost;

    /// The cost of the runs that measure the boundary's echo, if there are any.
    fn echo_cost(plan: &Plan<Self>) -> Option<Cost>;

    /// The bytes and the operations that the stiffness matrix takes.
    fn matrix_cost(plan: &Plan<Self>) -> [f64; 2];

    fn bonds(plan: &Plan<Self>) -> Result<Self::Bonds>;

    /// The force that runs step with, and whose matrix is the stiffness.
    fn force(plan: &Plan<Self>, bonds: &Self::Bonds, arch: Arch) -> Self::Force;

    fn assemble(
        run: Run<Self>,
        bonds: &Self::Bonds,
        force: Self::Force,
        target: Self::Target,
        arch: Arch,
    ) -> Result<Assembled>;

    /// The target of a run that the caller steps.
    fn default_target(plan: &Plan<Self>) -> Self::Target;

    fn frame(plan: &Plan<Self>, observation: Observation) -> Self::Frame;
}

/// The size of a mesh, and the extremes of the medium and of the data on it.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    /// The nodes that move.
    pub nodes: usize,
    /// The longest bond that matters, and the cells that it spans.
    pub reach: f64,
    pub span: usize,
    /// The fastest wave speed.
    pub speed: f64,
    /// The largest rate of the medium's own damping.
    pub damping: f64,
    /// The size of the acceleration by a load that varies in time, as far as it is known; `None` without such a load.
    pub load: Option<f64>,
    /// The largest share of its peak that a function keeps beyond the open ends.
    pub truncation: f64,
    /// Whether the plan's highest frequency comes from samples of the medium, since finding it would take long.
    pub is_frequency_estimated: bool,
}

/// How a run advances in time.
#[derive(Clone, Copy, Debug)]
pub enum Stepping {
    /// By the best stepper that its boundary can serve.
    Free,
    /// By Verlet steps of this size.
    Fixed(f64),
    /// By Verlet steps of about this share of the stability limit, of which a whole number reach the final time.
    ShareOfLimit(f64),
}

/// One way to carry out a plan: as it was asked for, or as a check or a trial of that.
#[derive(Clone, Copy)]
pub struct Run<'a, D: Discretisation> {
    plan: &'a Plan<D>,
    stepping: Stepping,
}

/// The semi-discrete system of a run, with what assembly has shown of it.
pub struct Assembled {
    pub system: System,
    pub frequency: f64,
    /// The size of the acceleration by a load that varies in time.
    pub load: Option<f64>,
}

/// All that a run knows of one of its times.
#[derive(Default)]
pub struct Observation {
    /// The place of this time among those that the plan was given.
    pub index: usize,
    pub time: f64,
    pub reading: Reading,
    /// The distance of each value of the displacement from the check's, if the run was checked.
    pub scheme_error: Vec<f64>,
}

impl<D: Discretisation> Plan<D> {
    /// The matrix L_h of ρ q″ + η q′ + L_h q = f over the nodes that move, with zero displacement at all others. Those
    /// are the `nodes` of a line, and the `moving_nodes` of the plane, with the components of each next to each other.
    ///
    /// A node on a closed end or side stands for part of a cell, so the matrix is symmetric only once each row is
    /// multiplied by its node's part. It is the definition of the scheme: every faster form of the operator equals it.
    pub fn stiffness(&self) -> Result<CsMat<f64>> {
        let [memory, work] = D::matrix_cost(self);
        self.site.scheme.limits.admit(memory, work)?;
        D::force(self, &D::bonds(self)?, Arch::new()).matrix().ok_or(Error::Unsupported(Reason::NonlinearForce.words()))
    }

    /// The parts of a field: 2 if it is complex.
    fn parts(&self) -> usize {
        1 + usize::from(self.exterior.needs().is_complex)
    }

    /// The run that the caller asked for.
    fn own_run(&self) -> Run<'_, D> {
        Run { plan: self, stepping: self.site.scheme.time_step.map_or(Stepping::Free, Stepping::Fixed) }
    }

    /// The same run with every choice left open, if the caller fixed the step or the method. The distance between the two
    /// is the error of the first.
    fn check_run(&self) -> Option<Run<'_, D>> {
        let scheme = &self.site.scheme;
        let is_checked = scheme.measures_time_error && (scheme.time_step.is_some() || scheme.uses_talbot());
        is_checked.then(|| Run { plan: self.free_method.as_deref().unwrap_or(self), stepping: Stepping::Free })
    }

    /// The cost of the run with its check.
    fn run_cost(&self) -> Cost {
        D::cost(self.own_run()).with(self.check_run().map(D::cost))
    }

    /// The cost of those, and of measuring the echo.
    fn total_cost(&self) -> Cost {
        self.run_cost().with(D::echo_cost(self))
    }

    /// Refuses a run that is over the limits.
    fn admit(&self) -> Result<()> {
        self.run_cost().admit(&self.site.scheme.limits)
    }
}

/// The last of the `times`, if they are all sound.
fn final_time(times: &[f64]) -> Result<f64> {
    if let Some(&value) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
        return Err(Error::Argument {
            name: Quantity::RecordedTime.words(),
            requirement: "finite and not negative",
            value,
        });
    }
    let last = times.iter().copied().reduce(f64::max);
    last.ok_or(Error::Argument { name: Quantity::TimeCount.words(), requirement: "at least 1", value: 0.0 })
}
