//! The kernel itself, along the domain.

use nlpml_core::{Profile, Survey};

use super::{Findings, StudyError, evenly};
use crate::Experiment;
use crate::figures::{Axis, Colouring, Figure, Image, Ink, Panel, Series, Style};
use crate::formula::Variable;
use crate::output::numbers::short;
use crate::output::sheet::Sheet;
use crate::output::table;

const PLACES: usize = 201;
/// Even, so that no sample falls on r = 0, where the kernel may be singular.
const BOND_LENGTHS: usize = 200;
/// The picture of the kernel spans the bonds on which it is at least this share of its peak.
const VISIBLE: f64 = 1e-4;
/// Only so many horizons are pictured.
const MOST_PANELS: usize = 3;

/// Refuses a kernel that is at fault.
pub fn check(experiment: &Experiment, horizons: &[Option<f64>]) -> Result<(), StudyError> {
    horizons.iter().try_for_each(|&horizon| Ok(Survey::new(&experiment.problem_at(horizon)?, 0.0).map(drop)?))
}

pub fn present(experiment: &Experiment, horizons: &[Option<f64>], findings: &mut Findings) -> Result<(), StudyError> {
    let x = evenly(experiment.domain[0], experiment.domain[1], PLACES);
    let caption =
        "The medium along the domain. The modulus is the kernel's second moment, the square of the long-wave speed.";
    findings.sheet = Sheet::new(caption.into(), &["δ", "quantity", "least", "largest"]);
    let (mut rows, mut panels, mut images) = (Vec::new(), Vec::new(), Vec::new());

    for &horizon in horizons {
        let problem = experiment.problem_at(horizon)?;
        let profiles =
            x.iter().map(|&x| Profile::new(problem.kernel(), x, problem.width())).collect::<Result<Vec<_>, _>>()?;
        let mut quantities: Vec<(&str, Vec<f64>)> = Vec::new();
        for (name, formula) in &experiment.coefficients {
            let value =
                |&x: &f64| formula.value(&[(Variable::Position, x), (Variable::Horizon, horizon.unwrap_or(f64::NAN))]);
            quantities.extend(
                Some((name.as_str(), x.iter().map(value).collect::<Vec<_>>()))
                    .filter(|(_, values)| values.iter().all(|v| v.is_finite())),
            );
        }
        let drawn = quantities.len().max(1);
        quantities.push(("modulus", profiles.iter().map(Profile::second_moment).collect()));
        quantities.push(("support", profiles.iter().map(Profile::reach).collect()));

        for (name, values) in &quantities {
            let extremes = [f64::min, f64::max].map(|pick| short(values.iter().copied().fold(values[0], pick)));
            findings
                .sheet
                .rows
                .push([horizon.map_or("–".into(), short), (*name).to_owned()].into_iter().chain(extremes).collect());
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
            images.push(kernel_image(title, problem.kernel(), &x, &profiles));
        }
    }
    findings.tables.push(("", table!(rows, |&(horizon, name, x, value)| {"delta" => horizon, "quantity" => name, "x" => x, "value" => value})?));
    findings.figures.push(Figure::lines("coefficients", "The kernel's coefficients.".into(), panels.len(), panels));
    let axes = ["bond y − x", "midpoint (x + y)/2"];
    findings.figures.push(Figure::images(
        "kernel",
        "The kernel.".into(),
        images.len(),
        axes,
        Colouring::linear("γ"),
        images,
    ));
    Ok(())
}

fn kernel_image(title: String, kernel: &dyn nlpml_core::Kernel, x: &[f64], profiles: &[Profile]) -> Image {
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
            values: x.iter().zip(profiles).map(row).collect(),
            x: bonds,
            y: x.to_vec(),
            rules: Vec::new(),
        }
    };
    let whole = sample(profiles.iter().map(Profile::reach).fold(0.0, f64::max));
    let peak = whole.values.iter().flatten().copied().fold(0.0, f64::max);
    let first_visible = (0..BOND_LENGTHS).find(|&bond| whole.values.iter().any(|row| row[bond] > VISIBLE * peak));
    sample(-1.15 * whole.x[first_visible.unwrap_or(0)])
}
