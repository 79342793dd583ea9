//! What a run is expected to take. Each dimension prices its own loops.

use crate::{Limits, Result};

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Products with the operator.
    pub steps: f64,
    /// The most bytes, and those that are likely if nothing needs more refining than usual.
    pub memory: f64,
    pub likely_memory: f64,
    /// The bytes that stay in use while the run that it is compared with goes on.
    pub kept: f64,
    /// Floating-point operations, and the time on one core.
    pub work: f64,
    pub seconds: f64,
}

impl Cost {
    /// Together with the cost of an `other` run that this one is compared with, if there is one.
    pub fn with(self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        Self {
            memory: other.memory.max(self.memory + other.kept),
            likely_memory: other.likely_memory.max(self.likely_memory + other.kept),
            work: self.work + other.work,
            seconds: self.seconds + other.seconds,
            ..self
        }
    }

    /// Refuses a run that is over the `limits`.
    pub fn admit(self, limits: &Limits) -> Result<()> {
        limits.admit(self.memory, self.work)
    }
}
