//! The highest frequency of a run in the plane, which sets its steps.

use super::mesh::{Mesh, Plan};
use crate::Result;
use crate::space::plane::dispersion::DiscreteDispersion;
use crate::space::plane::medium::Medium;
use crate::space::plane::stiffness::{corner_factor, highest_frequency};

impl Plan {
    /// Sets the highest frequency, as far as it can be known before the run.
    pub(super) fn find_frequency(&mut self) -> Result<()> {
        self.frequency = self.frequency_of_samples();
        let problem = &self.site.problem;
        if !self.is_frequency_estimated() && (problem.density().is_some() || !problem.kernel().is_uniform()) {
            // No uniform medium stands for the place where two meet, so the bonds themselves are asked.
            self.admit()?;
            let density = self.at_nodes(&self.mesh.material.density, problem.density())?;
            self.frequency = self.frequency_of(&self.medium()?, &density);
        }
        Ok(())
    }

    /// A bound on it, from the assembled `medium` and the `density` at each node.
    pub(super) fn frequency_of(&self, medium: &Medium, density: &[f64]) -> f64 {
        highest_frequency(&self.mesh.grid, medium, density)
    }

    /// The highest of those of uniform media, each like one sample of this one.
    fn frequency_of_samples(&self) -> f64 {
        let site = &self.site;
        let Mesh { grid, survey, .. } = &self.mesh;
        let uniform = |sample| DiscreteDispersion::of(&site.problem, sample, site.spacing, site.scheme.quadrature);
        let frequencies = survey.extremes(&site.problem).map(|sample| uniform(sample).highest_frequency());
        corner_factor(grid) * frequencies.fold(0.0, f64::max)
    }
}
