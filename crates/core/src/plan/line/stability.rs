//! The highest frequency of a planned run, and whether any wave would grow in it.

use super::mesh::Plan;
use crate::model::problem::Line;
use crate::model::signed;
use crate::plan::Discretisation;
use crate::space::line::dispersion::{self, extreme_squares};
use crate::space::line::spectrum::{ROUNDING, first_unstable_node, highest_frequency};
use crate::space::line::stiffness::Stiffness;
use crate::{Error, Quadrature, Result, Setting, peak};

impl Plan {
    /// Sets the highest frequency, or refuses an operator that has none or has a negative eigenvalue.
    pub(super) fn find_frequency(&mut self) -> Result<()> {
        let kernel = self.site.problem.kernel();
        let quadrature = self.site.scheme.quadrature;
        let grid = self.mesh.grid;
        let stencils: Vec<Vec<f64>> = self
            .mesh
            .survey
            .samples
            .iter()
            .map(|(x, profile)| quadrature.stencil(kernel, *x, profile, grid.spacing))
            .collect();
        if quadrature == Quadrature::Midpoint && stencils.iter().any(|stencil| peak(stencil) == 0.0) {
            let cause = "the midpoint rule finds no bond, since the kernel ends before the nearest node";
            return Err(Error::Conflict { settings: [Setting::Spacing, Setting::Quadrature], cause });
        }
        let [least, largest] = extreme_squares(stencils);
        let density = &self.mesh.values.density;
        let lightest = density.iter().copied().reduce(f64::min).unwrap_or(1.0);
        self.frequency = (largest / lightest).sqrt();

        // No uniform medium stands for a narrow feature or a varying density, so the operator itself is asked.
        let is_varied = self.mesh.survey.has_narrow_features || (!kernel.is_uniform() && peak(density) > lightest);
        if is_varied {
            self.admit()?;
            let (medium, ends) = Line::bonds(self)?;
            let mut stiffness = Stiffness::new(&medium, &ends, pulp::Arch::new());
            // The medium beyond an open end goes on, and so may ring a little faster than its part on the grid.
            let open_ends = (0..2).filter(|&side| grid.is_open(side)).map(|side| side * (grid.len() - 1));
            let stencil =
                |node| medium.stencil(node).iter().map(|bond| bond / self.mesh.values.density_at(node)).collect();
            let beyond = dispersion::highest_frequency(open_ends.map(stencil));
            self.frequency = highest_frequency(&mut stiffness, &medium, &ends, density).max(beyond);
        }

        let Some((x, r)) = self.mesh.survey.samples.iter().find_map(|(x, profile)| Some((*x, profile.negative_at()?)))
        else {
            return Ok(());
        };
        if least < -ROUNDING * largest {
            return Err(signed::negative(r, x));
        } else if !(kernel.is_uniform() && ((grid.is_open(0) && grid.is_open(1)) || grid.is_periodic())) {
            let size = self.size(0.0);
            self.site.scheme.limits.admit(0.0, size.nodes * size.span * size.span.min(size.nodes))?;
            if let Some(node) = first_unstable_node(&self.stiffness()?, &Line::bonds(self)?.1)? {
                return Err(signed::negative(r, grid.position(node as f64)));
            }
        }
        Ok(())
    }
}
