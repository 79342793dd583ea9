//! The solutions that cases are compared with, each computed once for all who need it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use nlpml_core::{Complex64, Error, Limits, Solution};
use nlpml_reference::{Forecast, Levels};

use super::{Against, Case, Mark, StudyError};
use crate::setup::Setup;

/// What a case is compared with.
pub enum Reference {
    Continuous(nlpml_reference::Reference),
    Discrete(Solution),
    /// The solver has measured the distance itself.
    BuiltIn,
}

type Slot = Arc<OnceLock<Result<Arc<Reference>, StudyError>>>;

/// The references of one [family](Case::family) of cases. They are freed with the last case that holds this.
pub struct References {
    slots: Mutex<HashMap<String, Slot>>,
    /// The bytes that the continuous ones may take together, and whether that has held one back.
    allowance: f64,
    lacked_memory: AtomicBool,
}

impl Case {
    /// What those of an experiment's cases have in common that may share a reference or a run.
    pub fn family(&self) -> String {
        match self.against {
            Against::WholeLine => format!("whole line {:?}", self.mesh.horizon),
            Against::LargeDomain => format!("large {:?}", (self.mesh, self.times.len(), self.times.last())),
            against => format!("{against:?}"),
        }
    }

    /// What those cases of a family have in common that share a reference.
    fn reference_key(&self) -> String {
        format!("{:?}", (self.margin(), &self.times, self.movie))
    }

    /// How far beyond the domain the whole-line reference is needed.
    fn margin(&self) -> f64 {
        let pictured = self.keeps_snapshots || self.movie.is_some();
        self.boundary.thickness.filter(|_| pictured).unwrap_or(0.0)
    }

    /// Hands the levels of the case's continuous reference to `then`, if it has such a reference.
    fn with_levels<T>(
        &self,
        setup: &Setup,
        (tolerance, limits): (f64, &Limits),
        then: impl FnOnce(Levels) -> Result<T, nlpml_reference::Error>,
    ) -> Result<Option<T>, StudyError> {
        let times = self.all_times();
        Ok(Some(match self.against {
            Against::WholeLine => {
                let problem = setup.model.problem(self.mesh)?;
                nlpml_reference::with_levels(&problem, self.margin(), &times, tolerance, limits, then)?
            }
            Against::Local(horizon) => {
                let (problem, layer) = (setup.model.problem_at(Some(horizon))?, self.boundary.matched_layer());
                nlpml_localpml::with_levels(&problem, layer, &times, tolerance, limits, then)?
            }
            Against::LargeDomain | Against::FreeStep => return Ok(None),
        }))
    }

    /// What the case's continuous reference is likely to take at a `tolerance`, if it has one.
    pub fn forecast(&self, setup: &Setup, tolerance: f64) -> Result<Option<Forecast>, StudyError> {
        self.with_levels(setup, (tolerance, &self.scheme.limits), |levels| Ok(levels.forecast()))
    }
}

impl References {
    pub fn new(allowance: f64) -> Self {
        Self { slots: Mutex::default(), allowance, lacked_memory: AtomicBool::new(false) }
    }

    /// The reference for `case`, aiming at an error of `tolerance` times the amplitude.
    pub(super) fn get(&self, setup: &Setup, case: &Case, tolerance: f64) -> Result<Arc<Reference>, StudyError> {
        let key = format!("{} {tolerance}", case.reference_key());
        let (slot, room) = self.slot(key);
        let compute = || {
            if let Some(large) = case.on_large_domain() {
                return Ok(Reference::Discrete(large.plan(setup)?.run()?));
            }
            let mut limits = case.scheme.limits;
            limits.memory = room;
            let reference = case.with_levels(setup, (tolerance, &limits), |levels| levels.refine());
            let lacked_memory = match &reference {
                Ok(reference) => reference.as_ref().is_some_and(nlpml_reference::Reference::lacked_memory),
                Err(error) => {
                    matches!(error, StudyError::Reference(nlpml_reference::Error::Problem(Error::MemoryLimit { .. })))
                }
            };
            self.lacked_memory.fetch_or(lacked_memory, Ordering::Relaxed);
            Ok(reference?.map_or(Reference::BuiltIn, Reference::Continuous))
        };
        slot.get_or_init(|| compute().map(Arc::new)).clone()
    }

    /// The slot for a `key`, and the bytes left for filling it. To leave half of the allowance, the other
    /// references may be dropped.
    fn slot(&self, key: String) -> (Slot, f64) {
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = |slot: &Slot| match slot.get()?.as_deref() {
            Ok(Reference::Continuous(reference)) => Some(reference.bytes()),
            _ => None,
        };
        let mut held: f64 = slots.values().filter_map(bytes).sum();
        if held > 0.5 * self.allowance && !slots.contains_key(&key) {
            slots.clear();
            held = 0.0;
        }
        (Arc::clone(slots.entry(key).or_default()), self.allowance - held)
    }

    /// Whether a reference would have been refined further with a larger allowance.
    pub fn lacked_memory(&self) -> bool {
        self.lacked_memory.load(Ordering::Relaxed)
    }

    /// Why the reference for `case` is not more accurate.
    pub fn shortfall(&self, setup: &Setup, case: &Case) -> Result<Mark, StudyError> {
        let horizon = if let Against::Local(horizon) = case.against { Some(horizon) } else { case.mesh.horizon };
        Ok(if nlpml_reference::is_rough(&setup.model.problem_at(horizon)?, &case.times) {
            Mark::Rough
        } else if self.lacked_memory() {
            Mark::ReferenceMemory
        } else {
            Mark::ReferenceWork
        })
    }
}

impl Reference {
    /// The values in a `frame` on the given `nodes` of a `solution`, and their errors.
    pub fn sample(&self, solution: &Solution, frame: usize, nodes: &[usize]) -> (Vec<Complex64>, Vec<f64>) {
        match self {
            Self::Continuous(reference) => {
                let samples = reference.sample(frame, &nodes.iter().map(|&node| solution.x[node]).collect::<Vec<_>>());
                (samples.values, samples.errors)
            }
            Self::Discrete(large) => {
                let values = nodes.iter().map(|node| large.frames[frame].displacement[node - solution.interior.start]);
                (
                    values.collect(),
                    vec![large.estimate.total() - large.estimate.scheme - large.estimate.truncation; nodes.len()],
                )
            }
            Self::BuiltIn => {
                (nodes.iter().map(|&node| solution.frames[frame].displacement[node]).collect(), vec![0.0; nodes.len()])
            }
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Continuous(reference) => reference.to_string(),
            Self::Discrete(_) => "the same scheme on a domain too large to reflect".into(),
            Self::BuiltIn => "the same mesh, with the time error removed".into(),
        }
    }
}
