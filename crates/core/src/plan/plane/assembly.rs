//! Putting together the semi-discrete system of a plan.

use std::sync::Arc;

use pulp::Arch;

use super::Plan;
use crate::boundary::plane::Assembly;
use crate::model::plane::field::Field;
use crate::model::plane::truncation::instants;
use crate::space::plane::bonds::Bonds;
use crate::space::plane::data::Nodal;
use crate::space::plane::drives::Drives;
use crate::space::plane::forcing::Forcing;
use crate::space::plane::medium::Medium;
use crate::space::plane::observer::{Observer, Target};
use crate::space::plane::stiffness::{Stiffness, highest_frequency};
use crate::space::{Layout, Load, LumpedMass, Mass, UnitMass};
use crate::time::{self, Scales, Stepper, System, ThreadPool, Worker};
use crate::{Result, parallel, peak};

/// A displacement under this share of the data is set to zero.
const NEGLIGIBLE: f64 = 1e-150;

impl Plan {
    pub(super) fn medium(&self) -> Result<Medium> {
        Medium::new(&self.site.problem, &self.grid, &self.survey, self.material.kernel.as_ref(), &self.site.scheme)
    }

    pub(crate) fn bonds(&self) -> Result<Bonds> {
        Ok(Bonds::new(&self.site.problem, self.grid.clone(), self.medium()?))
    }

    /// A `field`'s values at the nodes, or nothing if there is no such field.
    pub(super) fn at_nodes(&self, nodal: &Option<Nodal>, field: Option<&dyn Field>) -> Result<Vec<f64>> {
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
        let problem = &self.site.problem;
        let grid = &self.grid;
        let density = self.at_nodes(&self.material.density, problem.density())?;
        let frequency = highest_frequency(grid, &bonds.medium, &density);
        time::stability::check_assembled(fixed, frequency, grid.spacing)?;
        let (mut scales, stepper) = self.stepper(frequency, fixed);
        let rows = density.chunks_exact(grid.row_len()).flat_map(|row| std::iter::repeat_n(row, grid.components));
        let inverses: Vec<f64> =
            rows.flatten().map(|&density| if density > 0.0 { density.recip() } else { 0.0 }).collect();
        let lumped = (!density.is_empty()).then(|| Arc::new(LumpedMass(inverses)) as Arc<dyn Mass>);
        let mass = lumped.clone().unwrap_or(Arc::new(UnitMass));

        let mut initial = [Vec::new(), Vec::new()];
        for ((values, nodals), fields) in
            initial.iter_mut().zip(&self.data.initial).zip([&problem.displacement, &problem.velocity])
        {
            for (component, (nodal, field)) in nodals.iter().zip(fields).enumerate() {
                let Some((nodal, field)) = nodal.as_ref().zip(field.as_ref()) else { continue };
                if values.is_empty() {
                    *values = vec![0.0; grid.size()];
                }
                nodal.add(grid, &**field, |row| grid.start(row, component), values)?;
            }
            bonds.holes.among(0..values.len()).for_each(|[hole, _]| values[hole].fill(0.0));
        }

        let damping = self.at_nodes(&self.material.damping, problem.damping())?;
        let assembly = Assembly { site: &self.site, bonds, density: &density, damping: &damping, step: fixed, arch };
        let treatments = self.exterior.treatments(&assembly, parallel::threads());

        let drives = Arc::new(Drives::new(problem, bonds, self.site.duration));
        let mut load = None;
        if problem.is_forced() {
            let sources = self.data.sources.clone();
            let stages = self.data.stages.clone();
            let mut forcing = Forcing::new(problem, bonds.clone(), drives.clone(), sources, stages, &*mass)?;
            let mut values = vec![0.0; forcing.entries().len() + forcing.shapes().len()];
            for time in instants(&self.data.stages) {
                forcing.fill(time, &mut values)?;
                forcing
                    .entries()
                    .iter()
                    .for_each(|[entries, places]| mass.accelerate(entries.start, &mut values[places]));
                scales.load = scales.load.map(|size| size.max(peak(&values)));
            }
            load = Some(Box::new(forcing) as Box<dyn Load>);
        }

        let duration = self.site.duration;
        let floor =
            NEGLIGIBLE * (peak(&initial[0]) + duration * (peak(&initial[1]) + duration * scales.load.unwrap_or(0.0)));
        initial[0].iter_mut().for_each(|value| *value = if value.abs() < floor { 0.0 } else { *value });

        let stiffness = Stiffness::new(bonds.clone(), arch);
        let layout = Layout { len: grid.size(), parts: 1, row_len: grid.stride() };
        let worker = |boundary| Worker::new(Box::new(stiffness.clone()), boundary, lumped.clone(), arch);
        let workers = treatments.each.into_iter().map(worker).collect();
        let system = System {
            layout,
            pool: ThreadPool::new(workers, layout, Some(stiffness.locality()), treatments.auxiliary_starts),
            observer: Box::new(Observer::new(bonds.clone(), drives, density, target, (&stiffness, arch))),
            mass,
            load,
            damping: treatments.damping,
            averaged: treatments.averaged,
            initial,
            steady: Default::default(),
            floor,
            arch,
        };
        Ok((system, scales, stepper))
    }
}
