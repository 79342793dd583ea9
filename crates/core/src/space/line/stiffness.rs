//! The discrete nonlocal operator L_h, in the form that is fastest to apply.

use faer::Mat;
use pulp::Arch;
use sprs::CsMat;

use super::bonds::stencil;
use super::dispersion::highest_frequency;
use super::grid::Grid;
use super::medium::{Medium, assemble, for_each_bond};
use crate::Problem;
use crate::simd::band::Band;
use crate::simd::stencil::Stencil;
use crate::space::{Ghosts, Locality, Operator, Segment, Side};

enum Matrix {
    Uniform(Stencil),
    Varying(Band),
    /// For bonds that are longer than the grid, which would leave a band mostly empty.
    Assembled(CsMat<f64>),
}

/// L_h, with the buffers that applying it needs.
pub struct Stiffness {
    matrix: Matrix,
    len: usize,
    span: usize,
    /// The operand, after `span` ghost nodes and before `span` more and some slack.
    padded: Vec<f64>,
    /// An upper bound on the frequencies; for a uniform medium, the highest frequency.
    frequency_bound: f64,
}

impl Stiffness {
    pub fn new(problem: &Problem, grid: &Grid, medium: &Medium, arch: Arch) -> Self {
        let (kernel, len, span) = (problem.kernel(), grid.len(), medium.span);
        let (matrix, frequency_bound) = if kernel.is_uniform() {
            let stencil = stencil(kernel, grid.position(0.0), medium.profile(0), grid.spacing);
            (Matrix::Uniform(Stencil::new(&stencil, len, arch)), highest_frequency([stencil]))
        } else if span > len {
            let matrix = assemble(kernel, grid, medium);
            let largest_diagonal = crate::peak(matrix.diag().data());
            (Matrix::Assembled(matrix), (2.0 * largest_diagonal).sqrt())
        } else {
            let mut band = Band::new(len, span, arch);
            for_each_bond(kernel, grid, medium, |ends, span, stiffness| {
                for (row, offset) in ends.into_iter().zip([span as isize, -(span as isize)]) {
                    row.into_iter().for_each(|row| band.set(row, offset, -stiffness));
                }
            });
            let largest_diagonal = band.balance_rows();
            (Matrix::Varying(band), (2.0 * largest_diagonal).sqrt())
        };
        Self { matrix, len, span, padded: vec![0.0; len + 2 * span + crate::simd::SLACK], frequency_bound }
    }

    /// L_h q.
    pub fn times(&mut self, q: &[f64]) -> Vec<f64> {
        let mut force = vec![0.0; self.len];
        self.apply(Segment::new(0..self.len, self.len), q, &mut force, &mut |_, _| {});
        force
    }

    /// The square root of the largest eigenvalue, to about 0.1%.
    pub fn highest_frequency(&mut self) -> f64 {
        const LANCZOS_STEPS: usize = 64;
        const BREAKDOWN: f64 = 1e-10;
        if matches!(self.matrix, Matrix::Uniform(_)) {
            return self.frequency_bound;
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let unit = self.frequency_bound.powi(2);
        // A chirp holds every wavenumber at every place.
        let mut next: Vec<f64> = (0..self.len).map(|i| ((i * i) as f64 * 0.7).cos()).collect();
        let mut previous = vec![0.0; self.len];
        let mut projected = Mat::<f64>::zeros(LANCZOS_STEPS, LANCZOS_STEPS);
        for step in 0..LANCZOS_STEPS.min(self.len) {
            let norm = dot(&next, &next).sqrt();
            if norm < BREAKDOWN {
                break;
            }
            let current: Vec<f64> = next.iter().map(|value| value / norm).collect();
            next = self.times(&current);
            let diagonal = dot(&next, &current) / unit;
            projected[(step, step)] = diagonal;
            if step > 0 {
                projected[(step, step - 1)] = norm;
            }
            for i in 0..self.len {
                next[i] = next[i] / unit - diagonal * current[i] - norm * previous[i];
            }
            previous = current;
        }
        let eigenvalues = projected.self_adjoint_eigenvalues(faer::Side::Lower);
        self.frequency_bound * eigenvalues.map_or(1.0, |values| crate::peak(&values).sqrt())
    }
}

impl Operator for Stiffness {
    fn apply(&mut self, segment: Segment, q: &[f64], force: &mut [f64], ghosts: Ghosts) {
        let (span, len, nodes) = (self.span, self.len, segment.nodes());
        let reached = nodes.start.saturating_sub(span)..len.min(nodes.end + span);
        for (q, force) in q.chunks_exact(len).zip(force.chunks_exact_mut(len)) {
            let padded = &mut self.padded[..len + 2 * span];
            padded[span..][reached.clone()].copy_from_slice(&q[reached.clone()]);
            for (side, is_reached, beyond) in
                [(Side::Left, nodes.start == 0, 0), (Side::Right, nodes.end == len, span + len)]
            {
                if is_reached {
                    padded[beyond..][..span].fill(0.0);
                    ghosts(side, padded);
                }
            }
            match &mut self.matrix {
                Matrix::Uniform(stencil) => stencil.apply(&self.padded[nodes.start..], &mut force[nodes.clone()]),
                Matrix::Varying(band) => band.apply(nodes.clone(), &self.padded, force),
                Matrix::Assembled(matrix) => {
                    force.fill(0.0);
                    sprs::prod::mul_acc_mat_vec_csr(matrix.view(), q, force);
                }
            }
        }
    }

    fn locality(&self) -> Option<Locality> {
        match self.matrix {
            Matrix::Uniform(Stencil::Direct { .. }) => Some(Locality { reach: self.span, bytes: 0 }),
            Matrix::Varying(_) => Some(Locality { reach: self.span, bytes: 2 * self.span * size_of::<f64>() }),
            // An FFT would waste most of its blocks on a short segment.
            Matrix::Uniform(Stencil::Fourier(_)) | Matrix::Assembled(_) => None,
        }
    }
}

#[cfg(test)]
#[path = "stiffness_tests.rs"]
mod tests;
