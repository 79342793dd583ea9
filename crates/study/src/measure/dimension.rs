//! All that measuring needs of a line or of the plane. The rest of this module is written once, on top of it.

use std::ops::Range;
use std::sync::Arc;

use nlpml_core::plane::Point;
use nlpml_core::{Error, Limits, Profile, Summary};

use super::frame::Shape;
use super::reference::{Reference, Stored};
use super::resources::{CaseResources, KeptValues, Needs, SharedForecast};
use super::solver::{Request, Solver};
use super::{Against, Case, Mark, ReferenceKind, StudyError};
use crate::setup::{Mesh, Setup};

/// The solver, the spectral references and the calibrated costs of one dimension.
pub trait Dimension: Solving + Referencing + Costing + Surveying + Sync {}

impl<T: Solving + Referencing + Costing + Surveying + Sync> Dimension for T {}

/// The choices in which the dimensions differ.
pub struct Conventions {
    /// Whether a displacement has an imaginary part.
    pub is_complex: bool,
    /// Whether the nodes on an open end are measured.
    pub measures_open_ends: bool,
    /// Whether a run is repeated with a tighter tolerance if the error proves too small for its own.
    pub tightens_runs: bool,
    /// Whether a missing reference counts as a blank one, with no size and with errors of zero. The estimates of a
    /// relative norm then stay absolute. Otherwise they are divided by the size of the solution.
    pub has_blank_reference: bool,
    /// Whether a reference that has not converged is given up only where it has marked an error.
    pub falls_back_only_if_marked: bool,
    /// The tolerances that a spectral reference takes in turn, until its error is small enough. There is at least one.
    pub tolerances: &'static [f64],
    /// The kinds of its spectral references.
    pub nonlocal_kind: ReferenceKind,
    pub local_kind: ReferenceKind,
}

impl Conventions {
    /// The kind of reference that a `case` is measured against.
    pub fn reference_kind(&self, case: &Case) -> ReferenceKind {
        match &case.against {
            Against::Nonlocal => self.nonlocal_kind,
            Against::Local(_) if case.boundary.matched_layer().is_some() => ReferenceKind::LocalWithLayers,
            Against::Local(_) => self.local_kind,
            Against::Finer(finer) if finer.local_horizon.is_some() => ReferenceKind::FinerLocal,
            Against::Finer(_) => ReferenceKind::Finer,
            Against::Formula(_) => ReferenceKind::Formula,
            Against::FreeStep | Against::LargeDomain => ReferenceKind::SameMesh,
            Against::Nothing => ReferenceKind::Nothing,
        }
    }
}

/// Calling the solver.
pub trait Solving {
    /// The choices of this dimension.
    fn conventions(&self) -> &'static Conventions;

    /// The numbers that make up a displacement.
    fn shape(&self, setup: &Setup) -> Shape {
        let components = setup.physics.space().components();
        Shape { components, width: if self.conventions().is_complex { 2 * components } else { components } }
    }

    /// The times of a case's run: those that are measured, and then those of its movie.
    fn run_times(&self, case: &Case) -> Vec<f64>;

    /// The first of those, at which the reference is needed too.
    fn compared_times(&self, case: &Case) -> Vec<f64>;

    /// Plans a run, or refuses it.
    fn plan(&self, setup: &Setup, request: &Request) -> Result<Arc<dyn Solver>, Error>;

    /// Plans the run of a `case`.
    fn plan_case(&self, setup: &Setup, case: &Case) -> Result<Arc<dyn Solver>, Error> {
        let request = Request {
            case,
            horizon: case.mesh.horizon,
            boundary: &case.boundary.value,
            spacing: case.mesh.spacing,
            times: self.run_times(case),
            scheme: case.scheme.for_solver(),
            recorded_spacing: None,
        };
        self.plan(setup, &request)
    }

    /// How far a `displacement` is from what a wave leaves behind. Some of its places lie `inside` the domain, and it
    /// has these `lengths` at those that are measured.
    fn unevenness(&self, displacement: &[f64], inside: Range<usize>, lengths: &[f64]) -> f64;

    /// The operator of a `mesh` between walls, and the coordinates of its nodes one after another.
    #[cfg(feature = "python")]
    fn stiffness(
        &self,
        setup: &Setup,
        mesh: Mesh,
        scheme: &nlpml_core::Scheme,
    ) -> Result<(nlpml_core::sprs::CsMat<f64>, Vec<f64>), Error>;
}

/// A solution that is extrapolated from several meshes, and the order that those show.
pub struct Extrapolation {
    pub solution: Stored,
    pub order: f64,
}

/// Computing references.
pub trait Referencing {
    /// Whether the spectral references can solve the problem of a `mesh`.
    fn is_covered(&self, setup: &Setup, mesh: Mesh) -> Result<bool, Error>;

    /// The nonlocal or the local reference of a `case`, aiming at an error of `tolerance` times the amplitude.
    fn spectral(
        &self,
        setup: &Setup,
        case: &Case,
        tolerance: f64,
        limits: &Limits,
    ) -> Result<Arc<dyn Reference>, StudyError>;

    /// Why a `reference` that is not from finer meshes is no more accurate. It or another may have `lacked_memory`.
    fn shortfall(
        &self,
        setup: &Setup,
        case: &Case,
        reference: &dyn Reference,
        lacked_memory: bool,
    ) -> Result<Mark, Error>;

    /// The sizes of the meshes that are extrapolated from, from coarse to fine. One of them is the `base`.
    fn finer_spacings(&self, setup: &Setup, base: f64) -> Vec<f64>;

    /// Extrapolates the `levels`, which are the solutions on those meshes, and estimates the error of that.
    fn extrapolate(&self, setup: &Setup, case: &Case, levels: &[Stored]) -> Extrapolation;
}

/// Foreseeing memory and time, with constants that are measured.
pub trait Costing {
    /// About how many nodes the solution of a `case` has.
    fn nodes(&self, setup: &Setup, case: &Case) -> f64;

    /// About how many places one of its frames is measured at.
    fn places(&self, setup: &Setup, case: &Case) -> f64 {
        case.receivers.as_ref().map_or(self.nodes(setup, case), |places| places.len() as f64)
    }

    /// The bytes that planning it may take.
    fn planning_bytes(&self, setup: &Setup, case: &Case) -> f64;

    /// The values that its outcome holds.
    fn kept_values(&self, setup: &Setup, case: &Case) -> KeptValues;

    /// What all the finer meshes of a reference take, given the plan of the `finest`.
    fn finer_needs(&self, finest: &Summary) -> Needs;

    /// Adds what the case's spectral reference takes to the `resources` of the run that has this `summary`.
    fn add_spectral(
        &self,
        setup: &Setup,
        case: &Case,
        summary: &Summary,
        shared: &SharedForecast,
        resources: &mut CaseResources,
    );

    /// Adds what measuring and keeping its frames takes.
    fn add_measuring(&self, setup: &Setup, case: &Case, resources: &mut CaseResources);
}

/// The largest speed and reach of a medium.
pub struct Scales {
    /// The largest long-wave speed; in the plane, that of a scalar wave at unit density.
    pub speed: f64,
    /// The longest bond.
    pub reach: f64,
}

/// The dispersion relations of a model and of its scheme. Each gives a frequency and a group velocity.
pub trait Relations {
    /// The model's, for the `kind` of wave with this number, the fastest first.
    fn exact(&self, wavenumber: f64, kind: usize) -> (f64, f64);

    /// The scheme's, for a wave at an `angle` in radians from the x axis.
    fn discrete(&self, wavenumber: f64, kind: usize, angle: f64) -> (f64, f64);
}

/// Looking at the medium without a run.
pub trait Surveying {
    /// The scales of a `mesh`'s problem with the kernel of this `horizon`. A kernel that is at fault is refused.
    fn scales(&self, setup: &Setup, horizon: Option<f64>, mesh: Mesh) -> Result<Scales, StudyError>;

    /// The kernel `at` one place.
    fn profile(&self, setup: &Setup, mesh: Mesh, at: Point) -> Result<Profile, Error>;

    /// The relations of the medium as it is `at` one place. They hold up to the wavenumber π/h.
    fn relations(
        &self,
        setup: &Setup,
        mesh: Mesh,
        at: Point,
        limits: &Limits,
    ) -> Result<Box<dyn Relations>, StudyError>;
}
