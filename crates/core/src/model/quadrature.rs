//! Gauss rules, and the splitting of an interval into panels on which a function is smooth.

use std::f64::consts::PI;
use std::num::NonZeroUsize;
use std::sync::{LazyLock, OnceLock};

use gauss_quad::GaussLegendre;

use crate::error::Quantity;
use crate::{Error, Result};

/// The largest rule that [`gauss`] returns.
pub const MAX_POINTS: usize = 48;
/// A panel is smooth if a polynomial of this degree fits the function on it.
const DEGREE: usize = 24;
const MAX_PANELS: usize = 4000;
/// The ends of a panel are sampled this far inside, relative to its width, since the
/// function may be singular there.
const INSET: f64 = 1e-14;

/// The nodes and weights of the Gauss rule on [0, 1], in rising order.
pub fn gauss(points: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MAX_POINTS] = [const { OnceLock::new() }; MAX_POINTS];
    let index = points.clamp(1, MAX_POINTS) - 1;
    RULES[index].get_or_init(|| {
        let rule = GaussLegendre::new(NonZeroUsize::MIN.saturating_add(index));
        let mut rule: Vec<_> = rule.iter().map(|(x, w)| ((x + 1.0) / 2.0, w / 2.0)).collect();
        rule.sort_by(|a, b| a.0.total_cmp(&b.0));
        rule
    })
}

/// A function evaluated at many points at once.
pub type Integrand<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Result<()>;

/// An interval, with the function's integral over it.
#[derive(Clone, Copy, Debug)]
pub struct Panel {
    pub start: f64,
    pub end: f64,
    pub integral: f64,
    /// The size of the highest Chebyshev coefficients, times the width.
    pub error: f64,
}

/// Chebyshev–Lobatto points on [0, 1], and the weights that give the mean of a function
/// and its three highest Chebyshev coefficients.
struct Lobatto {
    points: [f64; DEGREE + 1],
    mean: [f64; DEGREE + 1],
    highest: [[f64; DEGREE + 1]; 3],
}

static LOBATTO: LazyLock<Lobatto> = LazyLock::new(|| {
    let coefficient = |k: usize| -> [f64; DEGREE + 1] {
        let halved = |i: usize| if i.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
        let scale = 2.0 / DEGREE as f64 * halved(k);
        std::array::from_fn(|j| scale * halved(j) * (PI * (j * k) as f64 / DEGREE as f64).cos())
    };
    let point = |j: usize| (PI * j as f64 / (2 * DEGREE) as f64).sin().powi(2);
    let mean = |j: usize| (0..=DEGREE).step_by(2).map(|k| coefficient(k)[j] / (1.0 - (k * k) as f64)).sum();
    Lobatto {
        points: std::array::from_fn(|j| point(j).clamp(INSET, 1.0 - INSET)),
        mean: std::array::from_fn(mean),
        highest: std::array::from_fn(|k| coefficient(DEGREE - k)),
    }
});

impl Panel {
    /// Samples `function` from `start` to `end`.
    pub fn new(function: Integrand, start: f64, end: f64) -> Result<Self> {
        let width = end - start;
        let mut values = [0.0; DEGREE + 1];
        function(&LOBATTO.points.map(|s| start + s * width), &mut values)?;
        let dot = |weights: &[f64; DEGREE + 1]| weights.iter().zip(&values).map(|(w, v)| w * v).sum::<f64>();
        let error = width * LOBATTO.highest.iter().map(|weights| dot(weights).abs()).sum::<f64>();
        Ok(Self { start, end, integral: width * dot(&LOBATTO.mean), error })
    }
}

/// Bisects the intervals between `edges` until each panel's error is within `tolerance`.
/// A jump ends up inside a panel too thin to matter.
pub fn smooth_panels(what: Quantity, function: Integrand, edges: &[f64], tolerance: f64) -> Result<Vec<Panel>> {
    let mut pending: Vec<(f64, f64)> = edges.windows(2).rev().map(|pair| (pair[0], pair[1])).collect();
    let mut panels = Vec::new();
    while let Some((start, end)) = pending.pop() {
        let panel = Panel::new(function, start, end)?;
        let middle = 0.5 * (start + end);
        if panel.error <= tolerance || end - start <= 8.0 * f64::EPSILON * end.abs() {
            panels.push(panel);
        } else {
            pending.extend([(middle, end), (start, middle)]);
        }
        if panels.len() + pending.len() > MAX_PANELS {
            return Err(Error::Unresolved { what: what.words() });
        }
    }
    Ok(panels)
}

/// Joins neighbouring panels wherever their union is still smooth.
pub fn merged(function: Integrand, panels: Vec<Panel>, tolerance: f64) -> Result<Vec<Panel>> {
    let mut joined: Vec<Panel> = Vec::new();
    for panel in panels {
        if let Some(last) = joined.last_mut() {
            let union = Panel::new(function, last.start, panel.end)?;
            // The wider panel's samples might miss a feature that the narrow ones saw.
            let lost = (union.integral - last.integral - panel.integral).abs();
            if union.error <= tolerance && lost <= tolerance {
                *last = union;
                continue;
            }
        }
        joined.push(panel);
    }
    Ok(joined)
}
