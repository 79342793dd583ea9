//! The extreme eigenvalues of the operator over the mass.

use faer::Mat;
use sprs::CsMat;

use super::ends::Ends;
use super::medium::Medium;
use super::stiffness::Stiffness;
use crate::peak;

const LANCZOS_STEPS: usize = 64;
const BREAKDOWN: f64 = 1e-10;
/// An eigenvalue under minus this share of the largest is negative.
pub const ROUNDING: f64 = 1e-11;

/// The highest frequency, to about 0.1%, for a `density` at each node or none.
pub fn highest_frequency(stiffness: &mut Stiffness, medium: &Medium, ends: &Ends, density: &[f64]) -> f64 {
    let len = medium.grid.len();
    let is_uniform = medium.problem.kernel().is_uniform();
    if is_uniform && density.is_empty() && ends.shares == [1.0; 2] {
        return stiffness.frequency_scale;
    }
    let density_at = |node: usize| density.get(node).copied().unwrap_or(1.0);
    let masses: Vec<f64> = (0..len).map(|node| ends.share(node as isize) * density_at(node)).collect();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).zip(&masses).map(|((a, b), mass)| a * b * mass).sum::<f64>();
    let scale = stiffness.frequency_scale / (0..len).map(density_at).fold(f64::INFINITY, f64::min).sqrt();
    let unit = scale.powi(2);
    // A chirp holds every wavenumber at every place.
    let mut next: Vec<f64> = (0..len).map(|i| ((i * i) as f64 * 0.7).cos() / masses[i].sqrt()).collect();
    let mut previous = vec![0.0; len];
    let mut projected = Mat::<f64>::zeros(LANCZOS_STEPS, LANCZOS_STEPS);
    for step in 0..LANCZOS_STEPS.min(len) {
        let norm = dot(&next, &next).sqrt();
        if norm < BREAKDOWN {
            break;
        }
        let current: Vec<f64> = next.iter().map(|value| value / norm).collect();
        next = stiffness.times(&current);
        next.iter_mut().zip(density).for_each(|(force, density)| *force /= density);
        let diagonal = dot(&next, &current) / unit;
        projected[(step, step)] = diagonal;
        if step > 0 {
            projected[(step, step - 1)] = norm;
        }
        (0..len).for_each(|i| next[i] = next[i] / unit - diagonal * current[i] - norm * previous[i]);
        previous = current;
    }
    scale * projected.self_adjoint_eigenvalues(faer::Side::Lower).map_or(1.0, |values| peak(&values).sqrt())
}

/// A node at which the `matrix` L_h shows itself to have a negative eigenvalue, if it has one.
///
/// That is where Cholesky's factorisation fails, for the symmetric form with a shift for rounding.
pub fn first_unstable_node(matrix: &CsMat<f64>, ends: &Ends) -> Option<usize> {
    let shift = ROUNDING * peak(matrix.data());
    // Each row of the factor, from its first entry to the diagonal.
    let mut factor: Vec<Vec<f64>> = Vec::with_capacity(matrix.rows());
    for (node, entries) in matrix.outer_iterator().enumerate() {
        let first = entries.indices().first().map_or(node, |&column| column.min(node));
        let mut row = vec![0.0; node - first + 1];
        for (column, value) in entries.iter().filter(|entry| entry.0 <= node) {
            row[column - first] = ends.share(node as isize) * (value + if column == node { shift } else { 0.0 });
        }
        for (at, above) in factor[first..].iter().enumerate() {
            let known: f64 = row[..at].iter().rev().zip(above.iter().rev().skip(1)).map(|(a, b)| a * b).sum();
            row[at] = (row[at] - known) / above[above.len() - 1];
        }
        let pivot = row[node - first] - row[..node - first].iter().map(|entry| entry * entry).sum::<f64>();
        if pivot <= 0.0 {
            return Some(node);
        }
        row[node - first] = pivot.sqrt();
        factor.push(row);
    }
    None
}
