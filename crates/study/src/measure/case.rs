//! One run of the solver, and what it is compared with.

use std::collections::HashMap;
use std::sync::Arc;

use nlpml_core::plane::Point;
use nlpml_core::{Error, Method, Scheme, Setting};

use super::finer::Finer;
use super::{Norm, StudyError};
use crate::formula::Formula;
use crate::render::numbers::{complex_with, exact};
use crate::setup::{BoundarySetting, Mesh, Setup};

/// The frames of a space-time picture, and the most nodes that it keeps.
pub const MOVIE_FRAMES: usize = 121;
pub const MOVIE_NODES: usize = 512;

/// What a case is compared with.
#[derive(Clone, Debug, PartialEq)]
pub enum Against {
    /// The nonlocal solution on the whole line, or in the whole plane.
    WholeLine,
    /// The local solution, whose modulus is the kernel's second moment at this tiny horizon.
    Local(f64),
    /// The same mesh, with the time error removed.
    FreeStep,
    /// The same scheme, on a domain too large to reflect.
    LargeDomain,
    /// The same problem, or its local limit, on finer meshes.
    Finer(Finer),
    /// A closed form, as typed, and as a formula for each component.
    Formula(Arc<(String, Vec<Formula>)>),
    Nothing,
}

/// Everything about a run that the experiment's problem does not say. Its `Debug` form is part of its key in
/// the cache, so every field must show all that it holds.
#[derive(Clone, Debug)]
pub struct Case {
    pub label: String,
    pub mesh: Mesh,
    pub boundary: BoundarySetting,
    pub scheme: Scheme,
    pub against: Against,
    /// What takes the place of that, if it does not converge.
    pub fallback: Option<Finer>,
    pub norm: Norm,
    /// When the error is measured.
    pub times: Arc<[f64]>,
    /// The places that are recorded, if not the nodes.
    pub receivers: Option<Arc<[Point]>>,
    /// Whether the solution at those times is kept.
    pub keeps_snapshots: bool,
    /// The time up to which a movie is kept.
    pub movie: Option<f64>,
}

/// Writes the numbers out in full in the labels that several of the `cases` share.
pub fn tell_apart(cases: &mut [Case]) {
    let mut uses: HashMap<String, usize> = HashMap::new();
    cases.iter().for_each(|case| *uses.entry(case.label.clone()).or_default() += 1);
    for case in cases.iter_mut().filter(|case| uses[&case.label] > 1) {
        let numbers = [
            ("δ = ", case.mesh.horizon.map(exact)),
            ("h = ", Some(exact(case.mesh.spacing))),
            ("τ = ", case.scheme.time_step.map(exact)),
            ("reflection ", case.boundary.reflection.map(exact)),
            ("thickness ", case.boundary.thickness.map(exact)),
            ("z = ", case.boundary.absorption.map(|z| complex_with(exact, z))),
        ];
        let in_full = |part: &str| {
            let number = numbers.iter().find(|number| part.starts_with(number.0));
            number.and_then(|(name, digits)| Some(format!("{name}{}", digits.as_ref()?))).unwrap_or(part.into())
        };
        case.label = case.label.split(", ").map(in_full).collect::<Vec<_>>().join(", ");
    }
}

impl Case {
    /// A run with the experiment's own boundary and scheme.
    pub fn new(setup: &Setup, mesh: Mesh, against: Against, norm: Norm, times: Arc<[f64]>) -> Self {
        Self {
            label: mesh.label(),
            mesh,
            boundary: setup.boundary.clone(),
            scheme: setup.scheme(mesh.spacing),
            against,
            fallback: None,
            receivers: None,
            norm,
            times,
            keeps_snapshots: false,
            movie: None,
        }
    }

    /// The same case on a domain too large to reflect, if that is what it is compared with.
    pub fn on_large_domain(&self) -> Option<Self> {
        let mut large = Self { boundary: BoundarySetting::LARGE_DOMAIN, ..self.clone() };
        (large.scheme.method, large.scheme.contour) = Default::default();
        (self.against == Against::LargeDomain).then_some(large)
    }

    /// The places of its receivers on a line.
    pub fn receivers_on_a_line(&self) -> Option<Vec<f64>> {
        self.receivers.as_ref().map(|places| places.iter().map(|place| place[0]).collect())
    }

    /// The measured times, then the movie's.
    pub fn all_times(&self) -> Vec<f64> {
        let movie = self.movie.map(|until| super::evenly(0.0, until, MOVIE_FRAMES));
        [&self.times[..], &movie.unwrap_or_default()].concat()
    }

    /// The last of those.
    pub fn final_time(&self) -> f64 {
        self.times.iter().copied().fold(self.movie.unwrap_or(0.0), f64::max)
    }

    /// The frames of the `other` case's run that are this case's own, if it has them all. With
    /// a layer and a free scheme, a run depends on its times only through the last.
    pub fn frames_within(&self, other: &Self) -> Option<Vec<usize>> {
        let free =
            self.scheme.time_step.is_none() && self.scheme.contour.is_none() && self.scheme.method == Method::Auto;
        let same = self.mesh == other.mesh
            && self.scheme == other.scheme
            && self.boundary.label() == other.boundary.label()
            && self.receivers == other.receivers;
        if !(same && free && self.boundary.matched_layer().is_some() && self.against != Against::LargeDomain) {
            return None;
        }
        let ours = self.all_times();
        let theirs = other.all_times();
        ours.iter()
            .map(|time| theirs.iter().position(|other| other == time))
            .collect::<Option<_>>()
            .filter(|_| self.final_time() == other.final_time())
    }

    /// Whether `error` is a finding and no failure: in a comparison, a layer that does not work.
    pub fn may_fail_with(&self, error: &StudyError) -> bool {
        self.against == Against::LargeDomain
            && matches!(
                error,
                StudyError::Solver(
                    Error::NotAnalytic { .. }
                        | Error::LayerGrowth { .. }
                        | Error::AbsorbingGrowth { .. }
                        | Error::BlewUp { .. }
                        | Error::Unsuited { .. }
                        | Error::TooLongForLayer
                        | Error::Conflict { settings: [Setting::Boundary, _], .. }
                )
            )
    }
}
