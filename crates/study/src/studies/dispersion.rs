//! Frequency and group velocity against wavenumber, for the model and for the scheme.

use std::f64::consts::PI;

use nlpml_core::{DiscreteDispersion, Limits, Profile};

use super::{Findings, StudyError, evenly};
use crate::Experiment;
use crate::experiment::study::{Dispersion, Mesh};
use crate::figures::{Axis, Figure, Ink, Panel, Series, Style};
use crate::output::numbers::{scientific, short};
use crate::output::sheet::Sheet;
use crate::output::table;

/// A group velocity below minus this share of the long-wave speed is a backward wave. Cutting
/// a kernel's negligible tail causes far smaller ones.
const BACKWARD: f64 = 1e-6;
/// Backward waves are also looked for between the samples, this often in each of the
/// relation's ripples, which are 2π/reach long; but at no more than so many wavenumbers.
const SEARCHES_A_RIPPLE: f64 = 16.0;
const MOST_SEARCHES: usize = 4000;
/// Only so many meshes are pictured.
const MOST_ROWS: usize = 4;

/// The frequency and the group velocity, exact and then discrete, at one wavenumber.
#[derive(Clone, Copy)]
struct Wave {
    mesh: Mesh,
    wavenumber: f64,
    relations: [(f64, f64); 2],
    backward: [bool; 2],
}

/// Refuses a kernel that is at fault, or a mesh that is too fine.
pub fn check(experiment: &Experiment, study: &Dispersion, limits: &Limits) -> Result<(), StudyError> {
    /// Bytes and operations for each bond and wavenumber.
    const BYTES: f64 = 1e3;
    const OPERATIONS: f64 = 1e3;
    for mesh in &study.meshes {
        let span = span(experiment, study, mesh)?;
        limits.admit(BYTES * span, OPERATIONS * span * (study.samples + MOST_SEARCHES) as f64)?;
    }
    Ok(())
}

/// About how many terms the two relations have together, summed over every wavenumber that is looked at.
pub fn terms(experiment: &Experiment, study: &Dispersion) -> Result<f64, StudyError> {
    /// The terms for each cell that a bond spans, and those that any kernel needs.
    const TERMS: [f64; 2] = [PI + 1.0, 100.0];
    let terms = |mesh: &Mesh| {
        let (span, samples) = (span(experiment, study, mesh)?, study.samples as f64);
        let searches = (0.5 * SEARCHES_A_RIPPLE * span).min(MOST_SEARCHES as f64).max(samples);
        Ok((samples + searches) * (TERMS[0] * span + TERMS[1]))
    };
    study.meshes.iter().map(terms).sum()
}

/// The cells that the longest bond spans.
fn span(experiment: &Experiment, study: &Dispersion, mesh: &Mesh) -> Result<f64, StudyError> {
    let problem = experiment.problem_at(mesh.horizon)?;
    Ok(Profile::new(problem.kernel(), study.x, problem.width())?.reach() / mesh.spacing)
}

/// The samples, and a finer set of them from the start of the range.
fn waves(
    experiment: &Experiment,
    study: &Dispersion,
    mesh: Mesh,
    limits: &Limits,
) -> Result<[Vec<Wave>; 2], StudyError> {
    let (problem, largest) = (experiment.problem_at(mesh.horizon)?, PI / mesh.spacing);
    let exact = nlpml_reference::Dispersion::new(&problem, study.x, largest, limits)?;
    let discrete = DiscreteDispersion::new(&problem, study.x, mesh.spacing, limits)?;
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

pub fn present(
    experiment: &Experiment,
    study: &Dispersion,
    limits: &Limits,
    findings: &mut Findings,
) -> Result<(), StudyError> {
    let caption = format!("Plane waves up to the wavenumber π/h, in the medium as it is at x = {}.", short(study.x));
    let header = ["case", "long-wave speed", "least group velocity", "backward waves from k", "in the scheme, from k"];
    findings.sheet = Sheet::new(caption, &header);
    let (mut all, mut panels) = (Vec::new(), Vec::new());
    for &mesh in &study.meshes {
        let [samples, searched] = waves(experiment, study, mesh, limits)?;
        let first_backward = |which: usize| {
            searched.iter().chain(&samples).find(|wave| wave.backward[which]).map(|wave| wave.wavenumber)
        };
        let least = searched.iter().chain(&samples).map(|wave| wave.relations[0].1).fold(f64::INFINITY, f64::min);
        let onsets = [0, 1].map(|which| first_backward(which).map_or("none".into(), scientific));
        findings.sheet.rows.push(
            [mesh.label(), short(samples[0].relations[0].1), scientific(least)].into_iter().chain(onsets).collect(),
        );
        if first_backward(0).or(first_backward(1)).is_some() {
            findings.warn("this medium carries backward waves, which a perfectly matched layer amplifies; use `boundary: {type: exact}`".into());
        }
        if let Some(expected) = study.backward_waves {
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
    findings.tables.push(("", long));
    findings.figures.push(Figure::lines(
        "dispersion",
        "The dispersion relation of the model and of the scheme.".into(),
        2,
        panels,
    ));
    Ok(())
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
