//! The restoring force of the paper's algorithm: Σ_j Ã_j p_j over every bond of the grid,
//! with Ã_j = ϖ_j A(ξ_j)/ξ_j on Talbot's contour and p_j′ = ξ_j p_j + q′.
//!
//! This is the baseline. It computes just what the paper prints, but does so well: it
//! stores one triangle of each symmetric matrix, keeps one of each conjugate pair of nodes,
//! and runs over the nodes with vector instructions.

use std::io;

use num_complex::Complex64;
use sprs::{CsMat, TriMat};

use super::design::Design;
use super::memory::for_each_bond;
use super::stretch::Stretch;
use super::watch::GrowthWatch;
use crate::boundary::line::Assembly;
use crate::boundary::{Auxiliary, Iterates, Rule, Treatment, Watch};
use crate::checkpoint::Archive;
use crate::error::Quantity;
use crate::force::{Force, Request};
use crate::model::truncation;
use crate::simd::{prefetch, vectorised};
use crate::space::{Segment, Side};
use crate::{Result, peak};

/// The matrices Ã_j, and their auxiliary variables.
pub struct Talbot {
    /// The upper triangle of L_h, whose pattern the matrices share.
    pattern: CsMat<f64>,
    /// By entry of the pattern, then contour node.
    values: Vec<Complex64>,
    poles: Vec<Complex64>,
    /// For each pole, the decay and the gain in one step.
    factors: [Vec<Complex64>; 2],
    /// The force of the initial displacement, which the memory does not hold.
    initial_force: Vec<f64>,
    /// By node, then contour node.
    auxiliary: Vec<Complex64>,
    sums: Vec<Complex64>,
    watch: GrowthWatch,
    arch: pulp::Arch,
}

impl Talbot {
    pub fn new(assembly: &Assembly, stretch: &Stretch, design: &Design, watch: GrowthWatch) -> Result<Self> {
        let Assembly { grid, medium, ends, initial_force, arch, .. } = *assembly;
        let poles = &design.contour.poles;
        // The paper's form leaves the initial force unstretched.
        let len = grid.len();
        let outside: Vec<f64> = (0..len).map(|node| f64::from(grid.depth(node) > 0.0) * initial_force[node]).collect();
        truncation::judge(Quantity::InitialForce, peak(initial_force), &grid.positions(0..len), &outside)?;

        let mut upper = TriMat::new((len, len));
        for (&stiffness, (row, column)) in ends.assemble(medium).iter().filter(|(_, at)| at.0 <= at.1) {
            upper.add_triplet(row, column, stiffness);
        }
        let pattern: CsMat<f64> = upper.to_csr();
        let factors: Vec<Complex64> =
            design.contour.weights.iter().zip(poles).map(|(weight, pole)| weight / pole).collect();
        let mut values = Vec::with_capacity(pattern.nnz() * poles.len());
        values
            .extend(pattern.data().iter().flat_map(|&stiffness| factors.iter().map(move |factor| factor * stiffness)));
        for side in [Side::Left, Side::Right] {
            for_each_bond(stretch, medium, side, design, arch, |bond| {
                let ends = bond.ends.map(|end| end.map(|node| side.node(node, len)));
                for (first, second, sign) in [(0, 0, 1.0), (1, 1, 1.0), (0, 1, -1.0)] {
                    let entry = ends[first].zip(ends[second]).and_then(|(a, b)| pattern.nnz_index(a.min(b), a.max(b)));
                    let Some(entry) = entry else { continue };
                    for (j, value) in values[entry.0 * poles.len()..][..poles.len()].iter_mut().enumerate() {
                        *value += sign * bond.share * factors[j] * bond.values[j];
                    }
                }
            });
        }
        Ok(Self {
            pattern,
            values,
            poles: poles.clone(),
            factors: Default::default(),
            initial_force: initial_force.to_vec(),
            auxiliary: vec![Complex64::ZERO; len * poles.len()],
            sums: vec![Complex64::ZERO; len],
            watch,
            arch,
        })
    }
}

impl Treatment for Talbot {
    fn begin(&mut self, iterates: Iterates) {
        let factors = |which: usize| {
            self.poles.iter().map(|&pole| Rule::Trapezoid(iterates.step).factors(pole).1[which]).collect()
        };
        self.factors = [0, 1].map(factors);
        self.auxiliary.fill(Complex64::ZERO);
    }

    /// The sum over the contour stands for the medium's force too.
    fn add_force(&mut self, _medium: &mut dyn Force, request: &mut Request, _auxiliary: &[f64]) {
        self.sums.iter_mut().zip(&self.initial_force).for_each(|(sum, force)| *sum = force.into());
        multiply(self.arch, &self.pattern, &self.values, &self.auxiliary, &mut self.sums);
        let (re, im) = request.out.split_at_mut(self.sums.len());
        re.iter_mut().zip(&self.sums).for_each(|(out, sum)| *out += request.scale * sum.re);
        im.iter_mut().zip(&self.sums).for_each(|(out, sum)| *out += request.scale * sum.im);
    }

    fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        archive.values(bytemuck::cast_slice_mut(&mut self.auxiliary))?;
        self.watch.transfer(archive)
    }

    fn auxiliary(&mut self) -> Option<&mut dyn Auxiliary> {
        Some(self)
    }

    fn watch(&mut self) -> Option<&mut dyn Watch> {
        Some(&mut self.watch)
    }
}

/// It holds its variables itself, since only Verlet steps serve it.
impl Auxiliary for Talbot {
    fn count(&self) -> usize {
        0
    }

    fn advance(&mut self, _: Segment, _: Rule, [_, w]: [&[f64]; 2], _: &[f64], _: &mut [f64]) {
        let (re, im) = w.split_at(self.sums.len());
        advance(self.arch, &self.factors, re, im, &mut self.auxiliary);
    }
}

vectorised! {
    fn advance<'a, S>(_, factors: &'a [Vec<Complex64>; 2], re: &'a [f64], im: &'a [f64], auxiliary: &'a mut [Complex64]) -> () {
        for (node, variables) in auxiliary.chunks_exact_mut(factors[0].len()).enumerate() {
            let velocity = Complex64::new(re[node], im.get(node).copied().unwrap_or(0.0));
            for ((variable, decay), gain) in variables.iter_mut().zip(&factors[0]).zip(&factors[1]) {
                *variable = decay * *variable + gain * velocity;
            }
        }
    }
}

vectorised! {
    fn multiply<'a, S>(simd, pattern: &'a CsMat<f64>, values: &'a [Complex64], auxiliary: &'a [Complex64], sums: &'a mut [Complex64]) -> () {
        let poles = auxiliary.len() / sums.len();
        let mut entries = values.chunks_exact(poles);
        let variables = |node: usize| &auxiliary[node * poles..][..poles];
        for (row, columns) in pattern.outer_iterator().enumerate() {
            for (&column, values) in columns.indices().iter().zip(&mut entries) {
                let [for_row, for_column] = two_dots(simd, values, [variables(column), variables(row)]);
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
