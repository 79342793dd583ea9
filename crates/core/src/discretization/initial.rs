//! The initial data on the grid, and the exact force of the initial displacement.

use std::ops::Range;

use super::grid::Grid;
use super::stiffness::Medium;
use crate::model::quadrature::{Integrand, smooth_panels};
use crate::{Problem, Result, peak};

/// Bonds shorter than this share of a cell are lengthened to it, keeping their second
/// moment, so that differences of ψ₀ stay clear of rounding.
const SHORTEST_BOND: f64 = 1.0 / 64.0;
/// The error allowed in the force, relative to the displacement times μ/length², for the
/// longer of the mesh size and the kernel's reach.
const TOLERANCE: f64 = 1e-10;

/// The displacement and the velocity at every node, cut off at the ends of the domain.
pub fn sampled_data(problem: &Problem, grid: &Grid) -> Result<[Vec<f64>; 2]> {
    let x = grid.positions(grid.closed_domain());
    Ok([problem.displacement(&x)?, problem.velocity(&x)?].map(|values| {
        let mut padded = vec![0.0; grid.len()];
        padded[grid.closed_domain()].copy_from_slice(&values);
        padded
    }))
}

/// The nodes that have a bond into the domain.
pub fn within_reach(grid: &Grid, medium: &Medium) -> Range<usize> {
    let start = grid.closed_domain().start.saturating_sub(medium.span);
    start..grid.len() - start
}

/// Lψ₀ = ∫ (ψ₀(x) − ψ₀(y)) γ dy at every node.
pub fn integral_force(problem: &Problem, grid: &Grid, medium: &Medium, displacement: &[f64]) -> Result<Vec<f64>> {
    let mut force = vec![0.0; grid.len()];
    let amplitude = peak(displacement);
    if amplitude == 0.0 {
        return Ok(force);
    }
    let shortest = SHORTEST_BOND * grid.spacing;
    let [left, right] = problem.domain();
    let (mut places, mut weights) = (Vec::new(), Vec::new());

    for node in within_reach(grid, medium) {
        let (x, centre) = (grid.position(node as f64), displacement[node]);
        // The force of the two bonds of each length r, divided by their γ(r) r² if `bare`.
        let mut pull = |r: &[f64], out: &mut [f64], bare: bool| -> Result<()> {
            out.fill(0.0);
            weights.resize(r.len(), 0.0);
            for direction in [-1.0, 1.0] {
                places.clear();
                places.extend(r.iter().map(|r| x + 0.5 * direction * r.max(shortest)));
                problem.kernel().fill(r, &places, &mut weights);
                for (weight, (&r, &midpoint)) in weights.iter_mut().zip(r.iter().zip(&places)) {
                    let cut = problem.kernel().cutoff(midpoint).is_some_and(|cutoff| r > cutoff);
                    *weight = if bare { 1.0 } else if cut || weight.is_nan() { 0.0 } else { *weight * r * r };
                }
                let end = |r: f64| x + direction * r.max(shortest);
                places.iter_mut().zip(r).for_each(|(place, &r)| *place = end(r).clamp(left, right));
                let ends = problem.displacement(&places)?;
                for (i, &r) in r.iter().enumerate() {
                    let other = if places[i] == end(r) { ends[i] } else { 0.0 };
                    out[i] += weights[i] * (centre - other) / r.max(shortest).powi(2);
                }
            }
            Ok(())
        };

        let profile = medium.profile(2 * node as isize);
        let mut edges = profile.breaks().to_vec();
        // A neighbouring midpoint's kernel may reach further than this node's own.
        edges.extend([shortest.min(medium.reach), medium.reach].iter().filter(|&&r| r > profile.breaks()[0]));
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let scale = amplitude * profile.second_moment();
        let noise = 8.0 * f64::EPSILON * scale / shortest.powi(2);
        let tolerance = noise.max(TOLERANCE * scale / profile.reach().max(grid.spacing).powi(2));

        let integrand: Integrand = &mut |r, out| pull(r, out, false);
        let panels = smooth_panels("initial displacement", integrand, &edges, tolerance)?;
        force[node] = panels.iter().map(|panel| panel.integral).sum();
        if profile.core_moment() > 0.0 {
            let mut curvature = [0.0];
            pull(&edges[..1], &mut curvature, true)?;
            force[node] += profile.core_moment() * curvature[0];
        }
    }
    Ok(force)
}
