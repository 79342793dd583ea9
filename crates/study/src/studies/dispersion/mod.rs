//! Frequency and group velocity against wavenumber, for the model and for the scheme.

mod relations;

use std::f64::consts::PI;

use nlpml_core::plane::Point;
use nlpml_core::{Limits, Quadrature};
use schemars::JsonSchema;
use serde::Deserialize;

use self::relations::{Branch, Relations, reach};
use super::{Counts, Findings, Run, Study, StudyReader, Volume};
use crate::input::leaves::{List, Text};
use crate::input::{Fault, Reader};
use crate::measure::{Case, StudyError, evenly};
use crate::render::figures::{Axis, Figure, Ink, Panel, Series, Style};
use crate::render::numbers::{scientific, short};
use crate::render::table;
use crate::render::text_table::TextTable;
use crate::setup::{Mesh, Setup};

/// A group velocity below minus this share of the long-wave speed is a backward wave. Cutting
/// a kernel's negligible tail causes far smaller ones.
const BACKWARD: f64 = 1e-6;
/// Backward waves are also looked for between the samples, this often in each of the
/// relation's ripples, which are 2π/reach long; but at no more than so many wavenumbers.
const SEARCHES_A_RIPPLE: f64 = 16.0;
const MOST_SEARCHES: usize = 4000;
/// The medium is taken this share of the domain beside the place that was asked for.
const BESIDE: f64 = 1e-12;
/// Only so many meshes are pictured, and so many directions.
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
    /// The same in the plane. Default: the top of the domain.
    y: Option<Text>,
    /// The directions of the waves in the plane, in degrees from the x axis. Default: [0, 45].
    angles: Option<List>,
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
    /// The place that was asked for, and whether the file gave it.
    place: Point,
    is_placed: bool,
    /// Where the medium is taken. That is just beside the place, which may lie on a jump.
    at: Point,
    /// The waves that are followed on each mesh.
    branches: Vec<Branch>,
    samples: usize,
    backward_waves: Option<bool>,
}

/// The frequency and the group velocity, exact and then discrete, at one wavenumber.
#[derive(Clone, Copy)]
struct Wave {
    mesh: Mesh,
    branch: Branch,
    wavenumber: f64,
    relations: [(f64, f64); 2],
    backward: [bool; 2],
}

impl Keys {
    pub(super) fn read(&self, reader: &mut StudyReader) -> Result<Dispersion, Fault> {
        let space = reader.physics.space();
        if let Some(place) = self.y.as_ref().map(|key| &key.place).or(self.angles.as_ref().map(|key| &key.place)) {
            space.admit_plane_key(place)?;
        }
        let angles = self.angles.as_ref().map(|list| reader.values.distinct(list, Reader::number)).transpose()?;
        let mut coordinate =
            |text: &Option<Text>, default| text.as_ref().map_or(Ok(default), |text| reader.values.number(text));
        let ranges = reader.physics.region();
        let place = [coordinate(&self.x, ranges[0][1])?, coordinate(&self.y, ranges[1][1])?];
        let beside = |axis: usize| {
            let [low, high] = ranges[axis];
            let ends_here = place[axis] >= high && !reader.physics.is_open_at(axis, 1);
            place[axis] + BESIDE * if ends_here { low - high } else { high - low }
        };
        let study = Dispersion {
            place,
            is_placed: self.x.is_some() || self.y.is_some(),
            at: [0, 1].map(beside),
            branches: Branch::all(space, &angles.unwrap_or(vec![0.0, 45.0])),
            meshes: reader.meshes(&self.delta, &self.h)?,
            samples: reader.samples(&self.samples, 400)?,
            backward_waves: reader.expect(&self.expect).map(|expect| expect.backward_waves),
        };
        reader.count(study.meshes.len() * study.branches.len())?;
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
            setup.physics.check_tables(mesh, None)?;
            let bonds = self.bonds(setup, mesh)?;
            let wavenumbers = self.branches.len() * (self.samples + MOST_SEARCHES);
            limits.admit(BYTES * bonds, OPERATIONS * bonds * wavenumbers as f64)?;
            Relations::new(setup, mesh, self.at, limits)?;
        }
        Ok(Vec::new())
    }

    fn volume(&self, setup: &Setup, _counts: Counts) -> Result<Volume, StudyError> {
        /// The terms of the two relations for each cell that a bond spans, those that any kernel needs, and the seconds for one.
        const TERMS: [f64; 2] = [PI + 1.0, 100.0];
        const TERM_SECONDS: f64 = 2e-8;
        let rows = (self.meshes.len() * self.branches.len()) as f64;
        let samples = self.samples as f64;
        let mut seconds = 0.0;
        for &mesh in &self.meshes {
            let span = reach(setup, mesh, self.at)? / mesh.spacing;
            let searches = (0.5 * SEARCHES_A_RIPPLE * span).min(MOST_SEARCHES as f64).max(samples);
            seconds += TERM_SECONDS
                * (samples + searches)
                * (TERMS[0] * self.bonds(setup, mesh)? + TERMS[1])
                * self.branches.len() as f64;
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
        let place = setup.physics.space().label(self.place);
        let caption = format!("Plane waves up to the wavenumber π/h, in the medium as it is at {place}.");
        let header =
            ["case", "long-wave speed", "least group velocity", "backward waves from k", "in the scheme, from k"];
        findings.text_table = TextTable::new(caption, &header);
        findings.text_table.notes.extend(
            setup.physics.damping.as_ref().map(|_| "These are the waves of the medium without its damping.".into()),
        );
        if setup.physics.medium_varies() {
            let text = format!(
                "he medium is not uniform, and these are the waves of a uniform one that is as it is at {place}"
            );
            findings.text_table.notes.push(format!("T{text}."));
            if !self.is_placed {
                findings.warn(format!("t{text}; give `x` to choose the place"));
            }
        }
        let mut all = Vec::new();
        let mut panels = Vec::new();
        for &mesh in &self.meshes {
            let relations = Relations::new(setup, mesh, self.at, limits)?;
            let first = all.len();
            let mut has_backward_waves = false;
            for &branch in &self.branches {
                let [samples, searched] = self.waves(&relations, mesh, branch);
                let waves = || searched.iter().chain(&samples);
                let onsets = [0, 1].map(|which| waves().find(|wave| wave.backward[which]).map(|wave| wave.wavenumber));
                let least = waves().map(|wave| wave.relations[0].1).fold(f64::INFINITY, f64::min);
                let label = mesh.label() + &branch.label();
                let speeds = samples[0].relations.map(|own| short(own.1));
                if setup.scheme(mesh.spacing).quadrature == Quadrature::Midpoint {
                    findings
                        .text_table
                        .notes
                        .push(format!("At {label}, the midpoint rule's long-wave speed is {}.", speeds[1]));
                }
                let row = [label, speeds[0].clone(), scientific(least)].into_iter();
                findings
                    .text_table
                    .rows
                    .push(row.chain(onsets.map(|onset| onset.map_or("none".into(), scientific))).collect());
                if setup.physics.admits_matched_layer() && onsets != [None; 2] {
                    let boundary = if setup.physics.medium_varies() { "large-domain" } else { "exact" };
                    findings.warn(format!(
                        "this medium carries backward waves, which a perfectly matched layer amplifies; use \
                         `boundary: {{type: {boundary}}}`"
                    ));
                }
                has_backward_waves |= onsets[0].is_some();
                all.extend(samples);
            }
            if let Some(expected) = self.backward_waves {
                let passed = has_backward_waves == expected;
                let [no, not] =
                    [("no ", has_backward_waves), ("not ", passed)].map(|(word, is)| if is { "" } else { word });
                findings.judge(passed, format!("{}: there are {no}backward waves, {not}as expected", mesh.label()));
            }
            if panels.len() < 2 * MOST_ROWS {
                panels.extend([
                    panel(&all[first..], "frequency ω", |wave| wave.0),
                    panel(&all[first..], "group velocity dω/dk", |wave| wave.1),
                ]);
            }
        }
        let long = table!(all, |wave| {
            "delta" => wave.mesh.horizon,
            "h" => wave.mesh.spacing,
            "angle" => wave.branch.angle,
            "branch" => wave.branch.name,
            "k" => wave.wavenumber,
            "frequency" => wave.relations[0].0,
            "discrete_frequency" => wave.relations[1].0,
            "group_velocity" => wave.relations[0].1,
            "discrete_group_velocity" => wave.relations[1].1,
            "backward" => wave.backward[0],
            "discrete_backward" => wave.backward[1],
        })?;
        let has_angles = self.branches.iter().any(|branch| branch.angle.is_some());
        findings.table = if has_angles { long } else { long.drop_many(["angle", "branch"]) };
        let figure =
            Figure::lines("dispersion", "The dispersion relation of the model and of the scheme.".into(), 2, panels);
        let directions = self.branches.len() / setup.physics.space().components();
        findings.figures.push(figure.showing(MOST_ROWS, self.meshes.len(), "cases").showing(
            MOST_ROWS,
            directions,
            "directions",
        ));
        Ok(())
    }
}

impl Dispersion {
    /// About how many bonds of a node the relations sum over.
    fn bonds(&self, setup: &Setup, mesh: Mesh) -> Result<f64, StudyError> {
        let span = reach(setup, mesh, self.at)? / mesh.spacing;
        Ok(span.powi(setup.physics.space().dimensions() as i32))
    }

    /// The samples of a `branch`, and a finer set of them from the start of the range.
    fn waves(&self, relations: &Relations, mesh: Mesh, branch: Branch) -> [Vec<Wave>; 2] {
        let largest = PI / mesh.spacing;
        let speed = relations.at(0.0, branch)[0].1;
        let wave = |wavenumber: f64| {
            let relations = relations.at(wavenumber, branch);
            let backward = relations.map(|(_, velocity)| velocity < -BACKWARD * speed);
            Wave { mesh, branch, wavenumber, relations, backward }
        };
        let step = 2.0 * PI / (SEARCHES_A_RIPPLE * relations.reach);
        let searched = evenly(
            0.0,
            largest.min(step * MOST_SEARCHES as f64),
            ((largest / step) as usize).clamp(self.samples, MOST_SEARCHES.max(self.samples)),
        );
        [evenly(0.0, largest, self.samples), searched].map(|wavenumbers| wavenumbers.into_iter().map(wave).collect())
    }
}

/// The branches of one mesh. The exact relation has no direction, so only that of the first is drawn.
fn panel(waves: &[Wave], quantity: &str, value: fn((f64, f64)) -> f64) -> Panel {
    let directions = || waves.chunk_by(|a, b| a.branch.angle == b.branch.angle).take(MOST_ROWS);
    let mut series = Vec::new();
    for (which, count) in [(0, 1), (1, MOST_ROWS)] {
        for (number, direction) in directions().take(count).enumerate() {
            for own in direction.chunk_by(|a, b| a.branch == b.branch) {
                let points = own.iter().map(|wave| (wave.wavenumber, value(wave.relations[which]))).collect();
                let Branch { angle, name, index } = own[0].branch;
                let style = if index == 0 { Style::Line } else { Style::Dashed };
                series.push(match (which, angle) {
                    (0, None) => Series::new("exact", Ink::Numbered(1), Style::Thick, points),
                    (0, Some(_)) => Series::new("exact", Ink::Grey, Style::Thick, points),
                    (_, None) => Series::new("discrete", Ink::Numbered(0), style, points),
                    (_, Some(angle)) => {
                        Series::new(&format!("{name}, {}°", short(angle)), Ink::Numbered(number), style, points)
                    }
                });
            }
        }
    }
    let runs = waves.chunk_by(|a, b| a.backward[0] == b.backward[0] && a.branch == b.branch);
    let runs = runs.filter(|run| run[0].backward[0] && run[0].branch.angle == waves[0].branch.angle);
    let bands = runs.map(|run| [run[0].wavenumber, run[run.len() - 1].wavenumber]).collect();
    Panel::new(&waves[0].mesh.label(), Axis::linear("wavenumber k"), Axis::linear(quantity), series)
        .shaded("backward waves", bands)
}
