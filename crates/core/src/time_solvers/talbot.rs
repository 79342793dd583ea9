//! The restoring force of the paper's algorithm: Σ_j Ã_j p_j over every bond of the grid,
//! with Ã_j = ϖ_j A(ξ_j)/ξ_j on Talbot's contour and p_j′ = ξ_j p_j + q′.
//!
//! This is the baseline. It computes just what the paper prints, but does so well: it
//! stores one triangle of each symmetric matrix, keeps one of each conjugate pair of nodes,
//! and runs over the nodes with vector instructions.

use num_complex::Complex64;
use sprs::{CsMat, TriMat};

use super::system::System;
use super::verlet::{Restoring, Visit, trapezoid};
use crate::boundary::Update;
use crate::boundary::pml::design::Design;
use crate::boundary::pml::memory::for_each_bond;
use crate::boundary::pml::stretch::{Side, Stretch};
use crate::discretization::stiffness::{Medium, for_each_static_bond};
use crate::simd::{prefetch, vectorised};

/// The matrices Ã_j, which share one pattern.
pub struct Matrices {
    /// The upper triangle. Each entry is its own place in `values`.
    pattern: CsMat<usize>,
    /// By entry, then contour node.
    values: Vec<Complex64>,
    poles: Vec<Complex64>,
    /// The force of the initial displacement, which the memory does not hold.
    initial_force: Vec<f64>,
}

impl Matrices {
    pub fn new(system: &mut System, stretch: &Stretch, medium: &Medium, design: &Design) -> Self {
        let (len, poles) = (system.len, &design.contour.poles);
        let mut entries = TriMat::new((len, len));
        for row in 0..len {
            (row..len.min(row + medium.span + 1)).for_each(|column| entries.add_triplet(row, column, entries.nnz()));
        }
        let pattern: CsMat<usize> = entries.to_csr();
        let mut values = vec![Complex64::ZERO; pattern.nnz() * poles.len()];

        let factors: Vec<Complex64> =
            design.contour.weights.iter().zip(poles).map(|(weight, pole)| weight / pole).collect();
        let mut add = |ends: [Option<usize>; 2], stiffness: &dyn Fn(usize) -> Complex64| {
            for (first, second, sign) in [(0, 0, 1.0), (1, 1, 1.0), (0, 1, -1.0)] {
                if let Some(entry) = ends[first].zip(ends[second]).and_then(|(a, b)| pattern.get(a.min(b), a.max(b))) {
                    let values = &mut values[entry * poles.len()..][..poles.len()];
                    values.iter_mut().enumerate().for_each(|(j, value)| *value += sign * factors[j] * stiffness(j));
                }
            }
        };
        for_each_static_bond(stretch.kernel, stretch.grid, medium, |ends, _, stiffness| {
            add(ends, &|_| stiffness.into())
        });
        for side in [Side::Left, Side::Right] {
            for_each_bond(stretch, medium, side, design, system.arch, |bond| {
                add(bond.ends.map(|end| end.map(|node| side.node(node, len))), &|j| bond.share * bond.values[j]);
            });
        }
        let initial_force = system.stiffness.times(&system.displacement);
        Self { pattern, values, poles: poles.clone(), initial_force }
    }
}

/// The auxiliary variables of one run, whose every step takes the whole grid.
pub struct Talbot<'a> {
    matrices: &'a Matrices,
    update: Update,
    /// By node, then contour node.
    auxiliary: Vec<Complex64>,
    sums: Vec<Complex64>,
    arch: pulp::Arch,
}

impl<'a> Talbot<'a> {
    pub fn new(system: &System, matrices: &'a Matrices, step: f64) -> Self {
        Self {
            matrices,
            update: trapezoid(&matrices.poles, step),
            auxiliary: vec![Complex64::ZERO; system.len * matrices.poles.len()],
            sums: vec![Complex64::ZERO; system.len],
            arch: system.arch,
        }
    }
}

impl Restoring for Talbot<'_> {
    fn advance(&mut self, _: Visit, _q: &[f64], w: &[f64]) {
        let (re, im) = w.split_at(self.sums.len());
        advance(self.arch, &self.update, re, im, &mut self.auxiliary);
    }

    fn force(&mut self, _: Visit, _system: &mut System, _q: &[f64], force: &mut [f64]) {
        self.sums.iter_mut().zip(&self.matrices.initial_force).for_each(|(sum, force)| *sum = force.into());
        multiply(self.arch, self.matrices, &self.auxiliary, &mut self.sums);
        let (re, im) = force.split_at_mut(self.sums.len());
        re.iter_mut().zip(&self.sums).for_each(|(force, sum)| *force = sum.re);
        im.iter_mut().zip(&self.sums).for_each(|(force, sum)| *force = sum.im);
    }
}

vectorised! {
    fn advance<'a, S>(_, update: &'a Update, re: &'a [f64], im: &'a [f64], auxiliary: &'a mut [Complex64]) -> () {
        for (node, variables) in auxiliary.chunks_exact_mut(update.decay.len()).enumerate() {
            let velocity = Complex64::new(re[node], im.get(node).copied().unwrap_or(0.0));
            for ((variable, decay), gain) in variables.iter_mut().zip(&update.decay).zip(&update.gain) {
                *variable = decay * *variable + gain * velocity;
            }
        }
    }
}

vectorised! {
    fn multiply<'a, S>(simd, matrices: &'a Matrices, auxiliary: &'a [Complex64], sums: &'a mut [Complex64]) -> () {
        let poles = matrices.poles.len();
        let variables = |node: usize| &auxiliary[node * poles..][..poles];
        for (row, entries) in matrices.pattern.outer_iterator().enumerate() {
            for (column, entry) in entries.iter() {
                let [for_row, for_column] = two_dots(simd, &matrices.values[entry * poles..][..poles], [variables(column), variables(row)]);
                sums[row] += for_row;
                if column != row {
                    sums[column] += for_column;
                }
            }
        }
    }
}

/// The products of `values` with two sets of `variables`, in one pass over the values.
#[inline(always)]
fn two_dots<S: pulp::Simd>(simd: S, values: &[Complex64], variables: [&[Complex64]; 2]) -> [Complex64; 2] {
    let (vectors, rest) = S::as_simd_c64s(values);
    let [first, second] = variables.map(|variables| S::as_simd_c64s(variables).0);
    let mut sums = [[simd.splat_c64s(Complex64::ZERO); 2]; 2];
    for ((value, first), second) in vectors.iter().zip(first).zip(second) {
        prefetch(value);
        sums = [
            sums[1],
            [simd.mul_add_e_c64s(*value, *first, sums[0][0]), simd.mul_add_e_c64s(*value, *second, sums[0][1])],
        ];
    }
    let mut dots = [Complex64::ZERO; 2];
    for (set, dot) in dots.iter_mut().enumerate() {
        let tail = rest.iter().zip(&variables[set][values.len() - rest.len()..]).map(|(a, b)| a * b);
        *dot = simd.reduce_sum_c64s(simd.add_c64s(sums[0][set], sums[1][set])) + tail.sum::<Complex64>();
    }
    dots
}
