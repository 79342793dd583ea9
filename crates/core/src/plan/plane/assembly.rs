//! Putting together the semi-discrete system of a plan in the plane.

use std::sync::Arc;

use pulp::Arch;

use super::mesh::{Mesh, Plan};
use crate::boundary::plane::Assembly;
use crate::model::plane::truncation::instants;
use crate::model::problem::Plane;
use crate::plan::{Assembled, Run};
use crate::space::plane::bonds::Bonds;
use crate::space::plane::drives::Drives;
use crate::space::plane::forcing::Forcing;
use crate::space::plane::observer::{Observer, Target};
use crate::space::plane::stiffness::Stiffness;
use crate::space::{Layout, Load};
use crate::time::System;
use crate::{Result, parallel, peak};

/// A displacement under this share of the data is set to zero.
const NEGLIGIBLE: f64 = 1e-150;

/// The system of a `run` on some `bonds`, which exert a `force`.
pub fn assemble(
    run: Run<Plane>,
    bonds: &Arc<Bonds>,
    force: Stiffness,
    target: Target,
    arch: Arch,
) -> Result<Assembled> {
    let plan = run.plan;
    let site = &plan.site;
    let problem = &site.problem;
    let Mesh { grid, data, material, .. } = &plan.mesh;
    let density = plan.at_nodes(&material.density, problem.density())?;
    let damping = plan.at_nodes(&material.damping, problem.damping())?;
    let frequency = plan.frequency_of(&bonds.medium, &density);
    let step = run.step(frequency);
    let threads = parallel::threads();
    let assembly = Assembly { site, bonds, density: &density, damping: &damping, step, threads, arch };
    let boundary = plan.exterior.treatments(&assembly)?;
    let frequency = frequency.max(boundary.frequency);

    let rows = density.chunks_exact(grid.row_len()).flat_map(|row| std::iter::repeat_n(row, grid.components));
    let inverse_density = rows.flatten().map(|&density| if density > 0.0 { density.recip() } else { 0.0 }).collect();
    let drives = Arc::new(Drives::new(problem, bonds, site.duration));
    let observer = Observer::new(bonds.clone(), drives.clone(), density, target, (&force, arch));
    let layout = Layout { len: grid.size(), parts: 1, row_len: grid.stride() };
    let mut system = System::at_rest(layout, force, boundary, inverse_density, Box::new(observer), arch);
    let [mut displacement, velocity] = initial_fields(plan, bonds)?;

    let mut load = None;
    if problem.is_forced() {
        let forcing =
            Forcing::new(problem, bonds.clone(), drives, data.sources.clone(), data.stages.clone(), &*system.mass)?;
        let mut values = vec![0.0; forcing.entries().len() + forcing.shapes().len()];
        system.load = Some(Box::new(forcing));
        let largest = instants(&data.stages).into_iter().try_fold(0.0, |largest: f64, time| {
            system.fill_load(time, &mut values).map(|()| largest.max(peak(&values)))
        });
        load = Some(largest?);
    }

    let size = peak(&displacement) + site.duration * (peak(&velocity) + site.duration * load.unwrap_or(0.0));
    system.floor = NEGLIGIBLE * size;
    displacement.iter_mut().filter(|value| value.abs() < system.floor).for_each(|value| *value = 0.0);
    system.initial = [displacement, velocity];
    Ok(Assembled { system, frequency, load })
}

/// The initial displacement and velocity. Either is empty if the problem has none.
fn initial_fields(plan: &Plan, bonds: &Bonds) -> Result<[Vec<f64>; 2]> {
    let problem = &plan.site.problem;
    let grid = &plan.mesh.grid;
    let mut initial = [Vec::new(), Vec::new()];
    let given = plan.mesh.data.initial.iter().zip([&problem.displacement, &problem.velocity]);
    for (values, (nodals, fields)) in initial.iter_mut().zip(given) {
        for (component, (nodal, field)) in nodals.iter().zip(fields).enumerate() {
            let Some((nodal, field)) = nodal.as_ref().zip(field.as_ref()) else { continue };
            if values.is_empty() {
                *values = vec![0.0; grid.size()];
            }
            nodal.add(grid, &**field, |row| grid.start(row, component), values)?;
        }
        bonds.holes.among(0..values.len()).for_each(|[hole, _]| values[hole].fill(0.0));
    }
    Ok(initial)
}
