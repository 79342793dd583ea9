//! What stands in for the rest of the plane, beyond the open sides.

mod large_domain;

use super::{Boundary, Treatment};
use crate::model::plane::problem::Problem;
use crate::model::plane::survey::Survey;
use crate::space::line::grid::cells_in;
use crate::space::plane::grid::Grid;
use crate::{Complex64, Error, Layer, Result, Scheme};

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

/// A boundary, planned for one run.
#[derive(Clone, Debug)]
pub enum Exterior {
    /// Walls so many cells beyond the open sides.
    Walls(f64),
    Sponge(Layer, usize),
}

impl Exterior {
    /// Makes every choice that can be made before the run, for a medium that has been surveyed `inside` the domain.
    pub fn new(boundary: &Boundary, site: &Site, inside: &Survey) -> Result<Self> {
        Ok(match boundary {
            _ if site.problem.open_sides().next().is_none() => Self::Walls(0.0),
            Boundary::Pml(_) | Boundary::Exact => {
                return Err(Error::Unsuited {
                    cause: "the `exact` and `pml` boundaries work only on a line".into(),
                    remedy: "use `boundary: {type: absorbing}` in the plane",
                });
            }
            Boundary::Sponge(layer) if layer.absorption().im != 0.0 => {
                let (name, requirement) = ("the imaginary part of z", "0 in the plane");
                return Err(Error::Argument { name, requirement, value: layer.absorption().im });
            }
            Boundary::Sponge(layer) => Self::Sponge(layer.clone(), cells_in("layer", layer.thickness(), site.spacing)?),
            Boundary::Absorbing(_) => {
                return Err(Error::Unsuited {
                    cause: "the absorbing layer works only on a line".into(),
                    remedy: "use `boundary: {type: large-domain}` in the plane",
                });
            }
            Boundary::Dirichlet => Self::Walls(0.0),
            Boundary::LargeDomain => Self::Walls((large_domain::margin(site, inside)? / site.spacing).ceil()),
        })
    }

    /// The cells from each side, if it is open, to its wall. They may be too many to hold.
    pub fn padding(&self) -> [f64; 4] {
        match self {
            Self::Walls(cells) => [*cells; 4],
            Self::Sponge(_, cells) => [*cells as f64; 4],
        }
    }

    /// Whether frames include the nodes beyond the domain.
    pub fn shows_margin(&self) -> bool {
        !matches!(self, Self::Walls(_))
    }

    /// Its largest damping rate.
    pub fn damping(&self) -> f64 {
        match self {
            Self::Walls(_) => 0.0,
            Self::Sponge(layer, _) => 2.0 * layer.strength(),
        }
    }

    /// Builds its part in each step.
    pub fn treatment(&self, grid: &Grid) -> Box<dyn Treatment> {
        let Self::Sponge(layer, _) = self else { return Box::new(Damping(Vec::new())) };
        let [columns, rows] = grid.axes.each_ref().map(|axis| {
            let depth = |index: isize| axis.beyond(0, index).max(axis.beyond(1, index)) as f64 * axis.spacing;
            (0..axis.len as isize).map(|index| layer.absorption() * layer.damping(depth(index))).collect::<Vec<_>>()
        });
        Box::new(Damping(rows.iter().flat_map(|across| columns.iter().map(move |along| across + along)).collect()))
    }
}

/// A rate of damping at each node, or none.
struct Damping(Vec<Complex64>);

impl Treatment for Damping {
    fn damping(&self) -> Vec<Complex64> {
        self.0.clone()
    }
}
