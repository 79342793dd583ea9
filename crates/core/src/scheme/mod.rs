//! The caller's choices of numerical method.

mod stop;

pub use self::stop::{Stop, StopSwitch};
use crate::Result;
use crate::error::{Error, Quantity, positive};

/// How a problem is discretised. Start from [`Scheme::default`] and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scheme {
    /// How the force of the initial displacement is computed.
    pub initial_force: InitialForce,
    /// How bonds and data are discretised.
    pub quadrature: Quadrature,
    /// The algorithm.
    pub method: Method,
    /// A fixed step τ for second-order Verlet steps. With `None`, the time error is
    /// driven below [`tolerance`](Self::tolerance).
    pub time_step: Option<f64>,
    /// A fixed Talbot contour for the layer, which implies [`Method::TalbotVerlet`].
    pub contour: Option<TalbotContour>,
    /// The time and contour error to aim for, relative to the solution's amplitude.
    pub tolerance: f64,
    /// Whether to refuse a layer that is too thin to absorb. Turn this off to measure one.
    pub refuse_thin_layer: bool,
    /// Whether a run with a fixed step or method is repeated with a free one, to measure its time error.
    /// Without that, the error is not estimated.
    pub measures_time_error: bool,
    /// The largest run to accept.
    pub limits: Limits,
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            initial_force: InitialForce::default(),
            quadrature: Quadrature::default(),
            method: Method::default(),
            time_step: None,
            contour: None,
            tolerance: 3e-8,
            refuse_thin_layer: true,
            measures_time_error: true,
            limits: Limits::default(),
        }
    }
}

impl Scheme {
    /// Whether the paper's algorithm is to run.
    pub(crate) fn uses_talbot(&self) -> bool {
        self.method == Method::TalbotVerlet || self.contour.is_some()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        positive(Quantity::Tolerance, self.tolerance)?;
        positive(Quantity::MemoryLimit, self.limits.memory)?;
        positive(Quantity::WorkLimit, self.limits.work)?;
        self.time_step.map(|step| positive(Quantity::TimeStep, step)).transpose()?;
        Ok(())
    }
}

/// The force Lψ₀ that the initial displacement exerts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitialForce {
    /// The discrete operator applied to the sampled displacement.
    #[default]
    Discrete,
    /// The exact integral, as in the paper. It leaves a static residue of order h².
    Integral,
}

/// The rule that turns the kernel into the stiffnesses of bonds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quadrature {
    /// The asymptotically compatible scheme, which integrates the kernel against hat functions.
    #[default]
    Hat,
    /// What most peridynamic codes do: a bond weighs γ times a cell's size, and the kernel and the data
    /// are sampled at points. At a fixed δ/h it converges to the wrong local limit.
    Midpoint,
}

/// The algorithm that advances the semi-discrete system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest known way to the semi-discrete solution.
    #[default]
    Auto,
    /// The paper's algorithm, step for step. It needs a perfectly matched layer.
    TalbotVerlet,
}

/// Talbot's contour s(θ) = ω + μ(θ cot θ + iνθ), sampled by the midpoint rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TalbotContour {
    pub(crate) shift: f64,
    pub(crate) scale: f64,
    pub(crate) aspect: f64,
    pub(crate) nodes: usize,
}

impl TalbotContour {
    /// The most nodes that a contour may have.
    pub const MAX_NODES: usize = 20_000;

    /// The contour with the paper's ω (`shift`), μ (`scale`), ν (`aspect`) and m (`nodes`).
    pub fn new(shift: f64, scale: f64, aspect: f64, nodes: usize) -> Result<Self> {
        if !shift.is_finite() {
            return Err(Error::Argument { name: Quantity::ContourShift.words(), requirement: "finite", value: shift });
        }
        if !(2..=Self::MAX_NODES).contains(&nodes) {
            let name = Quantity::ContourNodes.words();
            let requirement = "from 2 to 20000";
            return Err(Error::Argument { name, requirement, value: nodes as f64 });
        }
        Ok(Self {
            shift,
            scale: positive(Quantity::ContourScale, scale)?,
            aspect: positive(Quantity::ContourAspect, aspect)?,
            nodes,
        })
    }
}

/// The size of the largest run to accept.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// Memory, in bytes.
    pub memory: f64,
    /// Floating-point operations.
    pub work: f64,
    /// Ends every run under these limits early, if it comes from a [`StopSwitch`].
    pub stop: Stop,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 4e9, work: 1e14, stop: Stop::default() }
    }
}

impl Limits {
    /// Refuses a run of `memory` bytes and `work` operations if it is over either limit.
    pub fn admit(&self, memory: f64, work: f64) -> Result<()> {
        self.stop.check()?;
        if memory.is_nan() || memory > self.memory {
            Err(Error::MemoryLimit { needed: memory, limit: self.memory })
        } else if work.is_nan() || work > self.work {
            Err(Error::WorkLimit { needed: work, limit: self.work })
        } else {
            Ok(())
        }
    }
}
