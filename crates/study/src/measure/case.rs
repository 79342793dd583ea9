//! One run of the solver, and what it is compared with.

use std::collections::HashMap;
use std::sync::Arc;

use nlpml_core::plane::Point;
use nlpml_core::{Error, Setting};

use super::{Norm, StudyError};
use crate::formula::Formula;
use crate::render::numbers::{complex_with, exact};
use crate::setup::{BoundarySetting, Keyed, Mesh, SchemeSetting, Setup, key_of, keyed, write_variant};

/// The frames of a space-time picture, and the most nodes that it keeps.
pub const MOVIE_FRAMES: usize = 121;
pub const MOVIE_NODES: usize = 512;
/// Finer meshes that nobody asked for are given up if one would take more operations than this.
const FALLBACK_WORK: f64 = 2e11;

/// What a case is compared with.
#[derive(Clone, Debug, PartialEq)]
pub enum Against {
    /// The nonlocal solution on the whole line, or in the whole plane.
    Nonlocal,
    /// The local solution, whose modulus is the kernel's second moment at this tiny horizon.
    Local(f64),
    /// The same mesh, with the time error removed.
    FreeStep,
    /// The same scheme, on a domain too large to reflect.
    LargeDomain,
    /// The same problem, or its local limit, on finer meshes.
    Finer(Finer),
    Formula(Arc<ClosedForm>),
    Nothing,
}

impl Against {
    /// Whether the reference takes so long to compute that cases share it.
    pub fn takes_computing(&self) -> bool {
        !matches!(self, Self::Formula(_) | Self::FreeStep | Self::Nothing)
    }
}

impl Keyed for Against {
    fn write_key(&self, bytes: &mut Vec<u8>) {
        write_variant(self, bytes);
        match self {
            Self::Local(horizon) => horizon.write_key(bytes),
            Self::Finer(finer) => finer.write_key(bytes),
            Self::Formula(given) => given.write_key(bytes),
            Self::Nonlocal | Self::FreeStep | Self::LargeDomain | Self::Nothing => {}
        }
    }
}

/// Which finer meshes a reference is extrapolated from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finer {
    /// The size of the base mesh, which divides the case's.
    pub spacing: f64,
    /// The tiny horizon that stands for the local limit, if that is what is solved.
    pub local_horizon: Option<f64>,
}

keyed!(Finer { spacing, local_horizon });

/// A solution that the file gives.
#[derive(Debug, PartialEq)]
pub struct ClosedForm {
    /// As typed.
    pub text: String,
    /// A formula for each component.
    pub components: Vec<Formula>,
}

keyed!(ClosedForm { text, components });

/// Everything about a run that the experiment's problem does not say.
#[derive(Clone, Debug)]
pub struct Case {
    pub label: String,
    pub mesh: Mesh,
    pub boundary: BoundarySetting,
    pub scheme: SchemeSetting,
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

keyed!(Case { label, mesh, boundary, scheme, against, fallback, norm, times, receivers, keeps_snapshots, movie });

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
            scheme: setup.scheme_setting(mesh.spacing),
            against,
            fallback: None,
            receivers: None,
            norm,
            times,
            keeps_snapshots: false,
            movie: None,
        }
    }

    /// The same case on a domain too large to reflect.
    pub(super) fn on_large_domain(&self) -> Self {
        let mut large = Self { boundary: BoundarySetting::LARGE_DOMAIN, ..self.clone() };
        large.scheme.free_method();
        large
    }

    /// The same case against its fallback, if it has one.
    pub(super) fn against_fallback(&self) -> Option<Self> {
        let mut other = Self { against: Against::Finer(self.fallback?), ..self.clone() };
        other.scheme.limits.work = other.scheme.limits.work.min(FALLBACK_WORK);
        Some(other)
    }

    /// Only a convergence table divides one error by another. The other studies report their estimates, and may well look
    /// at a time when there is nothing left to measure.
    pub(super) fn is_in_table(&self) -> bool {
        !self.keeps_snapshots && self.against != Against::LargeDomain
    }

    /// What those of an experiment's cases have in common that may share a reference or a run.
    pub fn family(&self, setup: &Setup) -> String {
        let data = self.mesh.variables().map(|(variable, value)| setup.physics.data_use(variable).then_some(value));
        match self.against {
            Against::LargeDomain => key_of(&[&self.against, &self.mesh, &self.times.len(), &self.times.last()]),
            _ => key_of(&[&self.kernel_horizon(), &data]),
        }
    }

    /// What those cases of a family have in common that share a reference.
    pub fn reference_key(&self) -> String {
        let receivers = self.receivers.as_ref().filter(|_| matches!(self.against, Against::Finer(_)));
        key_of(&[&self.against, &self.margin(), &self.times, &self.movie, &receivers])
    }

    /// The horizon of the reference's kernel.
    pub(super) fn kernel_horizon(&self) -> Option<f64> {
        match self.against {
            Against::Local(horizon) | Against::Finer(Finer { local_horizon: Some(horizon), .. }) => Some(horizon),
            _ => self.mesh.horizon,
        }
    }

    /// How far beyond the domain the nonlocal reference is needed.
    pub(super) fn margin(&self) -> f64 {
        let pictured = self.keeps_snapshots || self.movie.is_some();
        self.boundary.thickness.filter(|_| pictured).unwrap_or(0.0)
    }

    /// The measured times, then those of its movie if that has so many `frames`.
    pub(super) fn times_with_movie(&self, frames: usize) -> Vec<f64> {
        let movie = self.movie.map(|until| super::evenly(0.0, until, frames));
        [&self.times[..], &movie.unwrap_or_default()].concat()
    }

    /// The measured times, then those of its space-time picture.
    pub(super) fn all_times(&self) -> Vec<f64> {
        self.times_with_movie(MOVIE_FRAMES)
    }

    /// The last of those.
    pub fn final_time(&self) -> f64 {
        self.times.iter().copied().fold(self.movie.unwrap_or(0.0), f64::max)
    }

    /// The frames of the `other` case's run that are this case's own, if it has them all. With
    /// a layer and a free scheme, a run depends on its times only through the last.
    pub fn frames_within(&self, other: &Self) -> Option<Vec<usize>> {
        let free = self.scheme.time_step.is_none() && self.scheme.has_free_method();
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
                        | Error::BlewUp { .. }
                        | Error::Unsuited { .. }
                        | Error::TooLongForLayer
                        | Error::Conflict { settings: [Setting::Boundary, _], .. }
                )
            )
    }
}
