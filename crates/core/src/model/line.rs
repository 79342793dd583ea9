//! The problem on a line: the medium, the data, the forces, and the domain with its ends.

use std::sync::Arc;

use super::confined::{Beyond, Confined, first_fault};
use super::ends::{End, Folded};
use super::field::{Field, Source};
use super::kernel::Kernel;
use super::pieces::Pieces;
use super::problem::{self, Dimension, Line, PointLoad};
use super::profile::bond_lengths;
use crate::Result;
use crate::error::{Error, Quantity, Setting, positive};

/// A nonlocal wave problem on a line, ρ ∂ₜ²q + η ∂ₜq + ∫ (q(x) − q(y)) γ dy = f.
///
/// Beyond an open end the source must vanish, and the data must be constant.
pub type Problem = problem::Problem<Line>;

/// What only a problem on a line has.
#[derive(Clone)]
pub struct Extras {
    /// The kernel as it was given. The problem's own is folded at the ends.
    given_kernel: Arc<dyn Kernel>,
}

impl Dimension for Line {
    type Point = f64;
    type Region = [f64; 2];
    type Kernel = Arc<dyn Kernel>;
    type Field = Arc<dyn Field>;
    type Source = Arc<dyn Source>;
    type Ends = [End; 2];
    type Extras = Extras;
}

/// The largest share of its peak that a function may keep outside the domain.
pub const TRUNCATION_LIMIT: f64 = 1e-6;

/// It leaves out the functions, so two problems may print alike and differ.
impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem")
            .field("domain", &self.domain)
            .field("ends", &self.ends)
            .field("has_source", &self.has_source())
            .finish_non_exhaustive()
    }
}

impl Problem {
    /// A medium of unit density at rest, on `domain` = [left, right] with open ends.
    pub fn new(kernel: impl Kernel + 'static, domain: [f64; 2]) -> Result<Self> {
        positive(Quantity::DomainLength, domain[1] - domain[0])?;
        let kernel: Arc<dyn Kernel> = Arc::new(kernel);
        Ok(Self::at_rest(kernel.clone(), domain, Extras { given_kernel: kernel }))
    }

    /// Sets the initial displacement ψ₀.
    pub fn with_displacement(self, displacement: impl Field + 'static) -> Self {
        Self { displacement: [Some(Arc::new(displacement)), None], ..self }
    }

    /// Sets the initial velocity ψ₁.
    pub fn with_velocity(self, velocity: impl Field + 'static) -> Self {
        Self { velocity: [Some(Arc::new(velocity)), None], ..self }
    }

    /// Sets the body force f.
    pub fn with_source(self, source: impl Source + 'static) -> Self {
        Self { source: [Some(Arc::new(source)), None], ..self }
    }

    /// Sets the density ρ, which must be positive.
    pub fn with_density(self, density: impl Field + 'static) -> Self {
        Self { density: Some(Arc::new(density)), ..self }
    }

    /// Sets the damping η, which must not be negative.
    pub fn with_damping(self, damping: impl Field + 'static) -> Self {
        Self { damping: Some(Arc::new(damping)), ..self }
    }

    /// Adds a point load `at` a place in the domain, whose `force` is a function of time.
    pub fn with_load(mut self, at: f64, force: impl Field + 'static) -> Result<Self> {
        let at = self.place(at, Setting::Load(self.loads.len()), "load")?;
        self.loads.push(PointLoad { at, component: 0, force: Arc::new(force) });
        Ok(self)
    }

    /// Sets the conditions at the left and the right end.
    pub fn with_ends(self, ends: [End; 2]) -> Result<Self> {
        if matches!(ends[0], End::Periodic) != matches!(ends[1], End::Periodic) {
            return Err(Error::Invalid {
                setting: Setting::Ends,
                cause: "one end is periodic and the other is not".into(),
            });
        }
        let mut kernel = self.extras.given_kernel.clone();
        if !kernel.is_uniform() && ends.iter().any(|end| matches!(end, End::Free | End::Periodic)) {
            kernel = Arc::new(Folded { kernel, domain: self.domain, ends: ends.clone() });
        }
        Ok(Self { kernel, ends, ..self })
    }

    /// The conditions at the left and the right end.
    pub fn ends(&self) -> &[End; 2] {
        &self.ends
    }

    /// The places of the point loads.
    pub fn load_places(&self) -> Vec<f64> {
        self.loads.iter().map(|load| load.at).collect()
    }

    /// ρ at each of `x`.
    pub fn density(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.density.as_ref().map_or(Ok(vec![1.0; x.len()]), |density| sample(Quantity::Density, &**density, x))
    }

    /// η at each of `x`.
    pub fn damping(&self, x: &[f64]) -> Result<Vec<f64>> {
        self.damping.as_ref().map_or(Ok(vec![0.0; x.len()]), |damping| sample(Quantity::Damping, &**damping, x))
    }

    /// Whether this is an undamped medium of unit density on the whole line, with no point load and
    /// with data that vanish far away. Not part of the stable interface.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        self.ends.iter().all(End::is_open)
            && self.material().is_empty()
            && !self.has_loads()
            && self.far_values() == [[0.0; 2]; 2]
    }

    /// `x`, if it lies in the domain to rounding. Otherwise the `setting`, a `thing`, is at fault.
    pub(crate) fn place(&self, x: f64, setting: Setting, thing: &str) -> Result<f64> {
        const ROUNDING: f64 = 1e-9;
        let [left, right] = self.domain;
        let slack = ROUNDING * self.width();
        if (left - slack..=right + slack).contains(&x) {
            return Ok(x.clamp(left, right));
        }
        Err(Error::Invalid {
            setting,
            cause: format!("the {thing} at x = {x} lies outside the domain [{left}, {right}]"),
        })
    }

    /// Whether a force or an end varies in time.
    pub(crate) fn is_driven(&self) -> bool {
        self.has_source() || self.has_loads() || self.ends.iter().any(|end| matches!(end, End::Driven(_)))
    }

    /// Those of the density and the damping that are given.
    pub(crate) fn material(&self) -> Vec<(Setting, &dyn Field)> {
        let fields = [(Setting::Density, &self.density), (Setting::Damping, &self.damping)];
        fields.into_iter().filter_map(|(setting, field)| Some((setting, field.as_deref()?))).collect()
    }

    /// The domain, with a `margin` beyond each open end.
    pub(crate) fn extent(&self, margin: f64) -> [f64; 2] {
        [0, 1].map(|side| self.domain[side] + if self.ends[side].is_open() { [-margin, margin][side] } else { 0.0 })
    }

    /// How a function goes on beyond each end, if it does so as `open` says at the open ones.
    pub(crate) fn beyond(&self, open: [Beyond; 2]) -> [Beyond; 2] {
        [0, 1].map(|side| match self.ends[side] {
            End::Open => open[side],
            End::Periodic => Beyond::Repeated,
            _ => Beyond::Mirrored,
        })
    }

    /// The constants that the initial displacement and velocity tend to, beyond the left and the right
    /// end. They are 0 beyond a closed end, and where a function has not settled far away.
    pub(crate) fn far_values(&self) -> [[f64; 2]; 2] {
        /// A function is asked so many domain widths away, or nearer if it overflows there.
        const WIDTHS: [f64; 6] = [32.0, 16.0, 8.0, 4.0, 2.0, 1.0];
        const SAMPLES: usize = 64;
        self.raw_data().map(|(_, field)| {
            let inside: [f64; SAMPLES] =
                std::array::from_fn(|i| self.domain[0] + self.width() * (i as f64 + 0.5) / SAMPLES as f64);
            let mut values = [0.0; SAMPLES];
            let mut far = [0.0; WIDTHS.len()];
            field.fill(&inside, &mut values);
            let negligible = TRUNCATION_LIMIT * values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            [0, 1].map(|side| {
                field.fill(&WIDTHS.map(|widths| self.extent(widths * self.width())[side]), &mut far);
                let furthest = far.windows(2).find(|pair| pair[0].is_finite() && self.ends[side].is_open());
                let settled = furthest.filter(|pair| (pair[0] - pair[1]).abs() <= TRUNCATION_LIMIT * pair[0].abs());
                settled.map(|pair| pair[0]).filter(|value| value.abs() > negligible).unwrap_or(0.0)
            })
        })
    }

    /// The kernel γ.
    pub fn kernel(&self) -> &dyn Kernel {
        &*self.kernel
    }

    /// The length of the domain.
    pub fn width(&self) -> f64 {
        self.domain[1] - self.domain[0]
    }

    /// ψ₀ at each of `x`.
    pub fn displacement(&self, x: &[f64]) -> Result<Vec<f64>> {
        sample(Quantity::Displacement, self.raw_data()[0].1, x)
    }

    /// ψ₁ at each of `x`.
    pub fn velocity(&self, x: &[f64]) -> Result<Vec<f64>> {
        sample(Quantity::Velocity, self.raw_data()[1].1, x)
    }

    /// Writes f at each of `x`, at the time `t`, into `out`.
    pub fn source(&self, x: &[f64], t: f64, out: &mut [f64]) -> Result<()> {
        match self.raw_source() {
            Some(source) => source.fill(x, t, out),
            None => out.fill(0.0),
        }
        match first_fault(x, out) {
            Some(x) => Err(Error::NotFinite { what: Quantity::Source.words(), place: format!("x = {x}, t = {t}") }),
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
        let far_values = self.far_values();
        let [displacement, velocity] = [0, 1].map(|which| {
            let (what, field) = self.raw_data()[which];
            let beyond =
                self.beyond(far_values[which].map(|far| if far == 0.0 { Beyond::Zero } else { Beyond::Mirrored }));
            let pieces = Pieces::new(
                self.domain,
                field.breaks(self.domain).map_err(|_| Error::Unresolved { what: what.words() })?,
            );
            Ok(Confined::new(what, beyond, pieces, move |x, out| field.fill(x, out)))
        });
        Ok([displacement?, velocity?])
    }

    /// The displacement and velocity formulas, unchecked, for probing outside the domain.
    pub(crate) fn raw_data(&self) -> [(Quantity, &dyn Field); 2] {
        let [displacement, velocity] =
            [&self.displacement, &self.velocity].map(|fields| fields[0].as_deref().unwrap_or(&|_: f64| 0.0));
        [(Quantity::Displacement, displacement), (Quantity::Velocity, velocity)]
    }

    /// The source, unchecked, for probing outside the domain.
    pub(crate) fn raw_source(&self) -> Option<&dyn Source> {
        self.source[0].as_deref()
    }
}

fn sample(what: Quantity, field: &dyn Field, x: &[f64]) -> Result<Vec<f64>> {
    let mut values = vec![0.0; x.len()];
    field.fill(x, &mut values);
    match first_fault(x, &values) {
        Some(x) => Err(Error::NotFinite { what: what.words(), place: format!("x = {x}") }),
        None => Ok(values),
    }
}
