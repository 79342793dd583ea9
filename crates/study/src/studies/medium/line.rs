//! The medium on a line, as curves and a picture of the kernel.

use nlpml_core::features::{Lattice, mixtures};
use nlpml_core::{Problem, Profile};

use super::view::{MOST_PANELS, SECONDS, View, extremes};
use crate::formula::Variable;
use crate::measure::{StudyError, evenly};
use crate::render::figures::{Axis, Colouring, Figure, Image, Ink, Panel, Series, Style};
use crate::render::numbers::short;
use crate::render::table;
use crate::setup::Setup;
use crate::studies::{Findings, Volume};

const PLACES: usize = 201;
/// If places this many times as sparse would miss a feature, each short piece of the medium gets so
/// many places of its own, or fewer if there would be over so many in all.
const SEEN: f64 = 4.0;
const PLACES_A_PIECE: usize = 48;
const MOST_PLACES: usize = 20_000;
/// Even, so that no sample falls on r = 0, where the kernel may be singular.
const BOND_LENGTHS: usize = 200;
/// The picture of the kernel spans the bonds on which it is at least this share of its peak.
const VISIBLE: f64 = 1e-4;

/// Each quantity against x.
pub struct Curves;

impl View for Curves {
    fn volume(&self, horizons: f64, rows: f64) -> Volume {
        Volume { cells: 1e3 * rows, rows, drawn: 5e5, pictures: 1.0, seconds: SECONDS * horizons }
    }

    fn caption(&self, setup: &Setup) -> String {
        let per_mass = setup.physics.density.as_ref().map_or("", |_| " times the density");
        format!(
            "The medium along the domain. The modulus is the kernel's second moment, the square of the long-wave speed{per_mass}."
        )
    }

    fn present(&self, setup: &Setup, horizons: &[Option<f64>], findings: &mut Findings) -> Result<(), StudyError> {
        let physics = &setup.physics;
        let even = evenly(physics.domain[0], physics.domain[1], PLACES);
        let mut rows = Vec::new();
        let mut panels = Vec::new();
        let mut images = Vec::new();

        for &horizon in horizons {
            let problem = physics.problem_at(horizon)?;
            let x = places(&problem, &even)?;
            let profiles =
                x.iter().map(|&x| Profile::new(problem.kernel(), x, problem.width())).collect::<Result<Vec<_>, _>>()?;
            let mut quantities: Vec<(&str, Vec<f64>)> = Vec::new();
            for (name, formula) in &physics.coefficients {
                let value = |&x: &f64| {
                    formula.value(&[(Variable::Position, x), (Variable::Horizon, horizon.unwrap_or(f64::NAN))])
                };
                quantities.extend(
                    Some((name.as_str(), x.iter().map(value).collect::<Vec<_>>()))
                        .filter(|(_, values)| values.iter().all(|v| v.is_finite())),
                );
            }
            let moduli = profiles.iter().map(Profile::second_moment);
            let density = problem.density(&x)?;
            let speeds = moduli.clone().zip(&density).map(|(modulus, density)| (modulus / density).sqrt()).collect();
            let has_coefficients = !quantities.is_empty();
            for (name, formula, values) in
                [("density", &physics.density, density), ("damping", &physics.damping, problem.damping(&x)?)]
            {
                quantities.extend(formula.as_ref().map(|_| (name, values)));
            }
            let drawn = quantities.len() + usize::from(!has_coefficients);
            quantities.push(("modulus", moduli.collect()));
            quantities.extend(physics.density.as_ref().map(|_| ("speed", speeds)));
            quantities.push(("support", profiles.iter().map(Profile::reach).collect()));

            for (name, values) in &quantities {
                findings.text_table.rows.push(extremes(horizon, name, values));
                rows.extend(x.iter().zip(values).map(|(&x, &value)| (horizon, *name, x, value)));
            }
            if panels.len() < MOST_PANELS {
                let title = horizon.map(|horizon| format!("δ = {}", short(horizon))).unwrap_or_default();
                let series = |(index, (name, values)): (usize, &(&str, Vec<f64>))| {
                    Series::new(
                        name,
                        Ink::Numbered(index),
                        Style::Line,
                        x.iter().copied().zip(values.iter().copied()).collect(),
                    )
                };
                panels.push(Panel::new(
                    &title,
                    Axis::linear("midpoint x"),
                    Axis::linear("value"),
                    quantities[..drawn].iter().enumerate().map(series).collect(),
                ));
                images.push(kernel_image(title, problem.kernel(), &even, (&x, &profiles)));
            }
        }
        findings.table = table!(rows, |&(horizon, name, x, value)| {"delta" => horizon, "quantity" => name, "x" => x, "value" => value})?;
        let axes = ["bond y − x", "midpoint (x + y)/2"];
        let figures = [
            Figure::lines("coefficients", "The kernel's coefficients.".into(), panels.len(), panels),
            Figure::images("kernel", "The kernel.".into(), images.len(), axes, Colouring::linear("γ"), images),
        ];
        findings.figures.extend(figures.map(|figure| figure.showing(MOST_PANELS, horizons.len(), "horizons")));
        Ok(())
    }
}

/// The `even` places, and more on each piece of the medium that is too short for them.
fn places(problem: &Problem, even: &[f64]) -> Result<Vec<f64>, StudyError> {
    let pieces = problem.medium_pieces(problem.domain())?;
    let sparse = Lattice { start: even[0], spacing: SEEN * (even[1] - even[0]), len: PLACES.div_ceil(SEEN as usize) };
    if !pieces.has_shorter_than(even[1] - even[0]) && mixtures(problem, &pieces, sparse)?.is_empty() {
        return Ok(even.to_vec());
    }
    let short: Vec<[f64; 2]> = pieces.shorter_than(SEEN * sparse.spacing).collect();
    let count = (MOST_PLACES / short.len().max(1)).clamp(2, PLACES_A_PIECE);
    let on_piece = |[from, to]: [f64; 2]| (0..count).map(move |i| from + (to - from) * (i as f64 + 0.5) / count as f64);
    let mut places: Vec<f64> = short.into_iter().flat_map(on_piece).chain(even.iter().copied()).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    Ok(places)
}

/// The kernel at the `even` midpoints. Where there are more places `x`, a row shows the one near it
/// whose modulus differs most from its own, so that a thin layer is seen.
fn kernel_image(
    title: String,
    kernel: &dyn nlpml_core::Kernel,
    even: &[f64],
    (x, profiles): (&[f64], &[Profile]),
) -> Image {
    let shown = |&centre: &f64| {
        let first_from = |place: f64| x.partition_point(|&x| x < place);
        let own = first_from(centre);
        let half = 0.5 * (even[1] - even[0]);
        let contrast = |i: &usize| (profiles[*i].second_moment() / profiles[own].second_moment()).ln().abs();
        let near = first_from(centre - half)..first_from(centre + half);
        near.max_by(|a, b| contrast(a).total_cmp(&contrast(b)))
            .map_or((&x[own], &profiles[own]), |i| (&x[i], &profiles[i]))
    };
    let sample = |longest: f64| {
        let bonds = evenly(-longest, longest, BOND_LENGTHS);
        let lengths: Vec<f64> = bonds.iter().map(|bond| bond.abs()).collect();
        let row = |(&x, profile): (&f64, &Profile)| {
            let mut values = vec![0.0; BOND_LENGTHS];
            kernel.fill(&lengths, &[x], &mut values);
            values.iter().zip(&lengths).map(|(&value, &r)| if r <= profile.reach() { value } else { 0.0 }).collect()
        };
        Image {
            title: title.clone(),
            values: even.iter().map(shown).map(row).collect(),
            x: bonds,
            y: even.to_vec(),
            rules: Vec::new(),
        }
    };
    let whole = sample(profiles.iter().map(Profile::reach).fold(0.0, f64::max));
    let peak = whole.values.iter().flatten().copied().fold(0.0, f64::max);
    let first_visible = (0..BOND_LENGTHS).find(|&bond| whole.values.iter().any(|row| row[bond] > VISIBLE * peak));
    sample(-1.15 * whole.x[first_visible.unwrap_or(0)])
}
