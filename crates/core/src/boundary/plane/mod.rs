//! What stands in for the rest of the plane, beyond the open sides.

mod absorbing;
mod large_domain;

use std::sync::Arc;

use pulp::Arch;

pub use self::absorbing::SUSPECT;
use self::absorbing::{Design, Memory};
use super::{Boundary, Passive, Treatment, Treatments};
use crate::error::{Obstacle, Quantity};
use crate::model::plane::problem::Problem;
use crate::model::plane::survey::Survey;
use crate::space::line::grid::cells_in;
use crate::space::plane::bonds::Bonds;
use crate::{Error, Layer, Result, Scheme};

/// The run that a boundary is to serve.
#[derive(Clone, Debug)]
pub struct Site {
    pub problem: Problem,
    pub scheme: Scheme,
    /// The mesh size h.
    pub spacing: f64,
    /// The last of the times, or a short time if that is zero.
    pub duration: f64,
}

/// The discretised problem, from which a boundary builds its treatment.
#[derive(Clone, Copy)]
pub struct Assembly<'a> {
    pub site: &'a Site,
    pub bonds: &'a Arc<Bonds>,
    /// ρ and η at each node. Either is empty if the problem has none.
    pub density: &'a [f64],
    pub damping: &'a [f64],
    /// The time step, if it is fixed.
    pub step: Option<f64>,
    pub arch: Arch,
}

/// A boundary, planned for one run.
#[derive(Clone, Debug)]
pub enum Exterior {
    /// Walls so many cells beyond the open sides.
    Walls(f64),
    Sponge(Layer, usize),
    Absorbing(Box<Design>),
}

impl Exterior {
    /// Makes every choice that can be made before the run, for a medium that has been surveyed `inside` the domain.
    /// `data` gives the initial displacement and velocity on the closed domain.
    pub fn new(
        boundary: &Boundary,
        site: &Site,
        inside: &Survey,
        data: impl Fn() -> Result<[Vec<f64>; 2]>,
    ) -> Result<Self> {
        Ok(match boundary {
            _ if site.problem.open_sides().next().is_none() => Self::Walls(0.0),
            Boundary::Pml(_) | Boundary::Exact => {
                return Err(Error::unsuited(
                    Obstacle::LineOnly,
                    "the exact boundary and the perfectly matched layer work only on a line",
                ));
            }
            Boundary::Sponge(layer) if layer.absorption().im != 0.0 => {
                let name = Quantity::ImaginaryAbsorption.words();
                let requirement = "0 in the plane";
                return Err(Error::Argument { name, requirement, value: layer.absorption().im });
            }
            Boundary::Sponge(layer) => Self::Sponge(layer.clone(), cells_in("layer", layer.thickness(), site.spacing)?),
            Boundary::Absorbing(settings) => Self::Absorbing(Box::new(Design::new(settings, site, inside, &data()?)?)),
            Boundary::Dirichlet => Self::Walls(0.0),
            Boundary::LargeDomain => Self::Walls((large_domain::margin(site, inside)? / site.spacing).ceil()),
        })
    }

    /// Walls too far away to be heard, which enclose at least the nodes of this boundary.
    pub fn silent_walls(&self, site: &Site, survey: &Survey) -> Result<Self> {
        let cells = (large_domain::margin(site, survey)? / site.spacing).ceil();
        Ok(Self::Walls(self.padding().into_iter().fold(cells, f64::max)))
    }

    /// An absorbing layer that is thicker by a `factor`, if this is one.
    pub fn thickened(&self, factor: f64) -> Option<Self> {
        self.design().map(|design| Self::Absorbing(Box::new(design.thickened(factor))))
    }

    /// The cells from each side, if it is open, to its wall. They may be too many to hold.
    pub fn padding(&self) -> [f64; 4] {
        match self {
            Self::Walls(cells) => [*cells; 4],
            Self::Sponge(_, cells) => [*cells as f64; 4],
            Self::Absorbing(design) => design.gaps.map(|gap| (gap + design.cells) as f64),
        }
    }

    /// Whether frames include the nodes beyond the domain.
    pub fn shows_margin(&self) -> bool {
        !matches!(self, Self::Walls(_))
    }

    /// The layer that absorbs, if there is one.
    pub fn design(&self) -> Option<&Design> {
        if let Self::Absorbing(design) = self { Some(design) } else { None }
    }

    /// The largest rate at which anything in it decays, in a medium with some highest `frequency`.
    pub fn damping(&self, frequency: f64) -> f64 {
        match self {
            Self::Walls(_) => 0.0,
            Self::Sponge(layer, _) => 2.0 * layer.strength(),
            // Its listeners are read once in the inverse of this rate, which must show every frequency.
            Self::Absorbing(design) => design.layer.strength().max(frequency / std::f64::consts::PI),
        }
    }

    /// Builds its part in each step, for so many `threads`.
    pub fn treatments(&self, assembly: &Assembly, threads: usize) -> Treatments {
        let grid = &assembly.bonds.grid;
        let mut auxiliary_starts = Vec::new();
        let mut each: Vec<Box<dyn Treatment>> = (0..threads).map(|_| Box::new(Passive) as _).collect();
        let [columns, rows] = match self {
            Self::Walls(_) => grid.axes.each_ref().map(|axis| vec![0.0; axis.len]),
            Self::Sponge(layer, _) => grid.axes.each_ref().map(|axis| {
                let depth = |index: isize| axis.beyond(0, index).max(axis.beyond(1, index)) as f64 * axis.spacing;
                (0..axis.len as isize).map(|index| layer.absorption().re * layer.damping(depth(index))).collect()
            }),
            Self::Absorbing(design) => {
                let memory = Memory::new(design, assembly);
                each.iter_mut().for_each(|own| *own = Box::new(memory.clone()));
                auxiliary_starts = memory.starts();
                design.rates(grid)
            }
        };

        // The entries that may be damped, each with its column and its row.
        let all: Vec<usize> = grid.axes[0].moving.clone().collect();
        let at_ends: Vec<usize> = all.iter().copied().filter(|&column| columns[column] != 0.0).collect();
        let lines =
            grid.axes[1].moving.clone().flat_map(|row| (0..grid.components).map(move |component| (row, component)));
        let damped = lines.flat_map(|(row, component)| {
            let columns = if rows[row] != 0.0 || !assembly.damping.is_empty() { &all } else { &at_ends };
            columns.iter().map(move |&column| (grid.start(row, component) + column, column, row))
        });
        let own_rate = |node: usize| {
            assembly.damping.get(node).map_or(0.0, |eta| eta / assembly.density.get(node).unwrap_or(&1.0))
        };
        let rates = damped.map(|(entry, i, j)| (entry, columns[i], rows[j], own_rate(j * grid.row_len() + i)));
        if self.design().is_none() {
            let damping = rates.map(|(entry, x, y, own)| (entry, x + y + own)).collect();
            return Treatments::new(each, damping);
        }
        // A Verlet step takes the force χ at one level. This much more damping turns that into the mean of three.
        let lag = 0.25 * assembly.step.unwrap_or(0.0).powi(2);
        let damping = rates.clone().map(|(entry, x, y, own)| (entry, x + y + own + lag * own * x * y)).collect();
        let averaged = rates.map(|(entry, x, y, own)| (entry, x * y + own * (x + y))).collect();
        Treatments { auxiliary_starts, averaged, ..Treatments::new(each, damping) }
    }
}
