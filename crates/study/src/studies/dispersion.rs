//! Frequency and group velocity against wavenumber, for the model and for the scheme.

use std::f64::consts::PI;

use nlpml_core::{DiscreteDispersion, Limits, Profile, Quadrature};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Counts, Findings, Run, Study, StudyReader, Volume};
use crate::input::Fault;
use crate::input::leaves::{List, Text};
use crate::measure::{Case, StudyError, evenly};
use crate::render::figures::{Axis, Figure, Ink, Panel, Series, Style};
use crate::render::numbers::{scientific, short};
use crate::render::sheet::Sheet;
use crate::render::table;
use crate::setup::{Mesh, Setup};

/// A group velocity below minus this share of the long-wave speed is a backward wave. Cutting
/// a kernel's negligible tail causes far smaller ones.
const BACKWARD: f64 = 1e-6;
/// Backward waves are also looked for between the samples, this often in each of the
/// relation's ripples, which are 2π/reach long; but at no more than so many wavenumbers.
const SEARCHES_A_RIPPLE: f64 = 16.0;
const MOST_SEARCHES: usize = 4000;
/// Only so many meshes are pictured.
const MOST_ROWS: usize = 4;

/// Frequency and group velocity against wavenumber, exact and discrete.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// The horizons: numbers, or formulas of h.
    delta: Option<List>,
    /// The mesh sizes. Wavenumbers run up to pi/h.
    h: List,
    /// Where a varying medium is frozen. Default: the right end of the domain.
    x: Option<Text>,
    /// The number of wavenumbers. Default: 400.
    samples: Option<Text>,
    expect: Option<DispersionExpect>,
}

/// What a dispersion relation must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct DispersionExpect {
    /// Whether the exact relation has a negative group velocity below pi/h.
    backward_waves: bool,
}

#[derive(Debug)]
pub struct Dispersion {
    meshes: Vec<Mesh>,
    x: f64,
    samples: usize,
    backward_waves: Option<bool>,
}

/// The frequency and the group velocity, exact and then discrete, at one wavenumber.
#[derive(Clone, Copy)]
struct Wave {
    mesh: Mesh,
    wavenumber: f64,
    relations: [(f64, f64); 2],
    backward: [bool; 2],
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Dispersion, Fault> {
        let study = Dispersion {
            meshes: reader.meshes(&self.delta, &self.h)?,
            x: self.x.as_ref().map_or(Ok(reader.model.domain[1]), |text| reader.values.number(text))?,
            samples: reader.samples(&self.samples, 400)?,
            backward_waves: reader.expect(&self.expect).map(|expect| expect.backward_waves),
        };
        reader.count(study.meshes.len())?;
        Ok(study)
    }
}

impl Study for Dispersion {
    /// It needs no runs, but refuses a kernel that is at fault, or a mesh that is too fine.
    fn cases(&self, setup: &Setup, limits: &Limits) -> Result<Vec<Case>, StudyError> {
        /// Bytes and operations for each bond and wavenumber.
        const BYTES: f64 = 1e3;
        const OPERATIONS: f64 = 1e3;
        for &mesh in &self.meshes {
            setup.model.check_tables(mesh, None)?;
            let span = span(setup, self, mesh)?;
            limits.admit(BYTES * span, OPERATIONS * span * (self.samples + MOST_SEARCHES) as f64)?;
            discrete_relation(setup, self, mesh, limits)?;
        }
        Ok(Vec::new())
    }

    fn volume(&self, setup: &Setup, _counts: Counts) -> Result<Volume, StudyError> {
        /// The terms of the two relations for each cell that a bond spans, those that any kernel needs, and the seconds for one.
        const TERMS: [f64; 2] = [PI + 1.0, 100.0];
        const TERM_SECONDS: f64 = 2e-8;
        let (rows, samples, mut seconds) = (self.meshes.len() as f64, self.samples as f64, 0.0);
        for &mesh in &self.meshes {
            let span = span(setup, self, mesh)?;
            let searches = (0.5 * SEARCHES_A_RIPPLE * span).min(MOST_SEARCHES as f64).max(samples);
            seconds += TERM_SECONDS * (samples + searches) * (TERMS[0] * span + TERMS[1]);
        }
        Ok(Volume { cells: 12.0 * rows * samples, rows, drawn: 100.0 * samples, seconds, ..Volume::default() })
    }

    fn present(
        &self,
        setup: &Setup,
        _runs: &[Run],
        limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), StudyError> {
        let caption = format!("Plane waves up to the wavenumber π/h, in the medium as it is at x = {}.", short(self.x));
        let header =
            ["case", "long-wave speed", "least group velocity", "backward waves from k", "in the scheme, from k"];
        findings.sheet = Sheet::new(caption, &header);
        findings.sheet.notes.extend(
            setup.model.damping.as_ref().map(|_| "These are the waves of the medium without its damping.".into()),
        );
        let (mut all, mut panels) = (Vec::new(), Vec::new());
        for &mesh in &self.meshes {
            let [samples, searched] = waves(setup, self, mesh, limits)?;
            let first_backward = |which: usize| {
                searched.iter().chain(&samples).find(|wave| wave.backward[which]).map(|wave| wave.wavenumber)
            };
            let least = searched.iter().chain(&samples).map(|wave| wave.relations[0].1).fold(f64::INFINITY, f64::min);
            let onsets = [0, 1].map(|which| first_backward(which).map_or("none".into(), scientific));
            findings.sheet.rows.push(
                [mesh.label(), short(samples[0].relations[0].1), scientific(least)].into_iter().chain(onsets).collect(),
            );
            if setup.scheme(mesh.spacing).quadrature == Quadrature::Midpoint {
                let speed = short(samples[0].relations[1].1);
                findings
                    .sheet
                    .notes
                    .push(format!("At {}, the midpoint rule's long-wave speed is {speed}.", mesh.label()));
            }
            if first_backward(0).or(first_backward(1)).is_some() {
                findings.warn("this medium carries backward waves, which a perfectly matched layer amplifies; use `boundary: {type: exact}`".into());
            }
            if let Some(expected) = self.backward_waves {
                let found = first_backward(0).is_some();
                let text = format!(
                    "{}: there are {}backward waves, {}as expected",
                    mesh.label(),
                    if found { "" } else { "no " },
                    if found == expected { "" } else { "not " }
                );
                findings.judge(found == expected, text);
            }
            if panels.len() < 2 * MOST_ROWS {
                panels.extend([
                    panel(&samples, "frequency ω", |wave| wave.0),
                    panel(&samples, "group velocity dω/dk", |wave| wave.1),
                ]);
            }
            all.extend(samples);
        }
        let long = table!(all, |wave| {
            "delta" => wave.mesh.horizon,
            "h" => wave.mesh.spacing,
            "k" => wave.wavenumber,
            "frequency" => wave.relations[0].0,
            "discrete_frequency" => wave.relations[1].0,
            "group_velocity" => wave.relations[0].1,
            "discrete_group_velocity" => wave.relations[1].1,
            "backward" => wave.backward[0],
            "discrete_backward" => wave.backward[1],
        })?;
        findings.table = long;
        let figure =
            Figure::lines("dispersion", "The dispersion relation of the model and of the scheme.".into(), 2, panels);
        findings.figures.push(figure.showing(MOST_ROWS, self.meshes.len(), "cases"));
        Ok(())
    }
}

/// The cells that the longest bond spans.
fn span(setup: &Setup, study: &Dispersion, mesh: Mesh) -> Result<f64, StudyError> {
    let problem = setup.model.problem(mesh)?;
    let profile = Profile::new(problem.kernel(), study.x, problem.width());
    Ok(profile.map_err(|error| StudyError::advised(error, setup, mesh, None))?.reach() / mesh.spacing)
}

fn discrete_relation(
    setup: &Setup,
    study: &Dispersion,
    mesh: Mesh,
    limits: &Limits,
) -> Result<DiscreteDispersion, StudyError> {
    let (problem, quadrature) = (setup.model.problem(mesh)?, setup.scheme(mesh.spacing).quadrature);
    Ok(DiscreteDispersion::with_quadrature(&problem, study.x, mesh.spacing, quadrature, limits)?)
}

/// The samples, and a finer set of them from the start of the range.
fn waves(setup: &Setup, study: &Dispersion, mesh: Mesh, limits: &Limits) -> Result<[Vec<Wave>; 2], StudyError> {
    let (problem, largest) = (setup.model.problem(mesh)?, PI / mesh.spacing);
    let exact = nlpml_reference::Dispersion::new(&problem, study.x, largest, limits)?;
    let discrete = discrete_relation(setup, study, mesh, limits)?;
    let speed = exact.at(0.0).1;
    let wave = |wavenumber: f64| {
        let relations = [exact.at(wavenumber), discrete.at(wavenumber)];
        Wave { mesh, wavenumber, relations, backward: relations.map(|(_, velocity)| velocity < -BACKWARD * speed) }
    };
    let step = 2.0 * PI / (SEARCHES_A_RIPPLE * Profile::new(problem.kernel(), study.x, problem.width())?.reach());
    let searched = evenly(
        0.0,
        largest.min(step * MOST_SEARCHES as f64),
        ((largest / step) as usize).clamp(study.samples, MOST_SEARCHES.max(study.samples)),
    );
    Ok([evenly(0.0, largest, study.samples), searched].map(|wavenumbers| wavenumbers.into_iter().map(wave).collect()))
}

fn panel(waves: &[Wave], quantity: &str, value: fn((f64, f64)) -> f64) -> Panel {
    let points = |which: usize| waves.iter().map(|wave| (wave.wavenumber, value(wave.relations[which]))).collect();
    let series = vec![
        Series::new("exact", Ink::Numbered(1), Style::Thick, points(0)),
        Series::new("discrete", Ink::Numbered(0), Style::Line, points(1)),
    ];
    let runs = waves.chunk_by(|a, b| a.backward[0] == b.backward[0]).filter(|run| run[0].backward[0]);
    let bands = runs.map(|run| [run[0].wavenumber, run[run.len() - 1].wavenumber]).collect();
    Panel::new(&waves[0].mesh.label(), Axis::linear("wavenumber k"), Axis::linear(quantity), series)
        .shaded("backward waves", bands)
}
