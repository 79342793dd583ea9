//! A factor for each node, such as a rate of damping.

use num_complex::Complex64;
use pulp::Arch;

use super::{Runs, Segment};
use crate::simd::{LINE, vectorised};

/// Factors on some runs of nodes. The other nodes have none, and cost nothing. If any factor is complex, fields have
/// a real and an imaginary part.
#[derive(Clone, Debug, Default)]
pub struct Diagonal {
    runs: Runs,
    re: Vec<f64>,
    im: Vec<f64>,
}

/// From rising nodes with their factors. It keeps the cache lines that hold a factor other than zero.
impl<T: Into<Complex64>> FromIterator<(usize, T)> for Diagonal {
    fn from_iter<I: IntoIterator<Item = (usize, T)>>(factors: I) -> Self {
        let mut diagonal = Self::default();
        for (node, factor) in factors.into_iter().map(|(node, factor)| (node, factor.into())) {
            if factor != Complex64::ZERO {
                diagonal.runs.push(node / LINE * LINE..(node / LINE + 1) * LINE);
                diagonal.set(diagonal.runs.len() - LINE + node % LINE, factor);
            }
        }
        diagonal.completed()
    }
}

impl Diagonal {
    fn set(&mut self, place: usize, factor: Complex64) {
        for (values, part) in [(&mut self.re, factor.re), (&mut self.im, factor.im)] {
            if part != 0.0 {
                values.resize(place, 0.0);
                values.push(part);
            }
        }
    }

    fn completed(mut self) -> Self {
        self.re.resize(self.runs.len(), 0.0);
        self.im.resize(if self.im.is_empty() { 0 } else { self.runs.len() }, 0.0);
        self
    }

    fn stored(&self, place: usize) -> Complex64 {
        Complex64::new(self.re[place], self.im.get(place).copied().unwrap_or(0.0))
    }

    /// The factor at a `node`, which is zero if it has none.
    #[cfg(test)]
    pub fn at(&self, node: usize) -> Complex64 {
        self.runs.among(node..node + 1).map(|[_, places]| self.stored(places.start)).sum()
    }

    /// On the same nodes, a `function` of its own factor and of that of `others`, which has no further nodes.
    pub fn mapped(&self, others: &Self, function: impl Fn(Complex64, f64) -> Complex64) -> Self {
        let mut mapped = Self { runs: self.runs.clone(), ..Self::default() };
        let mut row = Vec::new();
        for [nodes, places] in self.runs.iter() {
            row.clear();
            row.resize(nodes.len(), 0.0);
            for [shared, at] in others.runs.among(nodes.clone()) {
                row[shared.start - nodes.start..][..at.len()].copy_from_slice(&others.re[at]);
            }
            places.zip(&row).for_each(|(place, &other)| mapped.set(place, function(self.stored(place), other)));
        }
        mapped.completed()
    }

    /// sum ← sum + scale · factors · field on a `segment`, whose nodes start at `sum[first]`.
    pub fn add_product(
        &self,
        arch: Arch,
        segment: Segment,
        (sum, first): (&mut [f64], usize),
        scale: f64,
        field: &[f64],
    ) {
        if self.runs.is_empty() {
            return;
        }
        let len = segment.held.len;
        for (sum, field) in sum.chunks_mut(len).zip(field.chunks(len)) {
            add_products(arch, (&self.runs, &self.re), segment, &mut sum[first..], scale, field);
        }
        if !self.im.is_empty() {
            add_products(arch, (&self.runs, &self.im), segment, &mut sum[first..], -scale, &field[len..]);
            add_products(arch, (&self.runs, &self.im), segment, &mut sum[len + first..], scale, field);
        }
    }

    /// Multiplies a `field` by the factors, on those nodes of a `segment` that have one.
    pub fn multiply(&self, arch: Arch, segment: Segment, field: &mut [f64]) {
        if self.im.is_empty() {
            return field.chunks_mut(segment.held.len).for_each(|part| multiply(arch, self, segment, part));
        }
        let (re, im) = field.split_at_mut(segment.held.len);
        for (node, place) in segment.among(&self.runs).flat_map(|[nodes, places]| nodes.zip(places)) {
            Complex64 { re: re[node], im: im[node] } = self.stored(place) * Complex64::new(re[node], im[node]);
        }
    }
}

// Most runs are a few vectors long, which the compiler's own loops would take one value at a time.

vectorised! {
    fn add_products<'a, S>(
        simd, factors: (&'a Runs, &'a [f64]), segment: Segment, sum: &'a mut [f64], scale: f64, field: &'a [f64]
    ) -> () {
        let first = segment.places().start;
        for [at, places] in segment.among(factors.0) {
            let (sums, last_sums) = S::as_mut_simd_f64s(&mut sum[at.start - first..at.end - first]);
            let (values, last_values) = S::as_simd_f64s(&field[at]);
            let (factors, last_factors) = S::as_simd_f64s(&factors.1[places]);
            for ((sum, factor), value) in sums.iter_mut().zip(factors).zip(values) {
                *sum = simd.add_f64s(*sum, simd.mul_f64s(simd.mul_f64s(simd.splat_f64s(scale), *factor), *value));
            }
            for ((sum, factor), value) in last_sums.iter_mut().zip(last_factors).zip(last_values) {
                *sum += scale * factor * value;
            }
        }
    }
}

vectorised! {
    fn multiply<'a, S>(simd, diagonal: &'a Diagonal, segment: Segment, field: &'a mut [f64]) -> () {
        for [at, places] in segment.among(&diagonal.runs) {
            let (values, last_values) = S::as_mut_simd_f64s(&mut field[at]);
            let (factors, last_factors) = S::as_simd_f64s(&diagonal.re[places]);
            for (value, factor) in values.iter_mut().zip(factors) {
                *value = simd.mul_f64s(*value, *factor);
            }
            for (value, factor) in last_values.iter_mut().zip(last_factors) {
                *value *= factor;
            }
        }
    }
}
