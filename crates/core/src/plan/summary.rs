//! What a plan will do, for people to read.

use std::fmt;

use super::{Discretisation, Plan};
use crate::Scheme;
use crate::time::stability;

/// The sizes and settings of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of unknown nodes.
    pub nodes: usize,
    /// The longest bond that matters.
    pub reach: f64,
    /// The cells that this bond spans.
    pub span: usize,
    /// The fastest wave speed.
    pub speed: f64,
    /// The largest Verlet step that is accepted, which is stable.
    pub stability_limit: f64,
    /// The stepper, in words.
    pub stepping: String,
    /// What the boundary chose for itself, such as a layer's contour, in words; empty if nothing.
    pub contour: String,
    /// About how many times the operator is applied.
    pub steps: f64,
    /// About how many bytes the run needs.
    pub memory: f64,
    /// About how many floating-point operations it takes.
    pub work: f64,
    /// What is doubtful, but no ground for refusal.
    pub warnings: Vec<String>,
    /// Whether the stability limit comes from samples of the medium, since finding it would take long.
    is_limit_estimated: bool,
    likely_memory: f64,
    seconds: f64,
}

impl Summary {
    /// The sizes and settings in one line, without the estimates of time and memory.
    pub fn settings(&self) -> String {
        let Self { nodes, reach, span, stepping, steps, stability_limit, .. } = self;
        let contour = if self.contour.is_empty() { String::new() } else { format!("{}; ", self.contour) };
        let remark = if self.is_limit_estimated { " (estimated)" } else { "" };
        format!(
            "{nodes} nodes; support {reach:.4e} ({span} cells); {contour}{stepping}, about {steps:.0} steps; stability \
             limit {stability_limit:.3e}{remark}"
        )
    }

    /// The bytes that the run is likely to take, where [`memory`](Self::memory) allows for its finest steps.
    pub fn likely_memory(&self) -> f64 {
        self.likely_memory
    }

    /// A rough time for planning the run and carrying it out on one core, in seconds.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}

/// A warning if the `scheme`'s fixed step is too long to follow the medium's largest damping `rate`.
fn coarse_step_warning(scheme: &Scheme, rate: f64) -> Option<String> {
    /// At this product of the two, a velocity that is damped out moves the medium 6% too little.
    const LONGEST: f64 = 0.5;
    scheme.time_step.filter(|step| step * rate > LONGEST).map(|step| {
        let product = step * rate;
        let advised = LONGEST / rate;
        format!("the time step is {product:.2} times the damping's own time ρ/η, and cannot follow it; keep it under {advised:.2e}")
    })
}

/// A place this close to an end, in cells, lies on it.
pub(super) const ON_END: f64 = 1e-9;

/// The warning for a point load at a `place` where the medium is held.
fn held_load_warning(place: String) -> String {
    format!(
        "the load at {place} acts where the medium is held, so it moves little or nothing; move it into the domain, or \
         make that end free"
    )
}

impl<D: Discretisation> Plan<D> {
    /// The sizes and settings of the run.
    pub fn summary(&self) -> Summary {
        let cost = self.total_cost();
        let extremes = D::extremes(self);
        let (scales, stepper) = self.own_run().stepper(self.frequency);
        let mut warnings = self.exterior.warnings();
        warnings.extend(D::warnings(self));
        warnings.extend(coarse_step_warning(&self.site.scheme, extremes.damping));
        warnings.extend(D::held_loads(self).into_iter().map(held_load_warning));
        warnings.dedup();
        Summary {
            nodes: extremes.nodes,
            reach: extremes.reach,
            span: extremes.span,
            speed: extremes.speed,
            stability_limit: stability::limit(self.frequency),
            stepping: stepper.describe(&scales),
            contour: self.exterior.describe(),
            steps: cost.steps,
            memory: cost.memory,
            work: cost.work,
            warnings,
            is_limit_estimated: extremes.is_frequency_estimated,
            likely_memory: cost.likely_memory,
            seconds: cost.seconds,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}; about {:.2} s and {:.1} MB",
            self.settings(),
            self.seconds().max(0.01),
            (self.likely_memory / 1e6).max(0.1)
        )
    }
}

impl<D: Discretisation> fmt::Display for Plan<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}

impl<D: Discretisation> fmt::Debug for Plan<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Plan").field(&self.summary()).finish()
    }
}
