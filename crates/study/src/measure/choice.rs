//! The key `reference`, and the reference that each case gets by it.

use std::collections::HashMap;
use std::sync::Arc;

use super::case::{ClosedForm, Finer};
use super::places::ON_A_NODE;
use super::{Against, Case, StudyError, dimension};
use crate::input::leaves::OrMap;
use crate::input::{Fault, Reader};
use crate::setup::{Setup, Space, Vector};

/// What a study asks to be judged against.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum ReferenceChoice {
    /// Its usual reference where that covers the problem and converges, and otherwise finer meshes.
    #[default]
    Auto,
    Finer,
    Formula(Arc<ClosedForm>),
    Nothing,
}

impl ReferenceChoice {
    /// Reads the key, which may be left out.
    pub fn read(reader: &mut Reader, keys: &Option<Vector>, space: Space) -> Result<Self, Fault> {
        let text = match keys {
            None => return Ok(Self::Auto),
            Some(OrMap::Plain(text)) => text.value.0.clone(),
            Some(OrMap::Map(vector)) => vector.value.to_string(),
        };
        Ok(match text.trim().to_lowercase().as_str() {
            "auto" => Self::Auto,
            "finer" => Self::Finer,
            "none" => Self::Nothing,
            _ => {
                let components = space.vector(reader, keys.as_ref(), &space.with_time()).map_err(|mut fault| {
                    fault.message += ". A reference is `auto`, `finer`, `none` or a formula";
                    fault
                })?;
                Self::Formula(Arc::new(ClosedForm { text, components }))
            }
        })
    }

    /// Gives the `cases`, which have their usual references, those of this choice.
    pub fn apply(&self, setup: &Setup, cases: &mut [Case]) -> Result<(), StudyError> {
        // Cases of one problem share the meshes that are finer than all of theirs.
        let mut finest: HashMap<String, f64> = HashMap::new();
        for case in &*cases {
            let spacing = finest.entry(case.family(setup)).or_insert(f64::INFINITY);
            *spacing = spacing.min(case.mesh.spacing);
        }
        for case in cases {
            let finer = finer_meshes(case, finest[&case.family(setup)]);
            match self {
                Self::Auto if dimension(setup).is_covered(setup, case.mesh)? => case.fallback = Some(finer),
                Self::Auto | Self::Finer => case.against = Against::Finer(finer),
                Self::Formula(formula) => case.against = Against::Formula(Arc::clone(formula)),
                Self::Nothing => {
                    case.against = Against::Nothing;
                    case.scheme.measures_time_error = false;
                }
            }
        }
        Ok(())
    }
}

/// The finer meshes for a `case` that has its usual reference, in a study whose `finest` mesh has this size.
fn finer_meshes(case: &Case, finest: f64) -> Finer {
    let local_horizon = if let Against::Local(horizon) = case.against { Some(horizon) } else { None };
    let parts = (case.mesh.spacing / finest).round();
    let is_nested = (parts * finest / case.mesh.spacing - 1.0).abs() < ON_A_NODE;
    Finer { spacing: if is_nested { finest } else { case.mesh.spacing / parts }, local_horizon }
}
