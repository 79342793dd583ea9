//! The keys of a comparison.

use schemars::JsonSchema;
use serde::Deserialize;

use super::study::Comparison;
use crate::input::leaves::{List, Named, Placed, Text};
use crate::input::tree::Place;
use crate::input::{Fault, Reader};
use crate::setup::{BoundaryKeys, BoundarySetting};
use crate::studies::StudyReader;

/// The reflection, the energy and the cost of several boundaries.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The final time.
    time: Text,
    /// The horizons: numbers, or formulas of h.
    delta: Option<List>,
    /// The mesh sizes.
    h: List,
    /// The boundaries. Lists for `thickness` and `z` are swept in every combination.
    boundaries: List<Placed<BoundaryKeys>>,
    /// The reflection to meet, relative to the amplitude. The cheapest setting that does is named.
    reflection: Option<Text>,
    /// The number of evenly spaced times. Default: 100.
    samples: Option<Text>,
    expect: Option<Placed<ComparisonExpect>>,
}

/// What a comparison must show. Bounds are keyed by boundary type, and apply to its best setting.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ComparisonExpect {
    /// Upper bounds on the reflection.
    #[serde(default)]
    reflection_below: Named<Text>,
    /// Lower bounds on the reflection.
    #[serde(default)]
    reflection_above: Named<Text>,
    /// The type of the cheapest setting that meets `reflection`.
    cheapest: Option<Placed<String>>,
}

impl Keys {
    pub fn read(&self, reader: &mut StudyReader) -> Result<Comparison, Fault> {
        if !reader.physics.is_open() {
            return Err(Fault::at(
                &self.boundaries.place,
                "no end is open, so there is no boundary to compare; open one of the `ends`",
            ));
        }
        let mut study = Comparison {
            meshes: reader.meshes(&self.delta, &self.h)?,
            time: reader.values.positive(&self.time)?,
            samples: reader.samples(&self.samples, 100)?,
            settings: settings(reader.values, &self.boundaries)?,
            target: self.reflection.as_ref().map(|text| reader.values.positive(text)).transpose()?,
            below: Vec::new(),
            above: Vec::new(),
            cheapest: None,
        };
        if let Some(expect) = reader.expect(&self.expect) {
            add_expectations(reader.values, &mut study, expect)?;
        }
        reader.count_runs(study.meshes.len() * study.settings.len())?;
        Ok(study)
    }
}

fn settings(reader: &mut Reader, boundaries: &List<Placed<BoundaryKeys>>) -> Result<Vec<BoundarySetting>, Fault> {
    /// The most settings in one comparison.
    const MAX_SETTINGS: usize = 1000;
    let mut settings = Vec::new();
    for boundary in &boundaries.value.0 {
        settings.extend(BoundarySetting::sweep(reader, boundary)?);
        if settings.len() > MAX_SETTINGS {
            return Err(Fault::at(&boundaries.place, format!("a comparison may have at most {MAX_SETTINGS} settings")));
        }
    }
    Ok(settings)
}

fn add_expectations(
    reader: &mut Reader,
    study: &mut Comparison,
    expect: &Placed<ComparisonExpect>,
) -> Result<(), Fault> {
    let listed = |kind: &String, place: &Place| {
        let setting = study.settings.iter().find(|setting| setting.kind.eq_ignore_ascii_case(kind));
        let unlisted = || Fault::at(place, format!("`{kind}` is not the type of any of this study's boundaries"));
        setting.map(|setting| setting.kind.to_owned()).ok_or_else(unlisted)
    };
    let mut bounds = |bounds: &Named<Text>| -> Result<Vec<_>, Fault> {
        bounds.0.iter().map(|(kind, text)| Ok((listed(kind, &text.place)?, reader.positive(text)?))).collect()
    };
    let below = bounds(&expect.value.reflection_below)?;
    let above = bounds(&expect.value.reflection_above)?;
    let cheapest = expect.value.cheapest.as_ref().map(|kind| listed(&kind.value, &kind.place)).transpose()?;
    if below.is_empty() && above.is_empty() && cheapest.is_none() {
        return Err(Fault::at(
            &expect.place,
            "this expects nothing; give `reflection_below`, `reflection_above` or `cheapest`",
        ));
    } else if cheapest.is_some() && study.target.is_none() {
        return Err(Fault::at(&expect.place, "`cheapest` needs the study's `reflection`"));
    }
    (study.below, study.above, study.cheapest) = (below, above, cheapest);
    Ok(())
}
