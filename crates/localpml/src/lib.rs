//! The local limit of the 1D nonlocal wave equation, with its own perfectly matched layer:
//!
//! ```text
//! ∂ₜ²u + zσ ∂ₜu − ∂ₓv = f,        ∂ₜv + zσ v − μ(x) ∂ₜ∂ₓu = 0,
//! ```
//!
//! with u = 0 on the wall behind the layer. The modulus μ is the kernel's second moment.
//! The solver uses spectral elements, and refines them until two solutions agree. It has the nonlocal solver's wall,
//! because that wall's echo, exp(−z·thickness/2c), shows on fine meshes.
//!
//! ```
//! use nlpml_core::{Complex64, Layer, Limits, Problem, kernel};
//!
//! let gamma = kernel::uniform(|_| Complex64::from(3e6)).cut_off_at(0.01);
//! let problem = Problem::new(gamma, [-1.0, 1.0])?.with_displacement(|x: f64| (-30.0 * x * x).exp());
//! let layer = Layer::new(1.0, 20.0)?;
//! let local = nlpml_localpml::solve(&problem, Some(&layer), &[0.9], 1e-8, &Limits::default())?;
//! assert!((local.sample(0, &[0.9]).values[0].re - 0.5).abs() < 1e-8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod element;
mod error;
mod mesh;
mod projection;
mod system;

use nlpml_core::{Layer, Limits, Problem, Survey};
pub use nlpml_reference::Reference;
use nlpml_reference::{Approximation, Levels};

use crate::element::{DEGREE, Element};
pub use crate::error::Error;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::system::System;

/// The coarsest mesh has this many elements across the domain.
const FIRST_ELEMENTS: f64 = 16.0;
/// The error allowed in one time step, as a share of the whole tolerance.
const STEP_SHARE: f64 = 1e-2;

/// The local solution at each of `times`, on the domain and its `layer`. Without a layer it is
/// the solution on the whole line, and is kept on the domain.
///
/// It aims for an error of `tolerance` times the amplitude. A rough problem may fall short
/// of that; [`Reference::sample`] tells the error either way.
pub fn solve(
    problem: &Problem,
    layer: Option<&Layer>,
    times: &[f64],
    tolerance: f64,
    limits: &Limits,
) -> Result<Reference> {
    with_levels(problem, layer, times, tolerance, limits, |levels| levels.refine())
}

/// Hands the levels that [`solve`] goes through to `then`. Not part of the stable interface.
#[doc(hidden)]
pub fn with_levels<T>(
    problem: &Problem,
    layer: Option<&Layer>,
    times: &[f64],
    tolerance: f64,
    limits: &Limits,
    then: impl FnOnce(Levels) -> Result<T>,
) -> Result<T> {
    nlpml_reference::require_covered(problem)?;
    let [left, right] = problem.domain();
    let width = problem.width();
    let final_time = times.iter().copied().fold(0.0, f64::max);
    let furthest = layer.map_or(Survey::new(problem, 0.0)?.speed() * final_time, Layer::thickness);
    let speed = Survey::new(problem, furthest)?.speed();
    // Walls that no echo returns from in time stand in for the whole line.
    let margin = layer.map_or(0.55 * speed * final_time + 0.1 * width, Layer::thickness);
    let window = if layer.is_some() { [left - margin, right + margin] } else { [left, right] };
    let breaks = mesh::breaks(problem, margin)?;
    let element = Element::new()?;

    let size = |fineness: f64| width / (FIRST_ELEMENTS * fineness);
    let cost = |fineness: f64| {
        let nodes = DEGREE as f64 * (width + 2.0 * margin) / size(fineness);
        let thinnest = breaks.windows(2).map(|pair| pair[1] - pair[0]).fold(size(fineness), f64::min);
        let rates = 8.0 * (element::HIGHEST_WAVENUMBER * speed * final_time / thinnest + 400.0);
        (16.0 * nodes * (40.0 + times.len() as f64), rates * nodes * 20.0 * DEGREE as f64)
    };
    let approximate = |fineness: f64| {
        let system = System::new(problem, layer, Mesh::new(&breaks, size(fineness), element.clone()))?;
        let (field, amplitude) =
            system.evolve(times, (STEP_SHARE * tolerance / fineness.powi(2)).max(32.0 * f64::EPSILON))?;
        Ok((Box::new(field) as Box<dyn Approximation>, amplitude))
    };
    let wavenumber = DEGREE as f64 / size(1.0);
    then(Levels {
        problem,
        window,
        times,
        tolerance,
        limits,
        wavenumber,
        earliest: 1,
        cost: &cost,
        approximate: &approximate,
    })
}
