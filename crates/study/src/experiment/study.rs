//! Validated studies.

use super::convergence::Keys;
use super::reader::Reader;
use super::{Convergence, Refined, Setting};
use crate::input::Fault;
use crate::input::format::{self, ComparisonExpect, Norm};
use crate::input::leaves::{List, Named, Placed, Text};
use crate::input::tree::Place;

const MAX_NAME: usize = 80;
const MAX_SAMPLES: usize = 10_000;
/// The most runs in one experiment.
const MAX_CASES: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Study {
    pub name: String,
    pub kind: Kind,
    /// Whether it has an `expect`.
    pub judged: bool,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Convergence(Convergence),
    Snapshots(Snapshots),
    Comparison(Comparison),
    Dispersion(Dispersion),
    /// The horizons at which to draw the kernel.
    Medium(Vec<Option<f64>>),
}

/// A horizon, if the kernel has one, and a mesh size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mesh {
    pub horizon: Option<f64>,
    pub spacing: f64,
}

#[derive(Clone, Debug)]
pub struct Snapshots {
    pub meshes: Vec<Mesh>,
    pub times: Vec<f64>,
    pub until: f64,
    pub norm: Norm,
    pub error_below: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub meshes: Vec<Mesh>,
    pub time: f64,
    pub samples: usize,
    pub settings: Vec<Setting>,
    /// The reflection to meet.
    pub target: Option<f64>,
    /// Bounds on the best reflection of a type of boundary.
    pub below: Vec<(String, f64)>,
    pub above: Vec<(String, f64)>,
    pub cheapest: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Dispersion {
    pub meshes: Vec<Mesh>,
    pub x: f64,
    pub samples: usize,
    pub backward_waves: Option<bool>,
}

/// What studies need to know of the rest of the file.
pub(super) struct Context {
    pub uses_horizon: bool,
    /// Whether the data and the source are all zero.
    pub at_rest: bool,
    pub domain: [f64; 2],
}

pub(super) fn studies(
    reader: &mut Reader,
    keys: &Placed<Named<Placed<format::Study>>>,
    context: &Context,
) -> Result<Vec<Study>, Fault> {
    let (mut studies, mut cases) = (Vec::new(), 0);
    for (name, keys) in &keys.value.0 {
        check_name(name, &studies).map_err(|message| Fault::at(&keys.place, message))?;
        let (kind, judged) = StudyReader { reader, context, place: &keys.place }.read(&keys.value)?;
        let (count, moves) = match &kind {
            Kind::Convergence(study) => (study.columns.len() * study.rows.len(), true),
            Kind::Snapshots(study) => (study.meshes.len(), true),
            Kind::Comparison(study) => (study.meshes.len() * study.settings.len(), true),
            Kind::Dispersion(study) => (study.meshes.len(), false),
            Kind::Medium(horizons) => (horizons.len(), false),
        };
        cases += count;
        if cases > MAX_CASES {
            return Err(Fault::at(&keys.place, format!("an experiment may have at most {MAX_CASES} cases")));
        } else if moves && context.at_rest {
            return Err(Fault::at(&keys.place, "nothing moves; give `initial` data or a `source`"));
        }
        studies.push(Study { name: name.clone(), kind, judged });
    }
    if studies.is_empty() { Err(Fault::at(&keys.place, "give at least one study")) } else { Ok(studies) }
}

/// A name becomes part of file names, so it must stay inside the folder on every system.
fn check_name(name: &str, earlier: &[Study]) -> Result<(), String> {
    const DEVICES: [&str; 8] = ["con", "prn", "aux", "nul", "com1", "com2", "lpt1", "lpt2"];
    let folded = name.to_lowercase();
    let plain =
        name.starts_with(char::is_alphanumeric) && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c));
    if !plain || name.len() > MAX_NAME || name.contains("..") {
        Err(format!(
            "a study's name is used for its files, so it must start with a letter or digit, hold only those and `-`, \
             `_`, `.` or spaces, and be at most {MAX_NAME} bytes long"
        ))
    } else if folded.ends_with(".summary") || folded == "readme" || DEVICES.contains(&folded.as_str()) {
        Err("this name is taken by another kind of file; choose another".into())
    } else if earlier.iter().any(|study| study.name.to_lowercase() == folded) {
        Err("this name differs from an earlier study's only in case, so their files would clash on some systems".into())
    } else {
        Ok(())
    }
}

struct StudyReader<'a> {
    reader: &'a mut Reader,
    context: &'a Context,
    place: &'a Place,
}

impl StudyReader<'_> {
    /// The study, and whether it has an `expect`.
    fn read(&mut self, keys: &format::Study) -> Result<(Kind, bool), Fault> {
        use format::Study as Keyed;
        let (refined, columns, keys) = match keys {
            Keyed::HConvergence { time, delta, h, norm, expect, published } => {
                let keys = Keys { time, rows: h, norm: *norm, expect: expect.as_ref(), published: published.as_ref() };
                (Refined::Spacing, self.horizons(delta)?, keys)
            }
            Keyed::DeltaConvergence { time, ratio, h, norm, expect, published } => {
                if !self.context.uses_horizon {
                    return Err(Fault::at(
                        self.place,
                        "the kernel does not use `delta`, so it has no local limit to converge to",
                    ));
                }
                let keys = Keys { time, rows: h, norm: *norm, expect: expect.as_ref(), published: published.as_ref() };
                (Refined::Horizon, self.reader.sizes(ratio)?.into_iter().map(Some).collect(), keys)
            }
            Keyed::TimeConvergence { time, delta, h, time_step, norm, expect, published } => {
                let [spacing] = self.reader.sizes(h)?[..] else {
                    return Err(Fault::at(&h.place, "give one mesh size"));
                };
                let keys =
                    Keys { time, rows: time_step, norm: *norm, expect: expect.as_ref(), published: published.as_ref() };
                (Refined::Step(spacing), self.horizons(delta)?, keys)
            }
            Keyed::Snapshots { times, delta, h, until, norm, expect } => {
                let times = self.reader.distinct(times, Reader::not_negative)?;
                let until = self.reader.positive_or(until.as_ref(), times.iter().copied().fold(0.0, f64::max))?;
                let error_below =
                    expect.as_ref().map(|expect| self.reader.positive(&expect.error_below)).transpose()?;
                let study = Snapshots {
                    meshes: self.meshes(delta, h)?,
                    times,
                    until,
                    norm: norm.unwrap_or_default(),
                    error_below,
                };
                return Ok((Kind::Snapshots(study), expect.is_some()));
            }
            Keyed::BoundaryComparison { time, delta, h, boundaries, reflection, samples, expect } => {
                let mut study = Comparison {
                    meshes: self.meshes(delta, h)?,
                    time: self.reader.positive(time)?,
                    samples: self.reader.count_or(samples.as_ref(), 100, MAX_SAMPLES)?,
                    settings: self.settings(boundaries)?,
                    target: reflection.as_ref().map(|text| self.reader.positive(text)).transpose()?,
                    below: Vec::new(),
                    above: Vec::new(),
                    cheapest: None,
                };
                expect.iter().try_for_each(|expect| self.expect_of(&mut study, expect))?;
                return Ok((Kind::Comparison(study), expect.is_some()));
            }
            Keyed::Dispersion { delta, h, x, samples, expect } => {
                let study = Dispersion {
                    meshes: self.meshes(delta, h)?,
                    x: x.as_ref().map_or(Ok(self.context.domain[1]), |text| self.reader.number(text))?,
                    samples: self.reader.count_or(samples.as_ref(), 400, MAX_SAMPLES)?,
                    backward_waves: expect.as_ref().map(|expect| expect.backward_waves),
                };
                return Ok((Kind::Dispersion(study), expect.is_some()));
            }
            Keyed::Medium { delta } => return Ok((Kind::Medium(self.horizons(delta)?), false)),
        };
        let judged = keys.expect.is_some();
        Ok((Kind::Convergence(Convergence::new(self.reader, refined, columns, keys)?), judged))
    }

    fn horizons(&mut self, list: &Option<List>) -> Result<Vec<Option<f64>>, Fault> {
        match list {
            Some(list) if !self.context.uses_horizon && list.value.0.len() > 1 => Err(Fault::at(
                &list.place,
                "the kernel does not use `delta`, so every one of these would give the same result",
            )),
            Some(list) => Ok(self.reader.sizes(list)?.into_iter().map(Some).collect()),
            None if self.context.uses_horizon => {
                Err(Fault::at(self.place, "the key `delta` is missing, and the kernel uses it"))
            }
            None => Ok(vec![None]),
        }
    }

    fn meshes(&mut self, horizons: &Option<List>, spacings: &List) -> Result<Vec<Mesh>, Fault> {
        let (horizons, spacings) = (self.horizons(horizons)?, self.reader.sizes(spacings)?);
        Ok(horizons
            .iter()
            .flat_map(|&horizon| spacings.iter().map(move |&spacing| Mesh { horizon, spacing }))
            .collect())
    }

    fn settings(&mut self, boundaries: &List<Placed<format::Boundary>>) -> Result<Vec<Setting>, Fault> {
        /// The most settings in one comparison.
        const MAX_SETTINGS: usize = 1000;
        let mut settings = Vec::new();
        for boundary in &boundaries.value.0 {
            settings.extend(Setting::sweep(self.reader, boundary)?);
            if settings.len() > MAX_SETTINGS {
                return Err(Fault::at(
                    &boundaries.place,
                    format!("a comparison may have at most {MAX_SETTINGS} settings"),
                ));
            }
        }
        Ok(settings)
    }

    fn expect_of(&mut self, study: &mut Comparison, expect: &Placed<ComparisonExpect>) -> Result<(), Fault> {
        let listed = |kind: &String, place: &Place| {
            let setting = study.settings.iter().find(|setting| setting.kind.eq_ignore_ascii_case(kind));
            let unlisted = || Fault::at(place, format!("`{kind}` is not the type of any of this study's boundaries"));
            setting.map(|setting| setting.kind.to_owned()).ok_or_else(unlisted)
        };
        let mut bounds = |bounds: &Named<Text>| -> Result<Vec<_>, Fault> {
            bounds.0.iter().map(|(kind, text)| Ok((listed(kind, &text.place)?, self.reader.positive(text)?))).collect()
        };
        let (below, above) = (bounds(&expect.value.reflection_below)?, bounds(&expect.value.reflection_above)?);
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
}
