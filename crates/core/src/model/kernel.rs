//! Kernels γ(r, x), of the bond length r and the bond's midpoint x.

use num_complex::Complex64;

pub use super::signed::growing_wavenumber;
use crate::Result;

/// A kernel, and its analytic continuation to complex r and x. It may change sign, as long as no wave grows.
///
/// Only [`value`](Self::value) is required; [`uniform`] and [`varying`] make one from a closure.
pub trait Kernel: Send + Sync {
    /// γ(r, x), ignoring the [`cutoff`](Self::cutoff). It must be real for real arguments.
    fn value(&self, r: Complex64, x: Complex64) -> Complex64;

    /// Whether the kernel and its cut-off are the same at every x. Saying so makes runs faster.
    fn is_uniform(&self) -> bool {
        false
    }

    /// The bond length beyond which the kernel is zero. With `None`, it is cut where its
    /// tail is negligible.
    fn cutoff(&self, _x: f64) -> Option<f64> {
        None
    }

    /// The [breaks](crate::Field::breaks) of the kernel at the midpoint `x`, among the bond lengths `r`.
    fn breaks_in_length(&self, _r: [f64; 2], _x: f64) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// The [breaks](crate::Field::breaks) of the kernel and its cut-off among the midpoints `x`, for
    /// any of the bond lengths `r`.
    fn breaks_in_position(&self, _r: [f64; 2], _x: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// Many real values at once. `x` holds one midpoint for each r, or one for all.
    fn fill(&self, r: &[f64], x: &[f64], out: &mut [f64]) {
        for ((out, &r), &x) in out.iter_mut().zip(r).zip(x.iter().cycle()) {
            *out = self.value(r.into(), x.into()).re;
        }
    }

    /// Many complex values at once, each array split into its real and imaginary parts.
    fn fill_complex(&self, r: [&[f64]; 2], x: [&[f64]; 2], out: [&mut [f64]; 2]) {
        fn joined(parts: [&[f64]; 2]) -> impl Iterator<Item = Complex64> {
            parts[0].iter().zip(parts[1]).map(|(&re, &im)| Complex64::new(re, im))
        }
        let [out_re, out_im] = out;
        for ((re, im), (r, x)) in out_re.iter_mut().zip(out_im).zip(joined(r).zip(joined(x))) {
            let value = self.value(r, x);
            (*re, *im) = (value.re, value.im);
        }
    }
}

/// A kernel made from a closure by [`uniform`] or [`varying`].
#[derive(Clone)]
pub struct Closure<F> {
    function: F,
    uniform: bool,
    cutoff: Option<f64>,
}

/// The kernel γ(r) of a homogeneous medium.
pub fn uniform(
    gamma: impl Fn(Complex64) -> Complex64 + Send + Sync,
) -> Closure<impl Fn(Complex64, Complex64) -> Complex64 + Send + Sync> {
    Closure { function: move |r, _| gamma(r), uniform: true, cutoff: None }
}

/// The kernel γ(r, x) of a medium that varies in space.
pub fn varying<F: Fn(Complex64, Complex64) -> Complex64 + Send + Sync>(gamma: F) -> Closure<F> {
    Closure { function: gamma, uniform: false, cutoff: None }
}

impl<F> std::fmt::Debug for Closure<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Closure").field("uniform", &self.uniform).field("cutoff", &self.cutoff).finish_non_exhaustive()
    }
}

impl<F> Closure<F> {
    /// The same kernel, set to zero for bonds longer than `horizon` (δ).
    pub fn cut_off_at(self, horizon: f64) -> Self {
        Self { cutoff: Some(horizon), ..self }
    }
}

impl<F: Fn(Complex64, Complex64) -> Complex64 + Send + Sync> Kernel for Closure<F> {
    fn value(&self, r: Complex64, x: Complex64) -> Complex64 {
        (self.function)(r, x)
    }

    fn is_uniform(&self) -> bool {
        self.uniform
    }

    fn cutoff(&self, _x: f64) -> Option<f64> {
        self.cutoff
    }
}
