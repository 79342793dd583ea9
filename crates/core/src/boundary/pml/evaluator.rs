//! Bond stiffnesses under the complex stretch, at many values of s at once.

use num_complex::Complex64;
use pulp::Arch;

use super::stretch::{Bonds, Node, Stretch};
use crate::Kernel;
use crate::simd::vector::combine_real;
use crate::simd::{LINE, vectorised};

/// Kernel values computed in one call, at most.
const BATCH: usize = 256;

/// Real and imaginary parts.
type Split = [Vec<f64>; 2];

/// Evaluates M(s), the stretched stiffness less the unstretched one, at fixed values of s.
pub struct Evaluator<'a> {
    kernel: &'a dyn Kernel,
    points: usize,
    /// w = z/s, with the last repeated to fill whole vectors.
    factors: Split,
    lengths: Split,
    midpoints: Split,
    values: Split,
    /// γ·α(x)·α(y), by node and then s.
    integrand: Vec<Complex64>,
    sums: Vec<Complex64>,
    entries: Vec<Complex64>,
    arch: Arch,
}

impl<'a> Evaluator<'a> {
    pub fn new(stretch: &Stretch<'a>, points: &[Complex64], arch: Arch) -> Self {
        let padded = points.len().next_multiple_of(LINE);
        let factor = |point: usize| stretch.layer.absorption() / points[point.min(points.len() - 1)];
        let factors: (Vec<f64>, Vec<f64>) = (0..padded).map(factor).map(|w| (w.re, w.im)).unzip();
        let batch = || [(); 2].map(|()| vec![0.0; BATCH.max(padded)]);
        Self {
            kernel: stretch.kernel,
            points: points.len(),
            factors: factors.into(),
            lengths: batch(),
            midpoints: batch(),
            values: batch(),
            integrand: Vec::new(),
            sums: vec![Complex64::ZERO; padded],
            entries: Vec::new(),
            arch,
        }
    }

    /// M for each of the `bonds` in turn, at each s.
    pub fn entries(&mut self, bonds: &Bonds) -> &[Complex64] {
        self.entries.clear();
        let mut evaluated = 0..0;
        for (bond, (_, unstretched)) in bonds.rule.bonds.iter().zip(&bonds.unstretched) {
            if bond.nodes != evaluated {
                evaluated = bond.nodes.clone();
                self.evaluate(&bonds.nodes[bond.nodes.clone()], bonds.midpoint);
            }
            let weights = &bonds.rule.weight[bond.weights.clone()];
            combine_real(
                self.arch,
                weights,
                bytemuck::cast_slice(&self.integrand),
                bytemuck::cast_slice_mut(&mut self.sums),
            );
            self.entries.extend(self.sums[..self.points].iter().map(|sum| sum - unstretched));
        }
        &self.entries
    }

    fn evaluate(&mut self, nodes: &[Node], midpoint: f64) {
        let padded = self.sums.len();
        let at_once = self.values[0].len() / padded;
        self.integrand.resize(self.integrand.len().max(nodes.len() * padded), Complex64::ZERO);
        for (nodes, integrand) in nodes.chunks(at_once).zip(self.integrand.chunks_mut(at_once * padded)) {
            let len = nodes.len() * padded;
            place(self.arch, nodes, midpoint, &self.factors, &mut self.lengths, &mut self.midpoints);
            let [re, im] = &mut self.values;
            let [lengths, midpoints] =
                [&self.lengths, &self.midpoints].map(|split| [&split[0][..len], &split[1][..len]]);
            self.kernel.fill_complex(lengths, midpoints, [&mut re[..len], &mut im[..len]]);
            times_jacobian(self.arch, nodes, &self.factors, &self.values, integrand);
        }
    }
}

vectorised! {
    /// The stretched length and midpoint of each node's bond.
    fn place<'a, S>(simd, nodes: &'a [Node], x: f64, factors: &'a Split, lengths: &'a mut Split, midpoints: &'a mut Split) -> () {
        for (part, real) in [1.0, 0.0].into_iter().enumerate() {
            let factors = S::as_simd_f64s(&factors[part]).0;
            let lengths = S::as_mut_simd_f64s(&mut lengths[part]).0.chunks_exact_mut(factors.len());
            let midpoints = S::as_mut_simd_f64s(&mut midpoints[part]).0.chunks_exact_mut(factors.len());
            for (node, (lengths, midpoints)) in nodes.iter().zip(lengths.zip(midpoints)) {
                for ((length, midpoint), &w) in lengths.iter_mut().zip(midpoints).zip(factors) {
                    *length = simd.mul_add_e_f64s(w, simd.splat_f64s(node.lengthening), simd.splat_f64s(real * node.r));
                    *midpoint = simd.mul_add_e_f64s(w, simd.splat_f64s(node.displacement), simd.splat_f64s(real * x));
                }
            }
        }
    }
}

vectorised! {
    /// γ · α(x) α(y), where α = 1 + wσ.
    fn times_jacobian<'a, S>(_, nodes: &'a [Node], factors: &'a Split, values: &'a Split, out: &'a mut [Complex64]) -> () {
        let points = factors[0].len();
        let (w_re, w_im) = (&factors[0][..], &factors[1][..points]);
        for (index, (node, out)) in nodes.iter().zip(out.chunks_exact_mut(points)).enumerate() {
            let (re, im) = (&values[0][index * points..][..points], &values[1][index * points..][..points]);
            let [first, second] = node.damping;
            for j in 0..points {
                let w = Complex64::new(w_re[j], w_im[j]);
                out[j] = (1.0 + w * first) * (1.0 + w * second) * Complex64::new(re[j], im[j]);
            }
        }
    }
}
