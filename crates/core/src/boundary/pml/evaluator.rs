//! Bond stiffnesses under the complex stretch, at many values of s at once.

use num_complex::Complex64;
use pulp::Arch;

use super::stretch::{Bonds, Node, Stretch};
use crate::Kernel;
use crate::simd::vector::combine_real;
use crate::simd::{Aligned, LINE, vectorised, zeros};

/// Kernel values computed in one call, at most.
const BATCH: usize = 256;

/// Real and imaginary parts.
type Split = [Aligned; 2];

/// Evaluates M(s), the stretched stiffness less the unstretched one, at fixed values of s.
pub struct Evaluator<'a> {
    kernel: &'a dyn Kernel,
    /// A uniform kernel is given 0 for every midpoint.
    uniform: bool,
    points: usize,
    /// w = z/s, with the last repeated to fill whole vectors.
    factors: Split,
    lengths: Split,
    midpoints: Split,
    values: Split,
    /// γ·α(x)·α(y), by node, then part, then s.
    integrand: Aligned,
    /// One bond's integral, by part and then s.
    sums: Aligned,
    entries: Vec<Complex64>,
    arch: Arch,
}

impl<'a> Evaluator<'a> {
    pub fn new(stretch: &Stretch<'a>, points: &[Complex64], arch: Arch) -> Self {
        let padded = points.len().next_multiple_of(LINE);
        let factor = |point: usize| stretch.layer.absorption() / points[point.min(points.len() - 1)];
        let mut factors = [zeros(padded), zeros(padded)];
        (0..padded).for_each(|point| (factors[0][point], factors[1][point]) = (factor(point).re, factor(point).im));
        let batch = || [(); 2].map(|()| zeros(BATCH.max(padded)));
        Self {
            kernel: stretch.kernel,
            uniform: stretch.kernel.is_uniform(),
            points: points.len(),
            factors,
            lengths: batch(),
            midpoints: batch(),
            values: batch(),
            integrand: zeros(0),
            sums: zeros(2 * padded),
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
            combine_real(self.arch, weights, &self.integrand, &mut self.sums);
            let (re, im) = self.sums.split_at(self.sums.len() / 2);
            self.entries.extend(re[..self.points].iter().zip(im).map(|(re, &im)| Complex64::new(re - unstretched, im)));
        }
        &self.entries
    }

    fn evaluate(&mut self, nodes: &[Node], midpoint: f64) {
        let padded = self.factors[0].len();
        let at_once = self.values[0].len() / padded;
        if self.integrand.len() < 2 * nodes.len() * padded {
            self.integrand = zeros(2 * nodes.len() * padded);
        }
        for (nodes, integrand) in nodes.chunks(at_once).zip(self.integrand.chunks_mut(2 * at_once * padded)) {
            let len = nodes.len() * padded;
            place(self.arch, nodes, None, &self.factors, &mut self.lengths);
            if !self.uniform {
                place(self.arch, nodes, Some(midpoint), &self.factors, &mut self.midpoints);
            }
            let [re, im] = &mut self.values;
            let [lengths, midpoints] =
                [&self.lengths, &self.midpoints].map(|split| [&split[0][..len], &split[1][..len]]);
            self.kernel.fill_complex(lengths, midpoints, [&mut re[..len], &mut im[..len]]);
            times_jacobian(self.arch, nodes, &self.factors, &self.values, integrand);
        }
    }
}

vectorised! {
    /// The stretched length of each node's bond; or given a `midpoint`, its stretched midpoint.
    fn place<'a, S>(simd, nodes: &'a [Node], midpoint: Option<f64>, factors: &'a Split, out: &'a mut Split) -> () {
        for (part, real) in [1.0, 0.0].into_iter().enumerate() {
            let factors = S::as_simd_f64s(&factors[part]).0;
            for (node, out) in nodes.iter().zip(S::as_mut_simd_f64s(&mut out[part]).0.chunks_exact_mut(factors.len())) {
                let (start, slope) = midpoint.map_or((node.r, node.lengthening), |x| (x, node.displacement));
                for (out, &w) in out.iter_mut().zip(factors) {
                    *out = simd.mul_add_e_f64s(w, simd.splat_f64s(slope), simd.splat_f64s(real * start));
                }
            }
        }
    }
}

vectorised! {
    /// γ · α(x) α(y), where α = 1 + wσ.
    fn times_jacobian<'a, S>(simd, nodes: &'a [Node], factors: &'a Split, values: &'a Split, out: &'a mut [f64]) -> () {
        let [w_re, w_im, re, im] = [&factors[0], &factors[1], &values[0], &values[1]].map(|part| S::as_simd_f64s(part).0);
        let vectors = w_re.len();
        for (index, (node, out)) in nodes.iter().zip(S::as_mut_simd_f64s(out).0.chunks_exact_mut(2 * vectors)).enumerate() {
            for j in 0..vectors {
                let mut value = (re[index * vectors + j], im[index * vectors + j]);
                for damping in node.damping {
                    let damping = simd.splat_f64s(damping);
                    let alpha = (simd.mul_add_e_f64s(w_re[j], damping, simd.splat_f64s(1.0)), simd.mul_f64s(w_im[j], damping));
                    value = (
                        simd.negate_mul_add_e_f64s(value.1, alpha.1, simd.mul_f64s(value.0, alpha.0)),
                        simd.mul_add_e_f64s(value.1, alpha.0, simd.mul_f64s(value.0, alpha.1)),
                    );
                }
                (out[j], out[vectors + j]) = value;
            }
        }
    }
}
