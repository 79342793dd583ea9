//! The medium in the plane, as maps.

use nlpml_core::plane::{self, Point};
use nlpml_core::{Error, Profile};

use super::view::{MOST_PANELS, SECONDS, View, extremes};
use crate::formula::{Formula, Variable};
use crate::measure::{StudyError, evenly};
use crate::render::figures::{Colouring, Figure, Image, Scenery};
use crate::render::numbers::short;
use crate::render::table;
use crate::setup::{Mesh, Setup};
use crate::studies::{Findings, Volume};

/// The places each way.
const PLACES: usize = 81;

/// A map of each quantity, over the `scenery` of the body.
pub struct Maps {
    pub scenery: Scenery,
}

impl View for Maps {
    fn volume(&self, horizons: f64, rows: f64) -> Volume {
        let cells = 5.0 * rows * PLACES.pow(2) as f64;
        Volume { cells, rows, drawn: cells, pictures: 4.0, seconds: 30.0 * SECONDS * horizons }
    }

    fn caption(&self, _setup: &Setup) -> String {
        "The medium in the domain. The modulus is a quarter of the kernel's second moment.".into()
    }

    fn present(&self, setup: &Setup, horizons: &[Option<f64>], findings: &mut Findings) -> Result<(), StudyError> {
        let [x, y] = self.scenery.domain.map(|[low, high]| evenly(low, high, PLACES));
        let points: Vec<Point> = y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y])).collect();
        let mut rows = Vec::new();
        let mut maps = Vec::<(&str, Vec<Image>)>::new();
        for &horizon in horizons {
            for (name, values) in quantities(setup, horizon, &points)? {
                findings.text_table.rows.push(extremes(horizon, name, &values));
                rows.extend(points.iter().zip(&values).map(|(&point, &value)| (horizon, name, point, value)));
                if name == "modulus" || values.iter().any(|value| (value - values[0]).abs() > 1e-9 * values[0].abs()) {
                    let title = horizon.map(|horizon| format!("δ = {}", short(horizon))).unwrap_or_default();
                    let values = values.chunks(PLACES).map(<[f64]>::to_vec).collect();
                    let image = Image { title, x: x.clone(), y: y.clone(), values, rules: Vec::new() };
                    match maps.iter_mut().find(|map| map.0 == name) {
                        Some((_, images)) => images.extend(Some(image).filter(|_| images.len() < MOST_PANELS)),
                        None => maps.push((name, vec![image])),
                    }
                }
            }
        }
        findings
            .text_table
            .notes
            .push(format!("The medium is sampled at {PLACES} places each way, which may miss a narrow feature."));
        findings.table = table!(rows, |&(horizon, name, [x, y], value)| {
            "delta" => horizon, "quantity" => name, "x" => x, "y" => y, "value" => value,
        })?;
        // A coefficient's name may not suit a file, so the maps are numbered.
        for (number, (name, images)) in (1..).zip(maps) {
            let caption = format!("The medium: {name}.");
            let columns = images.len();
            let figure = Figure::maps(
                &format!("map-{number}"),
                caption,
                columns,
                Colouring::linear(name),
                (images, self.scenery.clone()),
            );
            findings.figures.push(figure.showing(MOST_PANELS, horizons.len(), "horizons"));
        }
        Ok(())
    }
}

/// Each quantity's name, and its values at the `points`.
fn quantities<'a>(setup: &'a Setup, horizon: Option<f64>, points: &[Point]) -> Result<Vec<(&'a str, Vec<f64>)>, Error> {
    let physics = &setup.physics;
    let mesh = Mesh { horizon, spacing: f64::NAN };
    let problem = physics.in_the_plane(horizon, mesh)?;
    let places = if problem.kernel().is_uniform() { &points[..1] } else { points };
    let profile = |&point: &Point| plane::profile(problem.kernel(), point, problem.size()[0]);
    let profiles = places.iter().map(profile).collect::<Result<Vec<_>, _>>()?;
    let of_kernel =
        |value: fn(&Profile) -> f64| -> Vec<f64> { profiles.iter().cycle().take(points.len()).map(value).collect() };
    let of_formula = |formula: &Formula| -> Vec<f64> {
        let formula = mesh.fix(formula);
        points.iter().map(|&[x, y]| formula.value(&[(Variable::Position, x), (Variable::Ordinate, y)])).collect()
    };

    let moduli = of_kernel(Profile::second_moment);
    let density = of_formula(physics.density.as_ref().unwrap_or(&Formula::constant(1.0)));
    let mut quantities = vec![("modulus", moduli.clone())];
    let shares = problem.model().moduli();
    let names: &[&str] = if shares.len() == 1 { &["speed"] } else { &["pressure speed", "shear speed"] };
    for (name, share) in names.iter().zip(shares) {
        quantities.push((
            name,
            moduli.iter().zip(&density).map(|(modulus, density)| (share * modulus / density).sqrt()).collect(),
        ));
    }
    quantities.push(("support", of_kernel(Profile::reach)));
    let material = [("density", &physics.density), ("damping", &physics.damping)];
    quantities.extend(material.into_iter().filter_map(|(name, formula)| Some((name, of_formula(formula.as_ref()?)))));
    quantities.extend(physics.coefficients.iter().map(|(name, formula)| (name.as_str(), of_formula(formula))));
    quantities.retain(|(_, values)| values.iter().all(|value| value.is_finite()));
    Ok(quantities)
}
