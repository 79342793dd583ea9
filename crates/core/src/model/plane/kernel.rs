//! Kernels γ(r, x, y), of the bond length r and the bond's midpoint.

use super::{Point, Region};
use crate::Result;

/// A non-negative kernel. [`uniform`] and [`varying`] make one from a closure.
pub trait Kernel: Send + Sync {
    /// Writes values of γ into `out`, ignoring the [`cutoff`](Self::cutoff). Each of `r`, `x` and
    /// `y` holds one number for each value, or one for all.
    fn fill(&self, r: &[f64], x: &[f64], y: &[f64], out: &mut [f64]);

    /// Whether the kernel and its cut-off are the same everywhere. Saying so makes runs faster.
    fn is_uniform(&self) -> bool {
        false
    }

    /// The bond length beyond which the kernel is zero. With `None`, it is cut where its tail is
    /// negligible.
    fn cutoff(&self, _midpoint: Point) -> Option<f64> {
        None
    }

    /// The [breaks](crate::Field::breaks) of the kernel at a `midpoint`, among the bond lengths `r`.
    fn breaks_in_length(&self, _r: [f64; 2], _midpoint: Point) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// The [bounds](super::field::Field::bounds) of γ for the bond length `r`, among the `midpoints`.
    fn bounds(&self, _r: f64, _midpoints: Region) -> Option<[f64; 2]> {
        None
    }
}

/// A kernel made from a closure by [`uniform`] or [`varying`].
#[derive(Clone)]
pub struct Closure<F> {
    function: F,
    uniform: bool,
    cutoff: Option<f64>,
}

impl<F> std::fmt::Debug for Closure<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Closure").field("uniform", &self.uniform).field("cutoff", &self.cutoff).finish_non_exhaustive()
    }
}

/// The kernel γ(r) of a homogeneous medium.
pub fn uniform(gamma: impl Fn(f64) -> f64 + Send + Sync) -> Closure<impl Fn(f64, f64, f64) -> f64 + Send + Sync> {
    Closure { function: move |r, _, _| gamma(r), uniform: true, cutoff: None }
}

/// The kernel γ(r, x, y) of a medium that varies in space.
pub fn varying<F: Fn(f64, f64, f64) -> f64 + Send + Sync>(gamma: F) -> Closure<F> {
    Closure { function: gamma, uniform: false, cutoff: None }
}

impl<F> Closure<F> {
    /// The same kernel, set to zero for bonds longer than `horizon` (δ).
    pub fn cut_off_at(self, horizon: f64) -> Self {
        Self { cutoff: Some(horizon), ..self }
    }
}

impl<F: Fn(f64, f64, f64) -> f64 + Send + Sync> Kernel for Closure<F> {
    fn fill(&self, r: &[f64], x: &[f64], y: &[f64], out: &mut [f64]) {
        let arguments = r.iter().cycle().zip(x.iter().cycle()).zip(y.iter().cycle());
        out.iter_mut().zip(arguments).for_each(|(out, ((&r, &x), &y))| *out = (self.function)(r, x, y));
    }

    fn is_uniform(&self) -> bool {
        self.uniform
    }

    fn cutoff(&self, _midpoint: Point) -> Option<f64> {
        self.cutoff
    }
}
