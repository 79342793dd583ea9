//! Boundaries, with the names that tables give them.

use nlpml_core::{Boundary, Layer};

use super::reader::Reader;
use crate::formula::Variable;
use crate::input::Fault;
use crate::input::format;
use crate::input::leaves::Placed;
use crate::output::numbers::{complex, short};

/// The most settings that one boundary's lists may make.
const MAX_SETTINGS: usize = 400;

/// One boundary with all its parameters fixed.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The `type` in the file.
    pub kind: &'static str,
    pub boundary: Boundary,
    /// The layer's profile as it was typed, unless it is the default. The resume cache
    /// relies on it to tell layers apart.
    pub profile: Option<String>,
}

impl Setting {
    pub const EXACT: Self = Self { kind: "exact", boundary: Boundary::Exact, profile: None };
    pub const LARGE_DOMAIN: Self = Self { kind: "large domain", boundary: Boundary::LargeDomain, profile: None };

    /// Every combination of the thicknesses and absorptions that `boundary` lists.
    pub(super) fn sweep(reader: &mut Reader, boundary: &Placed<format::Boundary>) -> Result<Vec<Self>, Fault> {
        let (kind, make, thickness, z, profile): (_, fn(Layer) -> Boundary, _, _, _) = match &boundary.value {
            format::Boundary::Exact => return Ok(vec![Self::EXACT]),
            format::Boundary::Dirichlet => {
                return Ok(vec![Self { kind: "dirichlet", boundary: Boundary::Dirichlet, profile: None }]);
            }
            format::Boundary::Pml { thickness, z, profile } => ("pml", Boundary::Pml, thickness, z, profile),
            format::Boundary::Sponge { thickness, z, profile } => ("sponge", Boundary::Sponge, thickness, z, profile),
        };
        let (thicknesses, absorptions) = (reader.sizes(thickness)?, reader.distinct(z, Reader::absorption)?);
        if thicknesses.len() * absorptions.len() > MAX_SETTINGS {
            return Err(Fault::at(&boundary.place, format!("a sweep may have at most {MAX_SETTINGS} settings")));
        }
        let formula = profile.as_ref().map(|text| reader.formula(text, &[Variable::Depth])).transpose()?;
        let setting = |thickness: f64, absorption| {
            let layer = match &formula {
                Some(formula) => Layer::with_profile(thickness, absorption, formula),
                None => Layer::new(thickness, absorption),
            };
            let layer = layer
                .map_err(|error| Fault::at(profile.as_ref().map_or(&boundary.place, |text| &text.place), error))?;
            Ok(Self { kind, boundary: make(layer), profile: profile.as_ref().map(|text| text.value.0.clone()) })
        };
        thicknesses.iter().flat_map(|&thickness| absorptions.iter().map(move |&z| setting(thickness, z))).collect()
    }

    /// Such as `pml, thickness 2, z = 10`.
    pub fn label(&self) -> String {
        let layer = self
            .boundary
            .layer()
            .map(|layer| format!(", thickness {}, z = {}", short(layer.thickness()), complex(layer.absorption())));
        let profile = self.profile.as_ref().map(|profile| format!(", σ = {profile}"));
        format!("{}{}{}", self.kind, layer.unwrap_or_default(), profile.unwrap_or_default())
    }
}
