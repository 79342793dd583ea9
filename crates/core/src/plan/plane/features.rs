//! Looking at a problem's functions before the run, for what the mesh does not resolve.

use crate::boundary::plane::Site;
use crate::error::Quantity;
use crate::model::pieces::Pieces;
use crate::model::plane::defects::Defect;
use crate::model::plane::field::{Field, Instant};
use crate::model::plane::place;
use crate::model::plane::problem::{Components, Problem};
use crate::model::plane::survey::{AtLength, Survey};
use crate::model::plane::truncation::{instants, stages, truncation};
use crate::space::plane::bonds::{GEOMETRIC_TOLERANCE, images};
use crate::space::plane::data::Nodal;
use crate::space::plane::drives::driven_sides;
use crate::space::plane::grid::Grid;
use crate::space::plane::lattice::Lattice;
use crate::space::plane::medium::{Medium, Variety, midpoints};
use crate::space::plane::projection::Projection;
use crate::space::plane::source::Sampled;
use crate::space::plane::weights::span;
use crate::{Error, Quadrature, Result};

/// The initial data and the forcing, as the mesh takes them.
#[derive(Clone, Debug)]
pub struct Data {
    /// For the displacement and the velocity, then for each component.
    pub initial: [[Option<Nodal>; 2]; 2],
    pub sources: [Option<Sampled>; 2],
    pub stages: Pieces,
    /// The largest share of its peak that a function keeps beyond the open sides.
    pub truncation: f64,
    pub warnings: Vec<String>,
}

impl Data {
    /// Any `grid` that covers the domain will do.
    pub fn new(site: &Site, grid: &Grid, survey: &Survey) -> Result<Self> {
        let problem = &site.problem;
        let quadrature = site.scheme.quadrature;
        let stages = stages(problem, site.duration, survey.reach)?;
        let instants = instants(&stages);
        let mut warnings = defect_warnings(site, grid);
        let (mut initial, mut sources): ([[Option<Nodal>; 2]; 2], [Option<Sampled>; 2]) = Default::default();
        let data = [(Quantity::Displacement, &problem.displacement), (Quantity::Velocity, &problem.velocity)];
        for ((what, fields), nodals) in data.into_iter().zip(&mut initial) {
            for (field, nodal) in fields.iter().zip(nodals) {
                let Some(field) = field else { continue };
                nodal.insert(Nodal::new(what, problem, grid, true, quadrature)).examine(&**field, 0.0)?;
            }
        }
        for (source, sampled) in problem.source.iter().zip(&mut sources) {
            let Some(source) = source else { continue };
            let nodal = Nodal::new(Quantity::Source, problem, grid, true, quadrature);
            if sampled.insert(Sampled::new(nodal, &**source, &instants, site.duration)?).outruns_its_rule {
                warnings.push(
                    "the source has a jump or a narrow feature that moves, and it is integrated only where it was seen; \
                     smooth it, as with tanh in place of step, or use a smaller h. It also makes the run slow, unless the \
                     time step is fixed"
                        .into(),
                );
            }
        }
        let nodals = initial.iter().flatten().flatten().chain(sources.iter().flatten().map(|source| &source.nodal));
        warnings.extend(nodals.filter_map(Nodal::warning));

        for side in driven_sides(problem) {
            let mut counts = grid.axes.each_ref().map(|axis| axis.cells + 1);
            let mut origin = problem.domain().map(|range| range[0]);
            counts[side.axis()] = span(survey.reach, site.spacing, quadrature) + 1;
            let depth = (counts[side.axis()] - 1) as f64 * site.spacing;
            origin[side.axis()] = problem.domain()[side.axis()][side.end()] - [depth, 0.0][side.end()];
            let mut held = Projection::new(Quantity::Drive, Lattice { origin, spacing: site.spacing, counts });
            for drive in problem.drives(side).iter().flatten() {
                instants.iter().try_for_each(|&time| held.examine(&Instant(&**drive, time), 0.0, false).map(drop))?;
            }
            warnings.extend(held.warning(false));
        }
        warnings.dedup();
        let truncation = truncation(problem, survey.speed * site.duration + survey.reach, survey.reach, &stages)?;
        Ok(Self { initial, sources, stages, truncation, warnings })
    }

    /// The initial displacement and velocity on the closed domain, for those components that have one.
    pub fn on_domain(&self, problem: &Problem) -> Result<[Vec<f64>; 2]> {
        let values = |nodals: &[Option<Nodal>; 2], fields: &Components<dyn Field>| {
            let given = nodals.iter().flatten().zip(fields.iter().flatten());
            given
                .map(|(nodal, field)| nodal.projection.values(&**field))
                .collect::<Result<Vec<_>>>()
                .map(|parts| parts.concat())
        };
        Ok([values(&self.initial[0], &problem.displacement)?, values(&self.initial[1], &problem.velocity)?])
    }
}

/// Defects that the mesh shows badly, or not at all.
fn defect_warnings(site: &Site, grid: &Grid) -> Vec<String> {
    let problem = &site.problem;
    let spacing = site.spacing;
    let mut warnings = Vec::new();
    for defect in problem.defects() {
        let size = match defect {
            Defect::Crack(crack) => crack.length(),
            Defect::Hole(hole) => hole.radius(),
        };
        let meets = |i: usize| {
            defect.extent()[i][0] <= problem.domain()[i][1] && defect.extent()[i][1] >= problem.domain()[i][0]
        };
        if !(0..2).all(|axis| meets(axis) || problem.is_periodic(axis)) {
            warnings.push(format!("the {defect} lies outside the domain"));
        } else if size < spacing {
            warnings.push(format!("the {defect} is smaller than a cell, so the mesh hardly shows it"));
        }
    }
    let nodes_on = |defect: &Defect| {
        let near = [0, 1].map(|i| {
            let axis = &grid.axes[i];
            let [low, high] = defect.extent()[i];
            (axis.index(low) as usize).max(axis.first)..(axis.index(high + 2.0 * spacing) as usize).min(axis.last() + 1)
        });
        Grid::indices(near)
            .filter(|&index| defect.distance(grid.position(index)) < GEOMETRIC_TOLERANCE * spacing)
            .count()
    };
    if images(problem, 0.0).iter().any(|defect| matches!(defect, Defect::Crack(_)) && nodes_on(defect) > 2) {
        warnings.push(
            "a crack runs through nodes, which all go to one of its faces, so it acts as if it lay up to half a cell \
             aside; put it midway between nodes"
                .into(),
        );
    }
    warnings
}

/// The kernel, the density and the damping, as the mesh takes them.
#[derive(Clone, Debug)]
pub struct Material {
    /// Where a kernel that varies does so too fast for the midpoints.
    pub kernel: Option<Projection>,
    pub variety: Variety,
    pub density: Option<Nodal>,
    pub damping: Option<Nodal>,
    /// The largest η/ρ.
    pub damping_rate: f64,
    pub warnings: Vec<String>,
}

impl Material {
    pub fn new(site: &Site, grid: &Grid, survey: &Survey) -> Result<Self> {
        let problem = &site.problem;
        let quadrature = site.scheme.quadrature;
        let examined = |what, field: Option<&dyn Field>| -> Result<_> {
            let Some(field) = field else { return Ok((None, Vec::new())) };
            let mut nodal = Nodal::new(what, problem, grid, false, quadrature);
            nodal.examine(field, 0.0)?;
            let values = nodal.projection.values(field)?;
            Ok((Some(nodal), values))
        };
        let (density, densities) = examined(Quantity::Density, problem.density())?;
        let (damping, dampings) = examined(Quantity::Damping, problem.damping())?;
        if let Some(&value) = densities.iter().find(|density| **density <= 0.0) {
            return Err(Error::Argument { name: Quantity::DensityValue.words(), requirement: "positive", value });
        } else if let Some(&value) = dampings.iter().find(|damping| **damping < 0.0) {
            return Err(Error::Argument {
                name: Quantity::DampingValue.words(),
                requirement: "zero or positive",
                value,
            });
        }
        let rates = dampings.iter().zip(densities.iter().chain(std::iter::repeat(&1.0))).map(|(eta, rho)| eta / rho);
        let damping_rate = rates.fold(0.0, f64::max);
        let mut warnings: Vec<String> = [&density, &damping].into_iter().flatten().filter_map(Nodal::warning).collect();

        let mut kernel = None;
        let mut variety = Variety::Uniform;
        if !problem.kernel().is_uniform() {
            let integrates = quadrature != Quadrature::Midpoint;
            let lattice = midpoints(grid, span(survey.reach, site.spacing, quadrature));
            let features = kernel.insert(Projection::new(Quantity::Kernel, lattice).among(images(problem, 0.0)));
            features.examine(&AtLength(problem.kernel(), survey.lengths[1]), 0.0, integrates)?;
            warnings.extend(features.warning(integrates).or(features.narrow.map(|at| {
                format!(
                    "the kernel has a feature near {} that is narrower than half a cell, and only its mean is used",
                    place(at)
                )
            })));
            variety = Medium::variety(problem, survey)?;
        }
        Ok(Self { kernel, variety, density, damping, damping_rate, warnings })
    }
}
