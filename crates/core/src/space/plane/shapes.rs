//! Finding the midpoints at which a varying kernel is a multiple of what it is at another.
//!
//! Those share one quadrature. Most media are one function of r times one of position, or a few
//! such, so they need only a few.

use std::rc::Rc;

use super::weights::Weights;
use crate::model::plane::Point;
use crate::model::plane::kernel::Kernel;
use crate::model::plane::problem::Problem;
use crate::model::plane::radial::{moment_rule, profile};
use crate::model::plane::survey::{Sample, quantile};
use crate::{Quadrature, Result};

/// Two kernels are compared at the bond lengths below which these shares of the second moment lie,
const SHARES: [f64; 5] = [0.5, 0.02, 0.2, 0.8, 0.98];
/// and this close to each side of every jump, which is a change by at least this share.
const BESIDE: f64 = 1e-7;
const JUMP: f64 = 1e-3;
/// They are alike if their ratios agree to this share.
const ALIKE: f64 = 1e-10;
/// The midpoints that are compared at once, at first and at most.
const BATCH: [usize; 2] = [2, 512];

/// The kernel at one midpoint.
#[derive(Debug)]
pub struct Shape {
    pub weights: Weights,
    cutoff: Option<f64>,
    /// Bond lengths, each with γ there. The first carries the kernel.
    probes: Vec<(f64, f64)>,
}

/// A midpoint's kernel, as a multiple of a shape.
pub type Multiple = (Rc<Shape>, f64);

impl Shape {
    fn new(problem: &Problem, at: Point, spacing: f64, quadrature: Quadrature) -> Result<Self> {
        let kernel = problem.kernel();
        let sample = Sample { at, profile: profile(kernel, at, problem.length())?, density: 1.0 };
        let reach = sample.profile.reach();
        let cutoff = kernel.cutoff(at);
        let value = |r: f64| {
            let mut value = [0.0];
            kernel.fill(&[r], &at[..1], &at[1..], &mut value);
            (r, value[0])
        };
        let rule = moment_rule(kernel, at, &sample.profile, reach / 4.0);
        let mut probes = SHARES.map(|share| value(quantile(&rule, share))).to_vec();
        for r in sample.profile.breaks().iter().filter(|&&r| r > probes[1].0).collect::<Vec<_>>() {
            let [before, after] = [1.0 - BESIDE, 1.0 + BESIDE].map(|factor| value(factor * r));
            if (before.1 - after.1).abs() > JUMP * before.1.max(after.1) {
                probes.extend([before, after]);
            }
        }
        probes.push(value(1.25 * reach));
        probes.retain(|&(r, value)| cutoff.is_none_or(|cutoff| r < cutoff) && value.is_finite());
        Ok(Self { weights: Weights::new(kernel, &sample, problem.model(), spacing, quadrature), cutoff, probes })
    }

    /// The multiples of this shape that the kernel is at the midpoints `x` of the row `y`, as far as it is one.
    fn multiples(&self, kernel: &dyn Kernel, x: &[f64], y: f64) -> Vec<f64> {
        let Some((&(main_length, main), others)) = self.probes.split_first() else { return Vec::new() };
        let mut scales = vec![0.0; x.iter().take_while(|&&x| kernel.cutoff([x, y]) == self.cutoff).count()];
        let mut values = scales.clone();
        if !scales.is_empty() {
            kernel.fill(&[main_length], &x[..scales.len()], &[y], &mut scales);
        }
        scales.iter_mut().for_each(|scale| *scale /= main);
        scales.truncate(scales.iter().take_while(|scale| scale.is_finite() && **scale > 0.0).count());
        for &(r, own) in others {
            if scales.is_empty() {
                break;
            }
            kernel.fill(&[r], &x[..scales.len()], &[y], &mut values[..scales.len()]);
            let allowed = ALIKE * own.max(main * (main_length / r).powi(4));
            let agree = scales
                .iter()
                .zip(&values)
                .take_while(|(scale, value)| (*value - *scale * own).abs() <= *scale * allowed);
            scales.truncate(agree.count());
        }
        scales
    }
}

/// The kernel at the midpoints `x` of the row `y`. The shapes of the row `below` are tried first.
pub fn row(
    problem: &Problem,
    (spacing, quadrature): (f64, Quadrature),
    (x, y): (&[f64], f64),
    below: &[Multiple],
) -> Result<Vec<Multiple>> {
    let mut row: Vec<Multiple> = Vec::with_capacity(x.len());
    let mut batch = BATCH[0];
    while row.len() < x.len() {
        let ahead = &x[row.len()..x.len().min(row.len() + batch)];
        let known = below.get(row.len()).into_iter().chain(row.last()).chain(below.first()).map(|multiple| &multiple.0);
        let found =
            known.map(|shape| (shape, shape.multiples(problem.kernel(), ahead, y))).find(|found| !found.1.is_empty());
        let (shape, scales) = match found {
            Some((shape, scales)) => (shape.clone(), scales),
            None => (Rc::new(Shape::new(problem, [ahead[0], y], spacing, quadrature)?), vec![1.0]),
        };
        batch = if scales.len() == batch { BATCH[1].min(8 * batch) } else { BATCH[0] };
        row.extend(scales.into_iter().map(|scale| (shape.clone(), scale)));
    }
    Ok(row)
}
