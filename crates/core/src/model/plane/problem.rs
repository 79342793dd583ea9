//! The problem in the plane: a medium, its sides and defects, and what sets it in motion.

use std::sync::Arc;

use super::defects::{Crack, Defect, Hole};
use super::field::{Field, Source};
use super::kernel::Kernel;
use super::perforated::{Holes, Perforated};
use super::sides::{Component, End, Model, Side};
use super::{Point, Region, place};
use crate::error::{Quantity, Reason, positive};
use crate::model::problem::{self, Dimension, Plane, PointLoad};
use crate::{Error, Result, Setting};

/// A point this far outside the domain, relative to its size, is on its side.
const ON_SIDE: f64 = 1e-12;
/// Across periodic sides, a defect may cover this many copies of the domain, and lie this many periods away.
const MOST_IMAGES: f64 = 4096.0;
const MOST_PERIODS: f64 = 1e6;

/// A function for each component that is not zero.
pub(crate) type Components<T> = problem::Components<Arc<T>>;

/// A nonlocal wave problem in the plane: ρ ∂ₜ²q + η ∂ₜq + ∫ γ (q(x) − q(x′)) dx′ = f.
///
/// The data and the source must vanish beyond the open sides, and are ignored beyond the others.
pub type Problem = problem::Problem<Plane>;

/// What only a problem in the plane has.
#[derive(Clone)]
pub struct Extras {
    model: Model,
    cracks: Vec<Crack>,
    holes: Vec<Hole>,
    /// The displacement at which each side is held.
    drives: [Components<dyn Source>; 4],
    /// Whether a function was given for a component that the model lacks.
    has_stray_component: bool,
}

impl Dimension for Plane {
    type Point = Point;
    type Region = Region;
    type Kernel = Arc<dyn Kernel>;
    type Field = Arc<dyn Field>;
    type Source = Arc<dyn Source>;
    type Ends = [End; 4];
    type Extras = Extras;
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Problem");
        fields.field("model", &self.extras.model).field("domain", &self.domain).field("ends", &self.ends);
        fields.field("cracks", &self.extras.cracks).field("holes", &self.extras.holes).finish_non_exhaustive()
    }
}

impl Problem {
    /// A medium of unit density at rest, observed on `domain` = [[left, right], [bottom, top]],
    /// whose sides are all open.
    pub fn new(model: Model, kernel: impl Kernel + 'static, domain: Region) -> Result<Self> {
        positive(Quantity::DomainWidth, domain[0][1] - domain[0][0])?;
        positive(Quantity::DomainHeight, domain[1][1] - domain[1][0])?;
        let extras = Extras {
            model,
            cracks: Vec::new(),
            holes: Vec::new(),
            drives: Default::default(),
            has_stray_component: false,
        };
        Ok(Self::at_rest(Arc::new(kernel), domain, extras))
    }

    fn index_of(&mut self, component: Component) -> usize {
        self.extras.has_stray_component |= !self.extras.model.components().contains(&component);
        component.index()
    }

    /// Sets the density ρ, which must be positive.
    pub fn with_density(self, density: impl Field + 'static) -> Self {
        Self { density: Some(Arc::new(density)), ..self }
    }

    /// Sets the damping η, which must not be negative.
    pub fn with_damping(self, damping: impl Field + 'static) -> Self {
        Self { damping: Some(Arc::new(damping)), ..self }
    }

    /// Sets one `component` of the initial displacement.
    pub fn with_displacement(mut self, component: Component, displacement: impl Field + 'static) -> Self {
        let index = self.index_of(component);
        self.displacement[index] = Some(Arc::new(displacement));
        self
    }

    /// Sets one `component` of the initial velocity.
    pub fn with_velocity(mut self, component: Component, velocity: impl Field + 'static) -> Self {
        let index = self.index_of(component);
        self.velocity[index] = Some(Arc::new(velocity));
        self
    }

    /// Sets one `component` of the body force f.
    pub fn with_source(mut self, component: Component, source: impl Source + 'static) -> Self {
        let index = self.index_of(component);
        self.source[index] = Some(Arc::new(source));
        self
    }

    /// Adds one `component` of a `force` at a point of the domain. The force is a function of t.
    pub fn with_load(mut self, at: Point, component: Component, force: impl crate::Field + 'static) -> Self {
        let component = self.index_of(component);
        self.loads.push(PointLoad { at, component, force: Arc::new(force) });
        self
    }

    /// Sets what happens at a `side`. A side that was driven no longer is.
    pub fn with_end(mut self, side: Side, end: End) -> Self {
        self.ends[side as usize] = end;
        self.extras.drives[side as usize] = Default::default();
        self
    }

    /// Fixes a `side`, and holds one `component` of the medium beyond it at a `displacement`.
    pub fn with_driven_side(mut self, side: Side, component: Component, displacement: impl Source + 'static) -> Self {
        let index = self.index_of(component);
        self.ends[side as usize] = End::Fixed;
        self.extras.drives[side as usize][index] = Some(Arc::new(displacement));
        self
    }

    /// Adds a crack.
    pub fn with_crack(mut self, crack: Crack) -> Self {
        self.extras.cracks.push(crack);
        self
    }

    /// Adds a hole.
    pub fn with_hole(mut self, hole: Hole) -> Self {
        self.extras.holes.push(hole);
        self
    }

    /// Whether the model is scalar or elastic.
    pub fn model(&self) -> Model {
        self.extras.model
    }

    /// The kernel γ.
    pub fn kernel(&self) -> &dyn Kernel {
        &*self.kernel
    }

    /// The lengths of the domain along x and y.
    pub fn size(&self) -> [f64; 2] {
        self.domain.map(|[low, high]| high - low)
    }

    /// What happens at a `side`.
    pub fn end(&self, side: Side) -> End {
        self.ends[side as usize]
    }

    /// The cracks.
    pub fn cracks(&self) -> &[Crack] {
        &self.extras.cracks
    }

    /// The holes.
    pub fn holes(&self) -> &[Hole] {
        &self.extras.holes
    }

    /// The density ρ, unless it is 1.
    pub fn density(&self) -> Option<&dyn Field> {
        self.density.as_deref()
    }

    /// The damping η, unless it is 0.
    pub fn damping(&self) -> Option<&dyn Field> {
        self.damping.as_deref()
    }

    /// One `component` of the initial displacement, unless it is 0.
    pub fn displacement(&self, component: Component) -> Option<&dyn Field> {
        self.displacement[component.index()].as_deref()
    }

    /// One `component` of the initial velocity, unless it is 0.
    pub fn velocity(&self, component: Component) -> Option<&dyn Field> {
        self.velocity[component.index()].as_deref()
    }

    /// One `component` of the body force, unless it is 0.
    pub fn source(&self, component: Component) -> Option<&dyn Source> {
        self.source[component.index()].as_deref()
    }

    /// Whether a source, a load or a driven side acts on the medium.
    pub fn is_forced(&self) -> bool {
        self.has_loads() || self.has_source() || self.extras.drives.iter().flatten().any(Option::is_some)
    }

    /// Refuses parts that do not go together. Every plan does so first.
    pub fn validate(&self) -> Result<()> {
        if self.extras.has_stray_component {
            return Err(Error::Unsupported(Reason::StrayComponent.words()));
        }
        if self.ends.chunks_exact(2).any(|pair| (pair[0] == End::Periodic) != (pair[1] == End::Periodic)) {
            return Err(Error::Unsupported(Reason::LonePeriodicSide.words()));
        }
        self.defects().try_for_each(|defect| self.check_size(defect))?;
        self.loads.iter().try_for_each(|load| self.check_point(Quantity::Load, load.at))
    }

    /// Refuses a `defect` whose size or place must be a slip of units.
    fn check_size(&self, defect: Defect) -> Result<()> {
        let [[left, right], [bottom, top]] = self.domain;
        let corners = [[left, bottom], [right, bottom], [left, top], [right, top]];
        let in_periods =
            |axis: usize, length: f64| if self.is_periodic(axis) { length / self.size()[axis] } else { 0.0 };
        let extent = defect.extent();
        let images: f64 = (0..2).map(|axis| 1.0 + in_periods(axis, extent[axis][1] - extent[axis][0])).product();
        let is_remote =
            (0..2).any(|axis| in_periods(axis, (extent[axis][0] - self.domain[axis][0]).abs()) > MOST_PERIODS);
        let fault = if corners.into_iter().all(|corner| defect.distance(corner) < 0.0) {
            "covers the whole domain"
        } else if images > MOST_IMAGES {
            "is so large that it winds thousands of times around the periodic domain"
        } else if is_remote {
            "lies over a million periods away from the domain"
        } else {
            return Ok(());
        };
        let setting = if defect.as_hole().is_some() { Setting::Holes } else { Setting::Cracks };
        Err(Error::Invalid { setting, cause: format!("the {defect} {fault}") })
    }

    /// Refuses a `point`, which is a `what`, if it is outside the domain or in a hole.
    pub(crate) fn check_point(&self, what: Quantity, point: Point) -> Result<()> {
        let slack = ON_SIDE * self.length();
        let is_inside = (0..2).all(|i| (self.domain[i][0] - slack..=self.domain[i][1] + slack).contains(&point[i]));
        let fault = if !is_inside {
            "outside the domain"
        } else if self.extras.holes.iter().any(|&hole| Defect::Hole(hole).distance(point) < -slack) {
            "inside a hole"
        } else {
            return Ok(());
        };
        Err(Error::Misplaced { what: what.words(), place: place(point), fault })
    }

    /// The same problem, whose functions ignore their values inside the `holes`.
    pub(crate) fn perforated(mut self, holes: Holes) -> Self {
        if holes.holes.is_empty() {
            return self;
        }
        let fields =
            self.displacement.iter_mut().chain(&mut self.velocity).chain([&mut self.density, &mut self.damping]);
        fields.flatten().for_each(|field| *field = Arc::new(Perforated(field.clone(), holes.clone())));
        self.source
            .iter_mut()
            .flatten()
            .for_each(|source| *source = Arc::new(Perforated(source.clone(), holes.clone())));
        if !self.kernel.is_uniform() {
            self.kernel = Arc::new(Perforated(self.kernel, holes));
        }
        self
    }

    /// The displacement at which a `side` is held, in those components in which it is driven.
    pub(crate) fn drives(&self, side: Side) -> &Components<dyn Source> {
        &self.extras.drives[side as usize]
    }

    /// The length of the domain's longer sides.
    pub(crate) fn length(&self) -> f64 {
        self.size()[0].max(self.size()[1])
    }

    pub(crate) fn open_sides(&self) -> impl Iterator<Item = Side> + Clone {
        Side::ALL.into_iter().filter(|&side| self.end(side) == End::Open)
    }

    pub(crate) fn is_periodic(&self, axis: usize) -> bool {
        self.ends[2 * axis] == End::Periodic
    }

    pub(crate) fn defects(&self) -> impl Iterator<Item = Defect> {
        self.extras.cracks.iter().copied().map(Defect::Crack).chain(self.extras.holes.iter().copied().map(Defect::Hole))
    }

    /// The domain, widened by `margin` beyond each open side.
    pub(crate) fn widened(&self, margin: f64) -> Region {
        let mut region = self.domain;
        self.open_sides().for_each(|side| region[side.axis()][side.end()] += side.outward() * margin);
        region
    }
}
