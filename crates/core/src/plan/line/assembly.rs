//! Putting together the semi-discrete system of a plan on a line.

use pulp::Arch;

use super::mesh::{Mesh, Plan};
use crate::boundary::line::Assembly;
use crate::force::LineBonds;
use crate::model::problem::Line;
use crate::parallel::locked;
use crate::plan::{Assembled, Discretisation};
use crate::space::line::forces::Forces;
use crate::space::line::initial::residue;
use crate::space::line::observer::Observer;
use crate::space::line::spectrum::highest_frequency;
use crate::space::line::stiffness::Stiffness;
use crate::space::{Layout, Segment, Side};
use crate::time::System;
use crate::{InitialForce, Result};

/// Adds `values` to a `sum`, either of which may be empty for zero.
fn add(sum: &mut Vec<f64>, values: &[f64]) {
    sum.resize(sum.len().max(values.len()), 0.0);
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += *value);
}

impl Plan {
    /// The system whose medium exerts this `force`.
    pub(super) fn assemble(&self, force: LineBonds, arch: Arch) -> Result<Assembled> {
        let site = &self.site;
        let problem = &site.problem;
        let Mesh { grid, values, receivers, .. } = &self.mesh;
        let medium = &*force.medium;
        let ends = &*force.ends;
        let mut stiffness = locked(&force.stiffness);

        let mut steady = self.background_forces(&mut stiffness);
        // The exact force at the nodes would miss whatever lies between them.
        if site.scheme.initial_force == InitialForce::Integral
            && values.is_displacement_resolved
            && medium.is_resolved()
        {
            add(&mut steady[0], &residue(problem, grid, medium, &mut stiffness)?);
        }
        let initial_force = &stiffness.times(&values.initial[0]);
        let boundary = self.exterior.treatments(&Assembly { site, grid, medium, ends, values, initial_force, arch })?;
        let frequency = highest_frequency(&mut stiffness, medium, ends, &values.density).max(boundary.frequency);
        drop(stiffness);

        let observer = Observer::new(
            (problem, grid, ends),
            values.clone(),
            force.stiffness.clone(),
            self.shown(),
            receivers.clone(),
            site.duration,
        );
        let layout = Layout { len: grid.len(), parts: self.parts(), row_len: 1 };
        let inverse_density = values.density.iter().map(|density| 1.0 / density).collect();
        let mut system = System::at_rest(layout, force.clone(), boundary, inverse_density, Box::new(observer), arch);
        steady.iter_mut().filter(|force| !force.is_empty()).for_each(|force| system.mass.accelerate(0, force));
        system.steady = steady;
        system.initial = values.initial.clone();
        if problem.is_driven() {
            system.load = Some(Box::new(Forces::new(problem, grid, ends, site.scheme.quadrature, site.duration)?));
        }
        Ok(Assembled { system, frequency, load: Line::extremes(self).load })
    }

    /// The forces that the backgrounds exert on the rest of the solution: a constant one, and one that
    /// grows like t. Beyond an open end a background goes on as it is.
    fn background_forces(&self, stiffness: &mut Stiffness) -> [Vec<f64>; 2] {
        let len = self.mesh.grid.len();
        let backgrounds = &self.mesh.values.backgrounds;
        let mut forces = backgrounds.each_ref().map(|background| {
            let (opposite, mut force): (Vec<f64>, Vec<f64>) = background.iter().map(|value| (-value, 0.0)).unzip();
            stiffness.apply(Segment::new(0..len, len), &opposite, &mut force, &mut |side, padded| {
                let ghosts = (padded.len() - len) / 2;
                let (first, nearest) = if side == Side::Left { (0, 0) } else { (ghosts + len, len - 1) };
                padded[first..][..ghosts].fill(opposite[nearest]);
            });
            force
        });
        let drag: Vec<f64> = backgrounds[1]
            .iter()
            .zip(&self.mesh.values.damping)
            .map(|(velocity, damping)| -damping * velocity)
            .collect();
        add(&mut forces[0], &drag);
        forces
    }
}
