//! Putting together the semi-discrete system of a plan.

use std::sync::Arc;

use pulp::Arch;

use super::Plan;
use crate::boundary::plane::Assembly;
use crate::model::plane::field::Field;
use crate::model::plane::spill::instants;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::data::{Nodal, clear_holes};
use crate::space::plane::drives::Drives;
use crate::space::plane::forcing::Forcing;
use crate::space::plane::medium::Medium;
use crate::space::plane::observer::{Observer, Target};
use crate::space::plane::stiffness::{Stiffness, highest_frequency};
use crate::space::{Layout, Load, LumpedMass, Mass, UnitMass};
use crate::time::{Scales, Stepper, System};
use crate::{Complex64, Result, peak};

impl Plan {
    pub(super) fn bonds(&self) -> Result<Bonds> {
        let (problem, features) = (&self.site.problem, self.material.kernel.as_ref());
        let medium = Medium::new(problem, &self.grid, &self.survey, features, &self.site.scheme)?;
        Ok(Bonds::new(problem, self.grid.clone(), medium))
    }

    /// A `field`'s values at the nodes, or nothing if there is no such field.
    fn at_nodes(&self, nodal: &Option<Nodal>, field: Option<&dyn Field>) -> Result<Vec<f64>> {
        nodal.as_ref().zip(field).map_or(Ok(Vec::new()), |(nodal, field)| nodal.values(&self.grid, field))
    }

    /// The system on some `bonds`, with Verlet steps of the `fixed` size or else the best stepper.
    pub(super) fn assemble(
        &self,
        bonds: &Arc<Bonds>,
        target: Target,
        fixed: Option<f64>,
        arch: Arch,
    ) -> Result<(System, Scales, Arc<dyn Stepper>)> {
        let (problem, grid) = (&self.site.problem, &self.grid);
        let density = self.at_nodes(&self.material.density, problem.density())?;
        let (mut scales, stepper) = self.stepper(highest_frequency(bonds, &density), fixed);
        stepper.check(&scales)?;
        let inverses = density.iter().map(|&density| if density > 0.0 { density.recip() } else { 0.0 }).collect();
        let mass: Box<dyn Mass> = if density.is_empty() { Box::new(UnitMass) } else { Box::new(LumpedMass(inverses)) };

        let mut initial = [Vec::new(), Vec::new()];
        for ((values, nodals), fields) in
            initial.iter_mut().zip(&self.data.initial).zip([&problem.displacement, &problem.velocity])
        {
            for (component, (nodal, field)) in nodals.iter().zip(fields).enumerate() {
                let Some((nodal, field)) = nodal.as_ref().zip(field.as_ref()) else { continue };
                values.resize((component + 1) * grid.len(), 0.0);
                nodal.add(grid, &**field, 0, &mut values[component * grid.len()..])?;
            }
            clear_holes(bonds, 0, values);
        }

        let mut rates = self.at_nodes(&self.material.damping, problem.damping())?;
        let assembly = Assembly { site: &self.site, bonds, density: &density, damping: &rates, step: fixed, arch };
        let boundary = self.exterior.treatment(&assembly);
        mass.accelerate(0, &mut rates);
        let mut damping = boundary.damping();
        damping.resize(damping.len().max(rates.len()), Complex64::ZERO);
        damping.iter_mut().zip(&rates).for_each(|(sum, rate)| *sum += rate);

        let (drives, mut load) = (Arc::new(Drives::new(problem, bonds)), None);
        if problem.is_forced() {
            let (sources, stages) = (self.data.sources.clone(), self.data.stages.clone());
            let mut forcing = Forcing::new(problem, bonds.clone(), drives.clone(), sources, stages)?;
            let mut values = vec![0.0; forcing.entries().len()];
            for time in instants(&self.data.stages) {
                forcing.fill(time, &mut values)?;
                mass.accelerate(forcing.entries().start, &mut values);
                scales.load = scales.load.map(|size| size.max(peak(&values)));
            }
            load = Some(Box::new(forcing) as Box<dyn Load>);
        }

        let mut operator = Stiffness::new(bonds.clone(), arch);
        let system = System {
            layout: Layout { len: grid.len(), parts: grid.components, row_len: grid.row_len() },
            observer: Box::new(Observer::new(bonds.clone(), drives, density, target, &mut operator)),
            operator: Box::new(operator),
            mass,
            boundary,
            load,
            damping,
            initial,
            steady: Default::default(),
            arch,
        };
        Ok((system, scales, stepper))
    }
}
