//! The boundaries that a file can ask for. A new one is a variant of [`Boundary`] and its arm in
//! [`BoundarySetting::sweep`]; the schema, the labels and the figures follow from those.

use nlpml_core::{Complex64, Layer};
use schemars::JsonSchema;
use serde::Deserialize;

use super::explain;
use crate::formula::{Formula, Variable};
use crate::input::leaves::{List, Placed, Text};
use crate::input::{Fault, Reader};
use crate::render::numbers::{complex, short};

/// The most settings that one boundary's lists may make.
const MAX_SETTINGS: usize = 400;

/// What stands in for the rest of the line. In a boundary comparison, `thickness` and `z` may be lists.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(tag = "type")]
pub enum Boundary {
    /// The paper's perfectly matched layer. It needs an analytic kernel.
    Pml {
        /// The layer's thickness, a whole number of cells.
        thickness: List,
        /// The absorption, in 1/time. It may be complex: 10+i.
        z: List,
        /// σ as a formula of `depth`, which runs from 0 at the domain to 1 at the wall. Default: depth.
        profile: Option<Text>,
    },
    /// The transparent condition of the discrete scheme. It takes any kernel.
    Exact,
    /// A layer of plain damping.
    Sponge {
        /// The layer's thickness, a whole number of cells.
        thickness: List,
        /// The damping rate at the wall, in 1/time.
        z: List,
        /// σ as a formula of `depth`, which runs from 0 at the domain to 1 at the wall. Default: depth.
        profile: Option<Text>,
    },
    /// Zero displacement outside the domain.
    Dirichlet,
}

/// One boundary with all its parameters fixed.
#[derive(Clone, Debug)]
pub struct BoundarySetting {
    /// The `type` in the file, and the number of its colour in figures.
    pub kind: &'static str,
    pub colour: usize,
    pub value: nlpml_core::Boundary,
    /// The layer's thickness and absorption z, if the file gives them.
    pub thickness: Option<f64>,
    pub absorption: Option<Complex64>,
    /// The layer's profile σ, as typed and as read, unless it is the default.
    pub profile: Option<(String, Formula)>,
}

impl BoundarySetting {
    const EXACT: Self = Self::new("exact", 2, nlpml_core::Boundary::Exact);
    pub const LARGE_DOMAIN: Self = Self::new("large-domain", 4, nlpml_core::Boundary::LargeDomain);

    const fn new(kind: &'static str, colour: usize, value: nlpml_core::Boundary) -> Self {
        Self { kind, colour, value, thickness: None, absorption: None, profile: None }
    }

    /// A setting for every combination of the values that the `keys` list.
    pub fn sweep(reader: &mut Reader, keys: &Placed<Boundary>) -> Result<Vec<Self>, Fault> {
        use nlpml_core::Boundary as Core;
        let settings = match &keys.value {
            Boundary::Pml { thickness, z, profile } => {
                layers(reader, thickness, z, profile, |layer| Self::new("pml", 0, Core::Pml(layer)))
            }
            Boundary::Sponge { thickness, z, profile } => {
                layers(reader, thickness, z, profile, |layer| Self::new("sponge", 1, Core::Sponge(layer)))
            }
            Boundary::Exact => Ok(vec![Self::EXACT]),
            Boundary::Dirichlet => Ok(vec![Self::new("dirichlet", 3, Core::Dirichlet)]),
        };
        settings.map_err(|fault| fault.or_at(&keys.place))
    }

    /// The experiment's own boundary.
    pub(super) fn only(reader: &mut Reader, keys: Option<&Placed<Boundary>>) -> Result<Self, Fault> {
        let Some(keys) = keys else { return Ok(Self::EXACT) };
        match <[Self; 1]>::try_from(Self::sweep(reader, keys)?) {
            Ok([only]) => Ok(only),
            Err(_) => {
                Err(Fault::at(&keys.place, "give one thickness and one z; lists belong in a boundary-comparison study"))
            }
        }
    }

    /// The paper's perfectly matched layer, if this is it. Only that has a local counterpart, and a contour.
    pub fn matched_layer(&self) -> Option<&Layer> {
        if let nlpml_core::Boundary::Pml(layer) = &self.value { Some(layer) } else { None }
    }

    /// The formula of the layer's profile, if there is a layer.
    pub fn profile_text(&self) -> Option<&str> {
        self.profile.as_ref().map(|profile| profile.0.as_str()).or(self.value.layer().map(|_| "depth"))
    }

    /// Such as `pml, thickness 2, z = 10`.
    pub fn label(&self) -> String {
        let parts = [
            Some(self.kind.to_owned()),
            self.thickness.map(|thickness| format!("thickness {}", short(thickness))),
            self.absorption.map(|absorption| format!("z = {}", complex(absorption))),
            self.profile.as_ref().map(|profile| format!("σ = {}", profile.0)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

/// What `make` makes of a layer, for every combination of a `thickness` and a `z`.
fn layers(
    reader: &mut Reader,
    thickness: &List,
    z: &List,
    profile: &Option<Text>,
    make: fn(Layer) -> BoundarySetting,
) -> Result<Vec<BoundarySetting>, Fault> {
    let (thicknesses, absorptions) = (reader.sizes(thickness)?, reader.distinct(z, Reader::absorption)?);
    if thicknesses.len() * absorptions.len() > MAX_SETTINGS {
        return Err(Fault::new(format!("a sweep may have at most {MAX_SETTINGS} settings")));
    }
    let place = profile.as_ref().map(|text| text.place.clone());
    let read = |text: &Text| Ok::<_, Fault>((text.value.0.clone(), reader.formula(text, &[Variable::Depth])?));
    let profile = profile.as_ref().map(read).transpose()?;
    let setting = |thickness: f64, absorption| {
        let layer = match &profile {
            Some((_, formula)) => Layer::with_profile(thickness, absorption, formula),
            None => Layer::new(thickness, absorption),
        };
        let layer = layer.map_err(|error| Fault { place: place.clone(), ..Fault::new(explain(&error)) })?;
        let (thickness, absorption, profile) = (Some(thickness), Some(absorption), profile.clone());
        Ok(BoundarySetting { thickness, absorption, profile, ..make(layer) })
    };
    thicknesses.iter().flat_map(|&thickness| absorptions.iter().map(move |&z| setting(thickness, z))).collect()
}
