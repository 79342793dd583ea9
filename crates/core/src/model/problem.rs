//! A problem in any dimension: the medium, the data, the forces, and the domain with its ends.

use std::sync::Arc;

use super::field::Field;

/// The marker of problems on a line.
#[derive(Clone, Copy, Debug)]
pub enum Line {}

/// The marker of problems in the plane.
#[derive(Clone, Copy, Debug)]
pub enum Plane {}

/// The types that a problem is made of, in one dimension of space.
pub trait Dimension: Copy + Send + Sync + 'static {
    type Point: Copy + Send + Sync;
    type Region: Copy + Send + Sync;
    /// The kernel, a function of position, and a function of position and time.
    type Kernel: Clone + Send + Sync;
    type Field: Clone + Send + Sync;
    type Source: Clone + Send + Sync;
    /// What happens at each end or side of the domain.
    type Ends: Clone + Default + Send + Sync;
    /// What only this dimension has.
    type Extras: Clone + Send + Sync;
}

/// A function for each component that is not zero. A scalar has only the first.
pub type Components<T> = [Option<T>; 2];

/// One component of a force at a point, as a function of time.
#[derive(Clone)]
pub struct PointLoad<P> {
    pub at: P,
    pub component: usize,
    pub force: Arc<dyn Field>,
}

/// A nonlocal wave problem, ρ ∂ₜ²q + η ∂ₜq + ∫ (q(x) − q(y)) γ dy = f, on a [`Line`] or in the [`Plane`].
#[derive(Clone)]
pub struct Problem<D: Dimension> {
    pub(super) kernel: D::Kernel,
    pub(super) domain: D::Region,
    pub(super) ends: D::Ends,
    pub(super) density: Option<D::Field>,
    pub(super) damping: Option<D::Field>,
    pub(crate) displacement: Components<D::Field>,
    pub(crate) velocity: Components<D::Field>,
    pub(crate) source: Components<D::Source>,
    pub(crate) loads: Vec<PointLoad<D::Point>>,
    pub(super) extras: D::Extras,
}

impl<D: Dimension> Problem<D> {
    /// A medium of unit density at rest, whose ends are all open.
    pub(super) fn at_rest(kernel: D::Kernel, domain: D::Region, extras: D::Extras) -> Self {
        Self {
            kernel,
            domain,
            ends: Default::default(),
            density: None,
            damping: None,
            displacement: Default::default(),
            velocity: Default::default(),
            source: Default::default(),
            loads: Vec::new(),
            extras,
        }
    }

    /// The left and the right end of a line's domain, or the ranges of x and of y in the plane.
    pub fn domain(&self) -> D::Region {
        self.domain
    }

    /// Whether there is a body force.
    pub fn has_source(&self) -> bool {
        self.source.iter().any(Option::is_some)
    }

    /// Whether there are point loads.
    pub fn has_loads(&self) -> bool {
        !self.loads.is_empty()
    }
}
