//! What every method of integration in time is told, and what it answers.

use super::{Monitor, System};
use crate::boundary::Steps;
use crate::space::Reading;
use crate::{Complex64, Estimate, Result};

/// What a stepper needs to know of a system to size its steps.
#[derive(Clone, Debug)]
pub struct Scales {
    /// The length of the run, which is never zero.
    pub duration: f64,
    /// The highest frequency, and the largest damping rate.
    pub frequency: f64,
    pub damping: f64,
    /// The poles of the boundary's auxiliary variables, and the steps that it can serve.
    pub poles: Vec<Complex64>,
    pub steps: Steps,
    /// Whether the boundary has an error of its own, which it would be wasteful to step far below.
    pub is_boundary_inexact: bool,
    /// The mesh size, and the fastest wave speed.
    pub spacing: f64,
    pub speed: f64,
    /// The size of the acceleration by a load that varies in time; `None` if there is no such load.
    pub load: Option<f64>,
    /// The time error to aim for, relative to the amplitude.
    pub tolerance: f64,
    /// Whether fields are so large that a stepper should hold and read as few as it can.
    pub has_large_fields: bool,
}

impl Scales {
    /// The time that the fastest wave takes to cross a cell. The load is looked at that often.
    pub(super) fn crossing_time(&self) -> f64 {
        self.spacing / self.speed
    }
}

/// About how much a stepper will do.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Products with the operator: in all, and in the longest pass from the start to the end, usually and at most.
    pub steps: f64,
    pub usual_pass: f64,
    pub longest_pass: f64,
    /// Copies of the readings that are held at once.
    pub records: f64,
    /// The iterates that go into each frame, and the weights that are held for it.
    pub iterates_a_frame: f64,
    pub weights_a_frame: f64,
    /// Evaluations of a load.
    pub instants: f64,
}

/// A method of integration in time.
pub trait Stepper: Send + Sync {
    /// The method and its step, in words.
    fn describe(&self, scales: &Scales) -> String;

    fn effort(&self, scales: &Scales) -> Effort;

    /// The readings at the rising `times`, and the errors that are common to them all.
    fn run(
        &self,
        scales: &Scales,
        system: &mut System,
        times: &[f64],
        monitor: &mut Monitor,
    ) -> Result<(Vec<Reading>, Estimate)>;
}
