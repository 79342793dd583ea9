//! The boundaries that a file can ask for. A new one is a variant of [`Boundary`] and its arm in
//! [`BoundarySetting::sweep`]; the schema, the labels and the figures follow from those.

use nlpml_core::{Absorbing, Boundary as Core, Error, Layer, Setting};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{BoundarySetting, Space, explain, uncovered};
use crate::formula::Variable;
use crate::input::leaves::{List, Placed, Text};
use crate::input::{Fault, Reader};

/// The most settings that one boundary's lists may make.
const MAX_SETTINGS: usize = 400;

/// What stands in for the medium beyond an open end. In a boundary comparison, `reflection`, `thickness` and `z` may be lists.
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
    /// A stable layer that takes any kernel, and chooses its own thickness and strength.
    Absorbing {
        /// The share of the amplitude that may return. Default: 1e-4.
        reflection: Option<List>,
        /// The layer's thickness, a whole number of cells. Default: chosen for the reflection.
        thickness: Option<List>,
        /// The absorption at the wall, in 1/time. Default: chosen for the reflection.
        z: Option<List>,
        /// σ as a formula of `depth`, which runs from 0 at the domain to 1 at the wall. Default: depth^4.
        profile: Option<Text>,
    },
    /// A domain too large to reflect by the final time.
    LargeDomain,
}

impl BoundarySetting {
    /// A setting for every combination of the values that the `keys` list.
    pub fn sweep(reader: &mut Reader, keys: &Placed<Boundary>) -> Result<Vec<Self>, Fault> {
        let settings = match &keys.value {
            Boundary::Pml { thickness, z, profile } => {
                LayerKeys::fixed(thickness, z, profile).sweep(reader, ("pml", 0), |own| layer(own).map(Core::Pml))
            }
            Boundary::Sponge { thickness, z, profile } => {
                LayerKeys::fixed(thickness, z, profile).sweep(reader, ("sponge", 1), |own| layer(own).map(Core::Sponge))
            }
            Boundary::Absorbing { reflection, thickness, z, profile } => {
                let [reflection, thickness, z] = [reflection, thickness, z].map(Option::as_ref);
                LayerKeys { reflection, thickness, z, profile: profile.as_ref() }.sweep(
                    reader,
                    ("absorbing", 5),
                    absorbing,
                )
            }
            Boundary::LargeDomain => Ok(vec![Self::LARGE_DOMAIN]),
            Boundary::Exact => Ok(vec![Self::EXACT]),
            Boundary::Dirichlet => Ok(vec![Self::new("dirichlet", 3, Core::Dirichlet)]),
        };
        settings.map_err(|fault| fault.or_at(&keys.place))
    }

    /// The experiment's own boundary.
    pub(super) fn only(reader: &mut Reader, keys: Option<&Placed<Boundary>>, space: Space) -> Result<Self, Fault> {
        let Some(keys) = keys else {
            let absorbing = || Self::new("absorbing", 5, Core::Absorbing(Absorbing::default()));
            return Ok(if space == Space::Line { Self::EXACT } else { absorbing() });
        };
        match <[Self; 1]>::try_from(Self::sweep(reader, keys)?) {
            Ok([only]) => Ok(only),
            Err(_) => {
                Err(Fault::at(&keys.place, "give one value for each key; lists belong in a boundary-comparison study"))
            }
        }
    }
}

/// The keys of a layer. One that is `None` is left to the boundary.
struct LayerKeys<'a> {
    reflection: Option<&'a List>,
    thickness: Option<&'a List>,
    z: Option<&'a List>,
    profile: Option<&'a Text>,
}

impl<'a> LayerKeys<'a> {
    fn fixed(thickness: &'a List, z: &'a List, profile: &'a Option<Text>) -> Self {
        Self { reflection: None, thickness: Some(thickness), z: Some(z), profile: profile.as_ref() }
    }

    /// A setting of a `kind` for every combination of the lists, whose boundary `make` builds from its parameters.
    fn sweep(
        &self,
        reader: &mut Reader,
        (kind, colour): (&'static str, usize),
        make: impl Fn(&BoundarySetting) -> Result<Core, Error>,
    ) -> Result<Vec<BoundarySetting>, Fault> {
        fn choices<T>(given: Option<Result<Vec<T>, Fault>>) -> Result<Vec<Option<T>>, Fault> {
            given.map_or(Ok(vec![None]), |values| Ok(values?.into_iter().map(Some).collect()))
        }
        let reflections = choices(self.reflection.map(|list| reader.sizes(list)))?;
        let thicknesses = choices(self.thickness.map(|list| reader.sizes(list)))?;
        let absorptions = choices(self.z.map(|list| reader.distinct(list, Reader::absorption)))?;
        if reflections.len() * thicknesses.len() * absorptions.len() > MAX_SETTINGS {
            return Err(Fault::new(format!("a sweep may have at most {MAX_SETTINGS} settings")));
        }
        let mut blank = BoundarySetting::new(kind, colour, Core::Dirichlet);
        if let Some(text) = self.profile {
            let formula = reader.formula(text, &[Variable::Depth])?;
            let lacking = uncovered(&formula, &[], (Variable::Depth, [0.0, 1.0]), (Variable::Time, &|_| [0.0; 2]));
            let invalid = Layer::with_profile(1.0, 1.0, &formula).err().map(|error| explain(&error));
            lacking.or(invalid).map_or(Ok(()), |cause| Err(Fault::at(&text.place, cause)))?;
            blank.profile = Some((text.value.0.clone(), formula));
        }
        let mut settings = Vec::new();
        for (&reflection, &thickness) in reflections.iter().flat_map(|a| thicknesses.iter().map(move |b| (a, b))) {
            for &absorption in &absorptions {
                let setting = BoundarySetting { reflection, thickness, absorption, ..blank.clone() };
                let value = make(&setting).map_err(|error| Fault::new(explain(&error)))?;
                settings.push(BoundarySetting { value, ..setting });
            }
        }
        Ok(settings)
    }
}

/// The layer of a `setting` that has its thickness and its absorption.
fn layer(setting: &BoundarySetting) -> Result<Layer, Error> {
    let thickness = setting.thickness.unwrap_or_default();
    let absorption = setting.absorption.unwrap_or_default();
    match &setting.profile {
        Some((_, formula)) => Layer::with_profile(thickness, absorption, formula),
        None => Layer::new(thickness, absorption),
    }
}

fn absorbing(setting: &BoundarySetting) -> Result<Core, Error> {
    let mut layer = setting.reflection.map_or(Ok(Absorbing::default()), Absorbing::new)?;
    if let Some(thickness) = setting.thickness {
        layer = layer.with_thickness(thickness)?;
    }
    if let Some(absorption) = setting.absorption {
        if absorption.im != 0.0 {
            let cause = "an absorbing layer takes a real z; leave the imaginary part out".into();
            return Err(Error::Invalid { setting: Setting::Boundary, cause });
        }
        layer = layer.with_absorption(absorption.re)?;
    }
    Ok(Core::Absorbing(setting.profile.iter().fold(layer, |layer, profile| layer.with_profile(profile.1.clone()))))
}
