//! The solutions that cases are compared with, each computed once for all who need it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use nlpml_core::{Boundary, Complex64, Layer, Solution};
use nlpml_reference::Reference;

use super::StudyError;
use super::case::{Against, Case};
use crate::Experiment;

/// What a case is compared with.
pub enum Truth {
    Continuous(Reference),
    Discrete(Solution),
    /// The solver has measured the distance itself.
    BuiltIn,
}

type Slot = Arc<OnceLock<Result<Arc<Truth>, StudyError>>>;

/// The references of one experiment.
#[derive(Default)]
pub struct References(Mutex<HashMap<String, Slot>>);

impl References {
    /// The reference for `case`, aiming at an error of `tolerance` times the amplitude.
    pub fn get(&self, experiment: &Experiment, case: &Case, tolerance: f64) -> Result<Arc<Truth>, StudyError> {
        let (times, limits, boundary) = (case.all_times(), &case.scheme.limits, &case.setting.boundary);
        match case.against {
            Against::WholeLine => {
                let pictured = case.keeps_profiles || case.movie.is_some();
                let margin = boundary.layer().filter(|_| pictured).map_or(0.0, Layer::thickness);
                self.once(format!("whole line {:?}", (case.mesh.horizon, margin, &times, tolerance)), || {
                    let problem = experiment.problem_at(case.mesh.horizon)?;
                    Ok(Truth::Continuous(nlpml_reference::solve(&problem, margin, &times, tolerance, limits)?))
                })
            }
            Against::Local(horizon) => self.once(format!("local {:?}", (horizon, &times, tolerance)), || {
                let layer = boundary.layer().filter(|_| matches!(boundary, Boundary::Pml(_)));
                Ok(Truth::Continuous(nlpml_localpml::solve(
                    &experiment.problem(horizon)?,
                    layer,
                    &times,
                    tolerance,
                    limits,
                )?))
            }),
            Against::LargeDomain | Against::FreeStep => match case.on_large_domain() {
                Some(large) => self.once(format!("large {:?}", (case.mesh, &times)), || {
                    Ok(Truth::Discrete(large.plan(experiment)?.run()?))
                }),
                None => Ok(Arc::new(Truth::BuiltIn)),
            },
        }
    }

    fn once(&self, key: String, compute: impl FnOnce() -> Result<Truth, StudyError>) -> Result<Arc<Truth>, StudyError> {
        let slot = Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default());
        slot.get_or_init(|| compute().map(Arc::new)).clone()
    }
}

impl Truth {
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
