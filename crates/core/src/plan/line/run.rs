//! Running a plan on a line, for its whole solution.

use super::mesh::Plan;
use crate::checkpoint::Slots;
use crate::model::problem::Line;
use crate::plan::{Control, Discretisation};
use crate::{Result, Solution};

/// A run on a line that the caller steps. [`Plan::start`] makes one.
pub type Simulation = crate::plan::Simulation<Line>;

impl Simulation {
    /// The places of a frame's values, as in [`Solution::x`].
    pub fn x(&self) -> Vec<f64> {
        self.plan.places()
    }
}

impl Plan {
    /// Runs the plan.
    pub fn run(&self) -> Result<Solution> {
        self.run_with_progress(&|_| {})
    }

    /// Runs the plan, and tells `progress` now and then what share of the work is done.
    pub fn run_with_progress(&self, progress: &dyn Fn(f64)) -> Result<Solution> {
        self.solution(progress, Default::default())
    }

    /// Runs the plan under a `control`.
    pub fn run_with(&self, control: Control) -> Result<Solution> {
        self.solution(control.progress, control.checkpoints)
    }

    fn solution(&self, progress: &dyn Fn(f64), checkpoints: Slots) -> Result<Solution> {
        let share = self.run_cost().work / self.total_cost().work;
        let compared = self.record(&Line::bonds(self)?, &(), &|done| progress(share * done), checkpoints)?;
        let shown = self.shown();
        let interior = self.mesh.grid.interior();
        let on_nodes = interior.start - shown.start..interior.end - shown.start;
        let mut solution = Solution {
            x: self.places(),
            interior: self.mesh.receivers.as_ref().map_or(on_nodes, |places| 0..places.len()),
            frames: compared.frames,
            amplitude: compared.amplitude,
            estimate: compared.estimate,
        };
        if let Some(stricter) = &self.mesh.stricter {
            let checkpoints = Slots { own: checkpoints.echo, ..Slots::default() };
            let theirs = stricter.solution(&|done| progress(share + (1.0 - share) * done), checkpoints)?;
            solution.estimate.echo = solution.estimate.echo.max(largest_difference(&solution, &theirs));
        }
        Ok(solution)
    }
}

/// The largest difference between the displacements of two solutions, inside the domain.
fn largest_difference(ours: &Solution, theirs: &Solution) -> f64 {
    let frames = ours.frames.iter().zip(&theirs.frames);
    let values = frames.flat_map(|(own, other)| {
        own.displacement[ours.interior.clone()].iter().zip(&other.displacement[theirs.interior.clone()])
    });
    values.map(|(own, other)| (own - other).norm()).fold(0.0, f64::max)
}
