//! Ways to advance a [`System`] in time. Each is a [`Stepper`], and [`choose`] picks among them.

mod balance;
mod chebyshev;
mod extrapolated;
mod leapfrog;
mod monitor;
mod record;
mod source_moments;
pub mod stability;
#[cfg(test)]
mod staged_force_tests;
mod stepper;
mod system;
mod thread_pool;
mod tiling;
mod verlet;
mod verlet_stages;
mod worker;

use std::sync::Arc;

pub use self::chebyshev::OPEN_VALUES;
pub use self::leapfrog::{LOAD_VALUES, Leapfrog, Pace};
pub use self::monitor::Monitor;
pub use self::record::Record;
pub use self::source_moments::BRIEF;
pub use self::stepper::{Effort, Scales, Stepper};
pub use self::system::System;
#[cfg(test)]
pub use self::worker::Operands;
use crate::boundary::Steps;

/// Verlet steps of the `fixed` size, or else the fastest stepper that the boundary can serve.
pub fn choose(fixed: Option<f64>, scales: &Scales) -> Arc<dyn Stepper> {
    let needs_windows = scales.load.is_some() || scales.damping > 0.0;
    match (fixed, scales.steps) {
        (Some(step), _) => Arc::new(verlet::Verlet(step)),
        (None, Steps::Verlet) => Arc::new(extrapolated::Extrapolated),
        (None, Steps::Leapfrog) if needs_windows => Arc::new(extrapolated::Extrapolated),
        (None, Steps::Leapfrog | Steps::Any) => Arc::new(chebyshev::Chebyshev),
    }
}
