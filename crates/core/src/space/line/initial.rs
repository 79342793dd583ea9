//! The exact force of the initial displacement.

use super::grid::Grid;
use super::medium::Medium;
use super::stiffness::Stiffness;
use crate::error::Quantity;
use crate::model::quadrature::{Integrand, smooth_panels};
use crate::space::Segment;
use crate::{Problem, Result, peak};

/// Bonds shorter than this share of a cell are lengthened to it, keeping their second
/// moment, so that differences of ψ₀ stay clear of rounding.
const SHORTEST_BOND: f64 = 1.0 / 64.0;
/// The error allowed in the force, relative to the displacement times μ/length², for the
/// longer of the mesh size and the kernel's reach.
const TOLERANCE: f64 = 1e-10;

/// ψ₀ by its formula, even outside the domain; 0 where that is undefined.
fn whole_displacement(problem: &Problem, x: &[f64], out: &mut Vec<f64>) {
    out.resize(x.len(), 0.0);
    problem.raw_data()[0].1.fill(x, out);
    out.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
}

/// L_h ψ₀ − Lψ₀ at every node: the load that taking the exact initial force leaves behind.
///
/// Both forces see ψ₀ uncut. Cutting it would leave a tiny jump, on which the two differ by
/// far more than the jump's size.
pub fn residue(problem: &Problem, grid: &Grid, medium: &Medium, stiffness: &mut Stiffness) -> Result<Vec<f64>> {
    let x: Vec<f64> =
        (0..grid.len() + 2 * medium.span).map(|index| grid.position(index as f64 - medium.span as f64)).collect();
    let mut padded = Vec::new();
    whole_displacement(problem, &x, &mut padded);
    let displacement = &padded[medium.span..][..grid.len()];
    let amplitude = peak(&displacement[grid.closed_domain()]);
    let mut residue = vec![0.0; grid.len()];
    if amplitude > 0.0 {
        let discrete = &mut vec![0.0; grid.len()];
        let whole = Segment::new(0..grid.len(), grid.len());
        stiffness.apply(whole, displacement, discrete, &mut |_, operand| operand.copy_from_slice(&padded));
        let first_in_reach = grid.closed_domain().start.saturating_sub(medium.span);
        for node in first_in_reach..grid.len() - first_in_reach {
            let bonds = Bonds {
                problem,
                x: grid.position(node as f64),
                centre: displacement[node],
                shortest: SHORTEST_BOND * grid.spacing,
            };
            residue[node] = discrete[node] - bonds.force(medium, node, amplitude)?;
        }
    }
    Ok(residue)
}

/// The bonds of the continuous model that end at `x`, where the displacement is `centre`.
struct Bonds<'a> {
    problem: &'a Problem,
    x: f64,
    centre: f64,
    shortest: f64,
}

impl Bonds<'_> {
    /// Writes the force of the two bonds of each length `r`. `density` gives r²γ for the
    /// bonds with some midpoints.
    fn pull(&self, r: &[f64], out: &mut [f64], density: impl Fn(&[f64], &mut [f64])) {
        let mut densities = vec![0.0; r.len()];
        let mut ends = Vec::new();
        out.fill(0.0);
        for direction in [-1.0, 1.0] {
            let along = |share: f64| -> Vec<f64> {
                r.iter().map(|r| self.x + share * direction * r.max(self.shortest)).collect()
            };
            density(&along(0.5), &mut densities);
            whole_displacement(self.problem, &along(1.0), &mut ends);
            for (i, out) in out.iter_mut().enumerate() {
                *out += densities[i] * (self.centre - ends[i]) / r[i].max(self.shortest).powi(2);
            }
        }
    }

    /// Lψ₀ = ∫ (ψ₀(x) − ψ₀(y)) γ dy.
    fn force(&self, medium: &Medium, node: usize, amplitude: f64) -> Result<f64> {
        let kernel = self.problem.kernel();
        let profile = medium.profile(2 * node as isize);
        let mut edges = profile.breaks().to_vec();
        // A neighbouring midpoint's kernel may reach further than this node's own.
        edges.extend([self.shortest.min(medium.reach), medium.reach].iter().filter(|&&r| r > profile.breaks()[0]));
        edges.sort_by(f64::total_cmp);
        edges.dedup();

        // The positions of a bond's ends are rounded too, which counts far from the origin.
        let scale = amplitude * profile.second_moment();
        let spacing = self.shortest / SHORTEST_BOND;
        let noise = 8.0 * f64::EPSILON * (1.0 + self.x.abs() / self.problem.width()) * scale / self.shortest.powi(2);
        let tolerance = noise.max(TOLERANCE * scale / profile.reach().max(spacing).powi(2));
        let integrand: Integrand = &mut |r, out| {
            self.pull(r, out, |midpoints, densities| {
                kernel.fill(r, midpoints, densities);
                for ((density, &r), &midpoint) in densities.iter_mut().zip(r).zip(midpoints) {
                    let cut = density.is_nan() || kernel.cutoff(midpoint).is_some_and(|cutoff| r > cutoff);
                    *density = if cut { 0.0 } else { *density * r * r };
                }
            });
            Ok(())
        };
        let panels = smooth_panels(Quantity::Displacement, integrand, &edges, tolerance)?;
        let mut core = [0.0];
        self.pull(&edges[..1], &mut core, |_, densities| densities.fill(profile.core_moment()));
        Ok(core[0] + panels.iter().map(|panel| panel.integral).sum::<f64>())
    }
}
