//! The discrete nonlocal operator L_h, in the form that is fastest to apply.

use pulp::Arch;
use sprs::CsMat;

use super::dispersion::highest_frequency;
use super::ends::Ends;
use super::medium::Medium;
use crate::simd::band::Band;
use crate::simd::stencil::Stencil;
use crate::space::{Ghosts, Locality, Segment, Side};

enum Matrix {
    Uniform(Stencil),
    Varying(Band),
    /// For bonds that are longer than the grid, which would leave a band mostly empty.
    Assembled(CsMat<f64>),
}

/// L_h, with the buffers that applying it needs.
pub struct Stiffness {
    matrix: Matrix,
    /// What closed ends add to a stencil or a band, in the rows that they change.
    corrections: CsMat<f64>,
    corrected_rows: Vec<usize>,
    is_periodic: bool,
    len: usize,
    span: usize,
    /// The operand, after `span` ghost nodes and before `span` more and some slack.
    padded: Vec<f64>,
    /// About the largest √|eigenvalue|. For a uniform medium on the whole line, it is exact.
    pub frequency_scale: f64,
}

impl Stiffness {
    pub fn new(medium: &Medium, ends: &Ends, arch: Arch) -> Self {
        let len = medium.grid.len();
        let span = medium.span;
        let mut corrections = ends.corrections.clone();
        let (matrix, frequency_scale) = if medium.problem.kernel().is_uniform() {
            let stencil = medium.stencil(0);
            (Matrix::Uniform(Stencil::new(&stencil, len, arch)), highest_frequency([stencil]))
        } else if span > len {
            let matrix = ends.assemble(medium);
            let largest_diagonal = crate::peak(matrix.diag().data());
            corrections = CsMat::zero((0, len));
            (Matrix::Assembled(matrix), (2.0 * largest_diagonal).sqrt())
        } else {
            let mut band = Band::new(len, span, arch);
            medium.for_each_bond(medium.midpoints(), |[left, right], stiffness| {
                for (row, offset) in [(left, right - left), (right, left - right)] {
                    if (0..len as isize).contains(&row) {
                        band.set(row as usize, offset, -stiffness);
                    }
                }
            });
            let largest_diagonal = band.balance_rows();
            (Matrix::Varying(band), (2.0 * largest_diagonal).sqrt())
        };
        let corrected_rows =
            (0..corrections.rows()).filter(|&row| corrections.indptr().nnz_in_outer_sz(row) > 0).collect();
        let padded = vec![0.0; len + 2 * span + crate::simd::SLACK];
        let is_periodic = medium.grid.is_periodic();
        Self { matrix, corrections, corrected_rows, is_periodic, len, span, padded, frequency_scale }
    }

    /// L_h q.
    pub fn times(&mut self, q: &[f64]) -> Vec<f64> {
        let mut force = vec![0.0; self.len];
        self.apply(Segment::new(0..self.len, self.len), q, &mut force, &mut |_, _| {});
        force
    }

    /// Writes L_h q on a `segment` into `force`, which may be spoilt elsewhere. The displacement beyond the grid is zero,
    /// unless `ghosts` fills it in.
    pub fn apply(&mut self, segment: Segment, q: &[f64], force: &mut [f64], ghosts: Ghosts) {
        let span = self.span;
        let len = self.len;
        let nodes = segment.nodes();
        let reached = nodes.start.saturating_sub(span)..len.min(nodes.end + span);
        for (q, force) in q.chunks_exact(len).zip(force.chunks_exact_mut(len)) {
            let padded = &mut self.padded[..len + 2 * span];
            padded[span..][reached.clone()].copy_from_slice(&q[reached.clone()]);
            for (side, is_reached, beyond) in
                [(Side::Left, nodes.start == 0, 0), (Side::Right, nodes.end == len, span + len)]
            {
                if self.is_periodic {
                    (beyond..beyond + span).for_each(|ghost| padded[ghost] = q[(ghost + len - span % len) % len]);
                } else if is_reached {
                    padded[beyond..][..span].fill(0.0);
                    ghosts(side, padded);
                }
            }
            match &mut self.matrix {
                Matrix::Uniform(stencil) => stencil.apply(&self.padded[nodes.start..], &mut force[nodes.clone()]),
                Matrix::Varying(band) => band.apply(nodes.clone(), &self.padded, force),
                Matrix::Assembled(matrix) => {
                    force.fill(0.0);
                    sprs::prod::mul_acc_mat_vec_csr(matrix.view(), q, &mut *force);
                }
            }
            let rows = &self.corrected_rows[self.corrected_rows.partition_point(|&row| row < nodes.start)..];
            for &row in rows.iter().take_while(|&&row| row < nodes.end) {
                let entries = self.corrections.indptr().outer_inds_sz(row);
                let terms = self.corrections.indices()[entries.clone()].iter().zip(&self.corrections.data()[entries]);
                force[row] += terms.map(|(&column, value)| value * q[column]).sum::<f64>();
            }
        }
    }

    /// `None` if it is best applied to the whole grid at once.
    pub fn locality(&self) -> Option<Locality> {
        match self.matrix {
            _ if self.is_periodic => None,
            Matrix::Uniform(Stencil::Direct { .. }) => Some(Locality::along_a_line(self.span, 0)),
            Matrix::Varying(_) => Some(Locality::along_a_line(self.span, 2 * self.span * size_of::<f64>())),
            // An FFT would waste most of its blocks on a short segment.
            Matrix::Uniform(Stencil::Fourier(_)) | Matrix::Assembled(_) => None,
        }
    }
}

#[cfg(test)]
#[path = "stiffness_tests.rs"]
mod tests;
