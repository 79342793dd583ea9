//! The solutions that cases are compared with, each computed once for all who need it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use nlpml_core::{Complex64, Error, Limits, Problem, Solution};
use nlpml_reference::{Forecast, Levels};

use super::finer::{Extrapolation, Finer};
use super::{Against, Case, Context, Mark, StudyError, plane};
use crate::formula::{Formula, Variable};
use crate::lock::locked;
use crate::setup::Setup;

/// What a case is compared with.
pub enum Reference {
    Continuous(nlpml_reference::Reference),
    Discrete(Solution),
    Finer(Extrapolation),
    /// A closed form as typed, and as a formula of x and t.
    Formula(String, Formula),
    /// The solver has measured the distance itself.
    BuiltIn,
    Nothing,
}

type Slot<R> = Arc<OnceLock<Result<Arc<R>, StudyError>>>;
type Slots<R> = Mutex<HashMap<String, Slot<R>>>;

/// The references of one [family](Case::family) of cases. They are freed with the last case that holds this.
pub struct References {
    on_a_line: Slots<Reference>,
    in_the_plane: Slots<plane::Reference>,
    /// The bytes that the continuous ones may take together, and whether that has held one back.
    allowance: f64,
    lacked_memory: AtomicBool,
}

impl Case {
    /// What those of an experiment's cases have in common that may share a reference or a run.
    pub fn family(&self, setup: &Setup) -> String {
        let data = self.mesh.variables().map(|(variable, value)| setup.physics.data_use(variable).then_some(value));
        match self.against {
            Against::LargeDomain => format!("large {:?}", (self.mesh, self.times.len(), self.times.last())),
            _ => format!("{:?}", (self.kernel_horizon(), data)),
        }
    }

    /// The horizon of the reference's kernel.
    pub(super) fn kernel_horizon(&self) -> Option<f64> {
        match self.against {
            Against::Local(horizon) | Against::Finer(Finer { local_horizon: Some(horizon), .. }) => Some(horizon),
            _ => self.mesh.horizon,
        }
    }

    /// The problem that the reference solves.
    pub(super) fn reference_problem(&self, setup: &Setup) -> Result<Problem, Error> {
        setup.physics.with_kernel_at(self.kernel_horizon(), self.mesh)
    }

    /// What those cases of a family have in common that share a reference.
    pub fn reference_key(&self) -> String {
        let receivers = self.receivers.as_ref().filter(|_| matches!(self.against, Against::Finer(_)));
        format!("{:?}", (&self.against, self.margin(), &self.times, self.movie, receivers))
    }

    /// How far beyond the domain the whole-line reference is needed.
    fn margin(&self) -> f64 {
        let pictured = self.keeps_snapshots || self.movie.is_some();
        self.boundary.thickness.filter(|_| pictured).unwrap_or(0.0)
    }

    /// Hands the levels of the case's continuous reference to `then`. It must have such a reference.
    fn with_levels<T>(
        &self,
        setup: &Setup,
        (tolerance, limits): (f64, &Limits),
        then: impl FnOnce(Levels) -> Result<T, nlpml_reference::Error>,
    ) -> Result<T, StudyError> {
        let problem = self.reference_problem(setup)?;
        let times = self.all_times();
        Ok(match self.against {
            Against::Local(_) => {
                nlpml_localpml::with_levels(&problem, self.boundary.matched_layer(), &times, tolerance, limits, then)?
            }
            _ => nlpml_reference::with_levels(&problem, self.margin(), &times, tolerance, limits, then)?,
        })
    }

    /// What the case's continuous reference is likely to take at a `tolerance`.
    pub(super) fn forecast(&self, setup: &Setup, tolerance: f64) -> Result<Forecast, StudyError> {
        self.with_levels(setup, (tolerance, &self.scheme.limits), |levels| Ok(levels.forecast()))
    }
}

impl References {
    pub fn new(allowance: f64) -> Self {
        Self {
            on_a_line: Mutex::default(),
            in_the_plane: Mutex::default(),
            allowance,
            lacked_memory: AtomicBool::new(false),
        }
    }

    /// The reference for `case`, aiming at an error of `tolerance` times the amplitude.
    pub(super) fn get(&self, setup: &Setup, case: &Case, tolerance: f64) -> Result<Arc<Reference>, StudyError> {
        match &case.against {
            Against::FreeStep => return Ok(Arc::new(Reference::BuiltIn)),
            Against::Nothing => return Ok(Arc::new(Reference::Nothing)),
            Against::Formula(given) => {
                return Ok(Arc::new(Reference::Formula(given.0.clone(), case.mesh.fix(&given.1[0]))));
            }
            _ => {}
        }
        // A fallback may be refused under its lower limit on work, and the same reference granted if it is asked for.
        let (slot, room) = self.slot(
            &self.on_a_line,
            format!("{} {tolerance} {}", case.reference_key(), case.scheme.limits.work),
            Reference::bytes,
        );
        let compute = || {
            let mut limits = case.scheme.limits;
            limits.memory = room;
            match (&case.against, case.on_large_domain()) {
                (_, Some(large)) => Ok(Reference::Discrete(large.plan(setup)?.run()?)),
                (Against::Finer(finer), _) => {
                    Ok(Reference::Finer(finer.solve(setup, case, limits).map_err(nlpml_reference::Error::Problem)?))
                }
                _ => case.with_levels(setup, (tolerance, &limits), |levels| levels.refine()).map(Reference::Continuous),
            }
        };
        let reference = slot.get_or_init(|| compute().map(Arc::new)).clone();
        let lacked_memory = match reference.as_deref() {
            Ok(Reference::Continuous(reference)) => reference.lacked_memory(),
            other => other.is_err_and(is_out_of_memory),
        };
        self.lacked_memory.fetch_or(lacked_memory, Ordering::Relaxed);
        reference
    }

    /// The reference for a `case` in the plane.
    pub(super) fn in_the_plane(&self, context: Context, case: &Case) -> Result<Arc<plane::Reference>, StudyError> {
        if let Some(reference) = plane::Reference::ready(case) {
            return Ok(Arc::new(reference));
        }
        let key = format!("{} {}", case.reference_key(), case.scheme.limits.work);
        let (slot, room) = self.slot(&self.in_the_plane, key, plane::Reference::bytes);
        let mut limits = case.scheme.limits;
        limits.memory = room;
        let reference = slot.get_or_init(|| plane::Reference::new(context, case, limits).map(Arc::new)).clone();
        self.lacked_memory.fetch_or(reference.as_ref().is_err_and(is_out_of_memory), Ordering::Relaxed);
        reference
    }

    /// The slot for a `key`, and the bytes left for filling it. To leave half of the allowance, the other
    /// references may be dropped.
    fn slot<R>(&self, slots: &Slots<R>, key: String, bytes: fn(&R) -> f64) -> (Slot<R>, f64) {
        let mut slots = locked(slots);
        let mut held: f64 = slots.values().filter_map(|slot| slot.get()?.as_deref().ok()).map(bytes).sum();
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
        Ok(if matches!(case.against, Against::Finer(_)) {
            Mark::Irregular
        } else if nlpml_reference::is_rough(&case.reference_problem(setup)?, &case.times) {
            Mark::Rough
        } else if self.lacked_memory() {
            Mark::ReferenceMemory
        } else {
            Mark::ReferenceWork
        })
    }
}

fn is_out_of_memory(error: &StudyError) -> bool {
    matches!(error, StudyError::Reference(nlpml_reference::Error::Problem(Error::MemoryLimit { .. })))
}

impl Reference {
    fn bytes(&self) -> f64 {
        match self {
            Self::Continuous(reference) => reference.bytes(),
            Self::Finer(reference) => reference.bytes(),
            _ => 0.0,
        }
    }

    /// The values in a `frame` on the given `nodes` of a `solution`, and their errors. They are NaN where it has none.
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
            Self::Finer(reference) => nodes.iter().map(|&node| reference.sample(frame, node, solution.x[node])).unzip(),
            Self::Formula(_, formula) => {
                let x: Vec<f64> = nodes.iter().map(|&node| solution.x[node]).collect();
                let mut values = vec![0.0; nodes.len()];
                formula.fill_real(
                    &[(Variable::Position, &x), (Variable::Time, &[solution.frames[frame].time])],
                    &mut values,
                );
                values
                    .into_iter()
                    .map(|value| (Complex64::from(if value.is_finite() { value } else { f64::NAN }), 0.0))
                    .unzip()
            }
            Self::Nothing => (vec![f64::NAN.into(); nodes.len()], vec![0.0; nodes.len()]),
            Self::BuiltIn => {
                (nodes.iter().map(|&node| solution.frames[frame].displacement[node]).collect(), vec![0.0; nodes.len()])
            }
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Continuous(reference) => reference.to_string(),
            Self::Discrete(_) => "the same scheme on a domain too large to reflect".into(),
            Self::Finer(reference) => reference.describe().into(),
            Self::Formula(text, _) => format!("the formula {text}"),
            Self::Nothing => "none".into(),
            Self::BuiltIn => "the same mesh, with the time error removed".into(),
        }
    }
}
