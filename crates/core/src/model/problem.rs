//! The problem on the whole line: a kernel, data, a source, and the part to look at.

use std::sync::Arc;

use super::confined::Confined;
use super::kernel::Kernel;
use super::pieces::Pieces;
use super::profile::bond_lengths;
use crate::Result;
use crate::error::{Error, positive};

/// A function of x. Every closure `|x: f64| …` is one.
pub trait Field: Send + Sync {
    /// Writes the value at each of `x` into `out`.
    fn fill(&self, x: &[f64], out: &mut [f64]);

    /// Places in the range `x` that cut it into pieces on which twenty samples show the whole
    /// function. A jump or a kink is a piece of no length, so its place is given twice.
    ///
    /// With its breaks, no feature is missed however narrow it is, and one that the mesh does not
    /// resolve is integrated. A closure has none, so it is known only by its samples.
    fn breaks(&self, _x: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Field for F {
    fn fill(&self, x: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = self(x));
    }
}

/// A function of x and t. Every closure `|x: f64, t: f64| …` is one.
pub trait Source: Send + Sync {
    /// Writes the value at each of `x`, at the time `t`, into `out`.
    fn fill(&self, x: &[f64], t: f64, out: &mut [f64]);

    /// The [breaks](Field::breaks) in the range `x`, for all the times in the range `t`. If the
    /// features move too far for that, return [`Error::Unresolved`], and single times will be asked for.
    fn breaks_in_position(&self, _x: [f64; 2], _t: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// The [breaks](Field::breaks) in the range `t`, for all the places in the range `x`.
    fn breaks_in_time(&self, _x: [f64; 2], _t: [f64; 2]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}

impl<F: Fn(f64, f64) -> f64 + Send + Sync> Source for F {
    fn fill(&self, x: &[f64], t: f64, out: &mut [f64]) {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = self(x, t));
    }
}

/// A nonlocal wave problem. The data and the source must vanish outside the domain.
#[derive(Clone)]
pub struct Problem {
    kernel: Arc<dyn Kernel>,
    domain: [f64; 2],
    displacement: Arc<dyn Field>,
    velocity: Arc<dyn Field>,
    source: Option<Arc<dyn Source>>,
}

/// It leaves out the functions, so two problems may print alike and differ.
impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem")
            .field("domain", &self.domain)
            .field("has_source", &self.has_source())
            .finish_non_exhaustive()
    }
}

impl Problem {
    /// A medium at rest, observed on `domain` = [left, right].
    pub fn new(kernel: impl Kernel + 'static, domain: [f64; 2]) -> Result<Self> {
        positive("the domain's right end minus its left end", domain[1] - domain[0])?;
        let rest = Arc::new(|_: f64| 0.0);
        Ok(Self { kernel: Arc::new(kernel), domain, displacement: rest.clone(), velocity: rest, source: None })
    }

    /// Sets the initial displacement ψ₀.
    pub fn with_displacement(self, displacement: impl Field + 'static) -> Self {
        Self { displacement: Arc::new(displacement), ..self }
    }

    /// Sets the initial velocity ψ₁.
    pub fn with_velocity(self, velocity: impl Field + 'static) -> Self {
        Self { velocity: Arc::new(velocity), ..self }
    }

    /// Sets the body force f.
    pub fn with_source(self, source: impl Source + 'static) -> Self {
        Self { source: Some(Arc::new(source)), ..self }
    }

    /// The kernel γ.
    pub fn kernel(&self) -> &dyn Kernel {
        &*self.kernel
    }

    /// The left and right ends of the domain.
    pub fn domain(&self) -> [f64; 2] {
        self.domain
    }

    /// The length of the domain.
    pub fn width(&self) -> f64 {
        self.domain[1] - self.domain[0]
    }

    /// Whether there is a body force.
    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    /// ψ₀ at each of `x`.
    pub fn displacement(&self, x: &[f64]) -> Result<Vec<f64>> {
        sample("initial displacement", &*self.displacement, x)
    }

    /// ψ₁ at each of `x`.
    pub fn velocity(&self, x: &[f64]) -> Result<Vec<f64>> {
        sample("initial velocity", &*self.velocity, x)
    }

    /// Writes f at each of `x`, at the time `t`, into `out`.
    pub fn source(&self, x: &[f64], t: f64, out: &mut [f64]) -> Result<()> {
        match &self.source {
            Some(source) => source.fill(x, t, out),
            None => out.fill(0.0),
        }
        match first_fault(x, out) {
            Some(x) => Err(Error::NotFinite { what: "source", place: format!("x = {x}, t = {t}") }),
            None => Ok(()),
        }
    }

    /// The pieces of the medium in the range `x`. Not part of the stable interface.
    #[doc(hidden)]
    pub fn medium_pieces(&self, x: [f64; 2]) -> Result<Pieces> {
        Ok(Pieces::new(x, self.kernel.breaks_in_position(bond_lengths(self.width(), None), x)?))
    }

    /// ψ₀ and ψ₁, as the solvers take them. Not part of the stable interface.
    #[doc(hidden)]
    pub fn initial_data(&self) -> Result<[Confined<'_>; 2]> {
        let [displacement, velocity] = self.raw_data().map(|(what, field)| {
            let pieces = Pieces::new(self.domain, field.breaks(self.domain).map_err(|_| Error::Unresolved { what })?);
            Ok(Confined::new(what, self.domain, pieces, move |x, out| field.fill(x, out)))
        });
        Ok([displacement?, velocity?])
    }

    /// The displacement and velocity formulas, unchecked, for probing outside the domain.
    pub(crate) fn raw_data(&self) -> [(&'static str, &dyn Field); 2] {
        [("initial displacement", &*self.displacement), ("initial velocity", &*self.velocity)]
    }

    /// The source, unchecked, for probing outside the domain.
    pub(crate) fn raw_source(&self) -> Option<&dyn Source> {
        self.source.as_deref()
    }
}

fn sample(what: &'static str, field: &dyn Field, x: &[f64]) -> Result<Vec<f64>> {
    let mut values = vec![0.0; x.len()];
    field.fill(x, &mut values);
    match first_fault(x, &values) {
        Some(x) => Err(Error::NotFinite { what, place: format!("x = {x}") }),
        None => Ok(values),
    }
}

pub(super) fn first_fault(x: &[f64], values: &[f64]) -> Option<f64> {
    x.iter().zip(values).find(|(_, value)| !value.is_finite()).map(|(&x, _)| x)
}
