//! The key `reference`, and the reference that each case gets by it.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::finer::Finer;
use super::{Against, Case, StudyError};
use crate::formula::Formula;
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
    /// A closed form, as typed, and as a formula for each component.
    Formula(Arc<(String, Vec<Formula>)>),
    Nothing,
}

impl ReferenceChoice {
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
                let formula = space.vector(reader, keys.as_ref(), &space.with_time()).map_err(|mut fault| {
                    fault.message += ". A reference is `auto`, `finer`, `none` or a formula";
                    fault
                })?;
                Self::Formula(Arc::new((text, formula)))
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
            let finer = Finer::new(case, finest[&case.family(setup)]);
            match self {
                Self::Auto if is_covered(setup, case)? => case.fallback = Some(finer),
                Self::Auto | Self::Finer => case.against = Against::Finer(finer),
                Self::Formula(formula) => case.against = Against::Formula(Arc::clone(formula)),
                Self::Nothing => (case.against, case.scheme.measures_time_error) = (Against::Nothing, false),
            }
        }
        Ok(())
    }
}

/// Whether the spectral references can solve a case's problem.
fn is_covered(setup: &Setup, case: &Case) -> Result<bool, StudyError> {
    Ok(match setup.physics.space() {
        Space::Line => nlpml_reference::covers(&setup.physics.problem(case.mesh)?),
        Space::Plane(_) => {
            nlpml_reference::plane::covers(&setup.physics.in_the_plane(case.mesh.horizon, case.mesh)?).is_ok()
        }
    })
}

/// The kind of reference that an error was measured against.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ReferenceKind {
    WholeLine,
    Local,
    LocalWithLayers,
    WholePlane,
    LocalPlane,
    Finer,
    FinerLocal,
    Formula,
    /// The same scheme, without its time error or without its boundary.
    SameMesh,
    Nothing,
}

impl ReferenceKind {
    pub(super) fn of(setup: &Setup, case: &Case) -> Self {
        match &case.against {
            Against::WholeLine if setup.physics.plane.is_some() => Self::WholePlane,
            Against::Local(_) if setup.physics.plane.is_some() => Self::LocalPlane,
            Against::WholeLine => Self::WholeLine,
            Against::Local(_) if case.boundary.matched_layer().is_some() => Self::LocalWithLayers,
            Against::Local(_) => Self::Local,
            Against::Finer(finer) if finer.local_horizon.is_some() => Self::FinerLocal,
            Against::Finer(_) => Self::Finer,
            Against::Formula(_) => Self::Formula,
            Against::FreeStep | Against::LargeDomain => Self::SameMesh,
            Against::Nothing => Self::Nothing,
        }
    }

    /// Its name in a legend; `None` if there is no reference.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::WholeLine => Some("whole-line reference"),
            Self::Finer | Self::FinerLocal => Some("finer-mesh reference"),
            Self::Formula => Some("reference formula"),
            Self::WholePlane | Self::LocalPlane | Self::Local | Self::LocalWithLayers | Self::SameMesh => {
                Some("reference")
            }
            Self::Nothing => None,
        }
    }

    /// The references of some cases, for a caption.
    pub fn describe(kinds: impl IntoIterator<Item = Self>) -> String {
        let mut phrases = Vec::new();
        for kind in kinds {
            let phrase = match kind {
                Self::WholeLine => "the whole-line nonlocal solution",
                Self::Local => "the whole-line local solution",
                Self::LocalWithLayers => "the local solution with the same layers",
                Self::WholePlane => "the nonlocal solution in the whole plane",
                Self::LocalPlane => "the local solution in the whole plane",
                Self::Finer => "the solution extrapolated from finer meshes",
                Self::FinerLocal => "the local solution extrapolated from finer meshes",
                Self::Formula => "the reference formula",
                Self::SameMesh => "the semi-discrete solution",
                Self::Nothing => "no reference",
            };
            phrases.extend(Some(phrase).filter(|phrase| !phrases.contains(phrase)));
        }
        phrases.join(" or ")
    }
}
