//! Measuring what the absorbing layer sends back, and replacing a layer that sends back too much.
//!
//! The layer's own estimate knows only plane waves in a uniform medium. Where that is not enough, a trial of cheap Verlet
//! steps is made twice: behind the layer, and behind one twice as thick, or on a large domain if that costs less. The two
//! share their mesh and their steps, so their difference in the domain is the echo. If that is too large, the second
//! boundary is tried against a third, and so on.

use std::sync::Arc;

use super::cost;
use super::mesh::{Output, Plan};
use super::results::Revision;
use crate::boundary::Dirichlet;
use crate::boundary::plane::{SUSPECT, cells_to_silence};
use crate::error::Obstacle;
use crate::model::problem::Plane;
use crate::parallel::with_threads;
use crate::plan::{Control, Cost, Run, Stepping};
use crate::space::plane::grid::{Grid, Index};
use crate::space::plane::observer::Target;
use crate::time::stability;
use crate::{Error, Result, peak};

/// Each layer that is tried is this many times as thick as the last, and at most so many follow the planned one.
const THICKER: f64 = 2.0;
const MOST_REVISIONS: usize = 5;
/// No thickness absorbs waves as short as the cells well. So where the data hold those, or after so many revisions, a layer
/// may reflect this many times what was asked.
const PATIENCE: usize = 2;
const TOLERATED: f64 = 10.0;
/// The thicker layer reflects too, and the probes miss the echo's peak. The estimate is this many times their difference.
const ALLOWANCE: f64 = 1.5;
/// Unless the scheme fixes the step, a trial takes this share of the stability limit.
const TRIAL_STEP: f64 = 0.9;
/// The trials are compared at up to so many times, which lie at least so many steps apart.
const TRIAL_TIMES: usize = 128;
const STEPS_APART: usize = 3;
/// They are compared at up to so many nodes each way across the domain, and so many along each side.
const PROBES_ACROSS: usize = 25;
const PROBES_ALONG: usize = 200;
const MOST_PROBES: usize = PROBES_ACROSS * PROBES_ACROSS + 4 * PROBES_ALONG;
/// A revised run may take this share of the memory limit, but at most this many times the memory of the planned one.
const SHARE_OF_LIMIT: f64 = 0.25;
const MOST_GROWTH: f64 = 64.0;

/// The boundary that a run will have, and what is known of its echo.
pub struct Measured {
    /// The plan behind it, if that is not the planned boundary.
    pub revised: Option<(Plan, Revision)>,
    pub echo: Option<f64>,
}

/// What the probes of a trial recorded.
struct Trial {
    values: Vec<f64>,
    amplitude: f64,
}

/// The estimate of the echo in the first of two trials. It is infinite if a layer has grown in either.
fn echo_between(ours: &Option<Trial>, theirs: &Option<Trial>) -> f64 {
    let (Some(ours), Some(theirs)) = (ours, theirs) else { return f64::INFINITY };
    let differences: Vec<f64> = ours.values.iter().zip(&theirs.values).map(|(ours, theirs)| ours - theirs).collect();
    ALLOWANCE * peak(&differences)
}

/// The nodes at which trials are compared, counted from the domain's first node.
fn probes(grid: &Grid) -> Vec<Index> {
    let spread = |axis: usize, count: usize| {
        let cells = grid.axes[axis].cells;
        let gaps = cells.min(count - 1);
        (0..=gaps).map(move |number| (number * cells / gaps) as isize)
    };
    let lattice =
        |columns: usize, rows: usize| spread(1, rows).flat_map(move |j| spread(0, columns).map(move |i| [i, j]));
    let mut probes: Vec<Index> =
        lattice(PROBES_ACROSS, PROBES_ACROSS).chain(lattice(PROBES_ALONG, 2)).chain(lattice(2, PROBES_ALONG)).collect();
    probes.sort_unstable();
    probes.dedup();
    probes
}

impl Plan {
    /// Whether the echo is to be measured before the run.
    pub(super) fn wants_trials(&self) -> bool {
        let is_of_use = |is_automatic: bool| is_automatic || !self.is_measured_by_caller();
        self.exterior.absorbing_layer().is_some_and(|design| !design.is_predictable && is_of_use(design.is_automatic))
    }

    /// Whether the caller accepts any layer, in order to measure it. Trials then serve only to revise one.
    fn is_measured_by_caller(&self) -> bool {
        !self.site.scheme.refuse_thin_layer
    }

    /// The step of the trials.
    fn trial_step(&self) -> f64 {
        self.site.scheme.time_step.unwrap_or(TRIAL_STEP * stability::limit(self.frequency))
    }

    fn trial_run(&self) -> Run<'_, Plane> {
        Run { plan: self, stepping: Stepping::Fixed(self.trial_step()) }
    }

    fn trial_cost(&self) -> Cost {
        /// The bytes that each value of a probe takes, in all its copies.
        const BYTES: usize = 4 * size_of::<f64>();
        let own = cost::of(self.trial_run(), TRIAL_TIMES, Output::Receivers);
        let memory = own.memory + (BYTES * TRIAL_TIMES * MOST_PROBES * self.mesh.grid.components) as f64;
        Cost { memory, likely_memory: memory, kept: 0.0, ..own }
    }

    /// The cost of the two trials that come before the run, if there are any. Its most memory is that of a revised run.
    pub(super) fn cost_of_trials(&self) -> Option<Cost> {
        let rival = self.wants_trials().then(|| self.first_rival())??;
        let trials = self.trial_cost().with(Some(rival.trial_cost()));
        Some(Cost { memory: trials.memory.max(self.room_for_revisions()), ..trials })
    }

    /// The warning for an echo that should be measured, and cannot be.
    pub(super) fn echo_warning(&self) -> Option<String> {
        let warning = "the limits leave no room to measure the layer's echo, which may be far above its estimate in a \
                       guide or a layered medium";
        (self.wants_trials() && self.first_rival().is_none()).then(|| warning.into())
    }

    /// A sketch of the same run behind a thicker layer, if it has a layer.
    fn thickened(&self) -> Option<Self> {
        Some(self.sketched_in(self.exterior.absorbing_layer()?.thickened(THICKER).surroundings()))
    }

    /// A sketch of the plan that its layer is first measured against, if it has a layer and the limits allow that.
    fn first_rival(&self) -> Option<Self> {
        self.thickened().filter(|rival| rival.trial_cost().admit(&self.site.scheme.limits).is_ok())
    }

    /// The bytes that a run behind a revised boundary may take.
    fn room_for_revisions(&self) -> f64 {
        let is_automatic = self.exterior.absorbing_layer().is_some_and(|design| design.is_automatic);
        let room = (SHARE_OF_LIMIT * self.site.scheme.limits.memory).min(MOST_GROWTH * self.run_cost().memory);
        if is_automatic && self.wants_trials() { room } else { 0.0 }
    }

    /// Measures the echo if the layer's own estimate will not do, and revises a layer that the plan chose until it is quiet.
    pub(super) fn measure_echo(&self, control: Control) -> Result<Measured> {
        let mut measured = Measured { revised: None, echo: None };
        let Some(design) = self.exterior.absorbing_layer().filter(|_| self.wants_trials()) else { return Ok(measured) };
        let Some(first_rival) = self.first_rival() else { return Ok(measured) };
        let walls = self.silent_walls();
        let fits = |plan: &Self| {
            let cost = plan.run_cost();
            cost.memory <= self.room_for_revisions() && cost.work <= self.site.scheme.limits.work
        };
        let mut ours = self.trial(Control { progress: &|done| (control.progress)(done / 3.0), ..control })?;
        let mut rival = self.cheaper(first_rival, walls.as_ref());
        let mut work = self.trial_cost().work;
        for revisions in 0..=MOST_REVISIONS {
            let plan = rival.completed()?;
            let progress = |done: f64| (control.progress)(if revisions == 0 { (1.0 + 2.0 * done) / 3.0 } else { 1.0 });
            let theirs = plan.trial(Control { progress: &progress, ..control })?;
            work += plan.trial_cost().work;
            let echo = echo_between(&ours, &theirs);
            measured.echo = Some(echo).filter(|echo| echo.is_finite());
            let is_patient = revisions < PATIENCE && !design.meets_short_waves();
            let goal = design.asked() * if is_patient { 1.0 } else { TOLERATED };
            if theirs.as_ref().is_some_and(|theirs| echo <= goal * theirs.amplitude) || !fits(&plan) {
                break;
            }

            // Until a third boundary has been tried, the echo of the first stands for that of the second.
            let cells = plan.exterior.absorbing_layer().map(|design| design.cells);
            let next = plan.thickened().map(|layer| self.cheaper(layer, walls.as_ref()));
            let revision = Revision { cells, work: work + plan.run_cost().work };
            measured.revised = Some((plan, revision));
            ours = theirs;
            match next {
                None => return Ok(Measured { echo: Some(0.0), ..measured }),
                Some(next) if fits(&next) => rival = next,
                Some(_) => break,
            }
        }
        Ok(measured)
    }

    /// The layer's own `estimate` of its echo in a run of some `amplitude`; or a measurement, if that estimate is alarming.
    pub(super) fn confirmed_echo(&self, estimate: f64, amplitude: f64, control: Control) -> Result<f64> {
        let is_suspect =
            self.exterior.absorbing_layer().is_some_and(|design| estimate > SUSPECT * design.asked() * amplitude);
        let is_alarming = is_suspect && !self.is_measured_by_caller();
        let Some(rival) = is_alarming.then(|| self.first_rival()).flatten() else { return Ok(estimate) };
        let rival = self.cheaper(rival, self.silent_walls().as_ref()).completed()?;
        let control = Control { progress: &|_| {}, ..control };
        let echo = echo_between(&self.trial(control)?, &rival.trial(control)?);
        Ok(if echo.is_finite() { echo } else { estimate })
    }

    /// A sketch of the same run on a domain too large to reflect, if there is one that could be held.
    fn silent_walls(&self) -> Option<Self> {
        let site = &self.site;
        // The walls enclose at least the nodes of the layer.
        let cells = self.mesh.padding.into_iter().fold(cells_to_silence(site, &self.mesh.survey).ok()?, f64::max);
        let walls = Dirichlet::at(cells);
        cost::admit_mesh(&site.problem, site.spacing, walls.padding, self.mesh.survey.reach, &site.scheme).ok()?;
        Some(self.sketched_in(walls))
    }

    /// One trial, or `None` if the layer has grown in it.
    fn trial(&self, control: Control) -> Result<Option<Trial>> {
        let step = self.trial_step();
        let steps = (self.site.duration / step).ceil() as usize;
        let count = (steps / STEPS_APART).clamp(1, TRIAL_TIMES);
        let times: Vec<f64> = (1..=count).map(|number| (number * steps / count) as f64 * step).collect();
        let first = self.mesh.grid.axes.each_ref().map(|axis| axis.first as isize);
        let receivers = probes(&self.mesh.grid).into_iter().map(|[i, j]| vec![([first[0] + i, first[1] + j], 1.0)]);
        let target = Target::Receivers(receivers.collect());
        let bonds = Arc::new(self.bonds()?);
        let solve = || self.trial_run().solve(&bonds, target, &times, self.monitor(control.progress, None)?);
        let trial = with_threads(control.threads.min(self.useful_threads()), solve).map(|solved| {
            let values = solved.readings.into_iter().flat_map(|reading| reading.displacement).collect();
            Trial { values, amplitude: solved.amplitude }
        });
        match trial {
            Err(Error::BlewUp { .. }) => Ok(None),
            Err(error) if error.obstacle() == Some(Obstacle::Growth) => Ok(None),
            trial => trial.map(Some),
        }
    }

    /// A `layer`, or the `walls` if a trial behind those takes less work and there is room for them.
    fn cheaper(&self, layer: Self, walls: Option<&Self>) -> Self {
        let own = layer.trial_cost();
        let has_room = |walls: &Self| match self.room_for_revisions() {
            0.0 => walls.trial_cost().memory <= own.memory,
            room => walls.run_cost().memory <= room,
        };
        walls.filter(|walls| walls.trial_cost().work <= own.work && has_room(walls)).cloned().unwrap_or(layer)
    }
}
