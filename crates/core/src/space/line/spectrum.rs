//! The extreme eigenvalues of the operator over the mass.

use faer::Mat;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt::factor::LltError;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::{FaerError, SparseColMatRef, SymbolicSparseColMatRef};
use sprs::CsMat;

use super::ends::Ends;
use super::medium::Medium;
use super::stiffness::Stiffness;
use crate::{Error, Result, Setting, peak};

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
pub fn first_unstable_node(matrix: &CsMat<f64>, ends: &Ends) -> Result<Option<usize>> {
    let shift = ROUNDING * peak(matrix.data());
    // Each row up to its diagonal is a column of the upper triangle.
    let mut starts = vec![0];
    let mut others = Vec::new();
    let mut entries = Vec::new();
    for (node, row) in matrix.outer_iterator().enumerate() {
        for (other, entry) in row.iter().filter(|&(other, _)| other <= node) {
            others.push(other);
            entries.push(ends.share(node as isize) * (entry + if other == node { shift } else { 0.0 }));
        }
        starts.push(others.len());
    }
    let pattern = SymbolicSparseColMatRef::new_checked(matrix.rows(), matrix.rows(), &starts, None, &others);
    first_failed_pivot(SparseColMatRef::new(pattern, &entries)).map_err(|_| Error::Invalid {
        setting: Setting::Spacing,
        cause: "the operator is too large for its stability to be examined in the memory that is free".into(),
    })
}

/// The column at which Cholesky's factorisation of a symmetric `matrix` fails, if it does. Nothing but its upper
/// triangle may be stored.
///
/// The columns are taken in their own order, so that the answer is a place on the line. A band gains nothing from another.
fn first_failed_pivot(matrix: SparseColMatRef<usize, f64>) -> std::result::Result<Option<usize>, FaerError> {
    let len = matrix.nrows();
    let mut scratch = MemBuffer::try_new(StackReq::any_of(&[
        simplicial::prefactorize_symbolic_cholesky_scratch::<usize>(len, matrix.compute_nnz()),
        simplicial::factorize_simplicial_symbolic_cholesky_scratch::<usize>(len),
        simplicial::factorize_simplicial_numeric_llt_scratch::<usize, f64>(len),
    ]))?;
    let stack = MemStack::new(&mut scratch);
    let mut parents = vec![0; len];
    let mut counts = vec![0; len];
    let tree = simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, matrix.symbolic(), stack);
    let pattern = simplicial::factorize_simplicial_symbolic_cholesky(matrix.symbolic(), tree, &counts, stack)?;
    let mut factor = vec![0.0; pattern.len_val()];
    let outcome =
        simplicial::factorize_simplicial_numeric_llt(&mut factor, matrix, Default::default(), &pattern, stack);
    // This routine counts its pivots from one.
    Ok(outcome.err().map(|LltError::NonPositivePivot { index }| index.saturating_sub(1)))
}

#[cfg(test)]
mod tests {
    use faer::sparse::{SparseColMat, Triplet};

    use super::*;

    #[test]
    fn the_first_pivot_that_is_not_positive_is_found() {
        let failure = |diagonal: [f64; 4]| {
            let mut entries: Vec<_> = (0..4).map(|i| Triplet::new(i, i, diagonal[i])).collect();
            entries.extend((1..4).map(|i| Triplet::new(i - 1, i, -1.0)));
            first_failed_pivot(SparseColMat::try_new_from_triplets(4, 4, &entries).unwrap().as_ref()).unwrap()
        };
        assert_eq!(failure([2.0; 4]), None);
        assert_eq!(failure([-1.0, 2.0, 2.0, 2.0]), Some(0));
        assert_eq!(failure([2.0, 2.0, 0.6, 2.0]), Some(2));
    }
}
