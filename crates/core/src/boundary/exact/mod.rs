//! The transparent boundary of the discrete scheme.
//!
//! Outside the grid the medium is uniform and unforced, so the leapfrog iterates there obey
//! a one-sided recurrence in space, whose coefficients are sequences in time (see
//! [`response`]). It gives the ghost nodes from the past of the last few nodes, by a
//! [`convolution`] whose cost a step grows only with the logarithm of the time.
//!
//! For bonds over b cells that takes b sequences in time, where the usual boundary matrix has b². It serves the series
//! only in one unbroken window, which neither damping nor a force that varies in time can join.

mod convolution;
mod end;
mod moments;
mod response;
mod spreading;
mod transform;

use std::io;
use std::sync::Arc;

use pulp::Arch;

use self::end::End;
use super::line::{Assembly, Margin, Site};
use super::{Exterior, Iterates, Kind, Needs, Overhead, Size, Steps, Treatment, Treatments, uniformity};
use crate::checkpoint::Archive;
use crate::force::{Force, Request};
use crate::model::problem::Line;
use crate::space::Side;
use crate::space::line::bonds::span;
use crate::space::line::dispersion::highest_frequency;
use crate::space::line::grid::Grid;
use crate::{Error, Result, Survey};

/// Operations and bytes for each ghost node and iterate.
const GHOST_WORK: f64 = 1500.0;
const GHOST_MEMORY: f64 = 150.0;

pub struct Exact;

impl Kind<'_> for Exact {
    /// No bond of a ghost node may feel the data, or a medium that still varies.
    fn margin(&self, site: &Site, inside: Survey) -> Result<Margin> {
        let problem = &site.problem;
        let settled = uniformity::settling_distance(problem, &inside, false)?;
        let survey = Survey::new(problem, settled + inside.reach())?;
        // Nor the forces that a closed end causes, or the step between two backgrounds.
        let is_calm = problem.ends().iter().all(crate::End::is_open) && problem.far_values() == [[0.0; 2]; 2];
        let overhang = if is_calm { 0.0 } else { (survey.reach() - 0.5 * problem.width()).max(0.0) };
        Ok(Margin {
            nodes: ((settled + overhang) / site.spacing).ceil() + span(survey.reach(), site.spacing) as f64 + 2.0,
            survey,
        })
    }

    fn plan(&self, _site: &Site, _grid: &Grid, _survey: &Survey) -> Result<Arc<dyn Exterior<Line>>> {
        Ok(Arc::new(Self))
    }
}

impl Exterior<Line> for Exact {
    fn needs(&self) -> Needs {
        Needs { steps: Steps::Leapfrog, ..Needs::default() }
    }

    fn overhead(&self, Size { span, iterates, .. }: Size) -> Overhead {
        Overhead {
            bytes: 2.0 * span * iterates * GHOST_MEMORY,
            step: 2.0 * span * (GHOST_WORK + GHOST_WORK.min(4.0 * span)),
            ..Overhead::default()
        }
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        let Assembly { site, grid, medium, values, arch, .. } = *assembly;
        let stencil =
            |node: usize| medium.stencil(node).iter().map(|stiffness| stiffness / values.density_at(node)).collect();
        let stencils: [Vec<f64>; 2] =
            [0, 1].map(|side| if grid.is_open(side) { stencil(side * (grid.len() - 1)) } else { Vec::new() });
        if let Some(side) = stencils.iter().position(|stencil| stencil.len() >= grid.padding) {
            return Err(Error::NotUniformOutside { x: site.problem.domain()[side] });
        }
        let frequency = highest_frequency(stencils.iter().cloned());
        let transparent = Transparent { stencils, ghosts: medium.span, ends: [None, None], arch };
        Ok(Treatments { frequency, ..assembly.damped(transparent, Vec::new()) })
    }
}

/// The exact boundary at the open ends.
struct Transparent {
    /// Those of the media beyond the left and the right end, over the density; empty at a closed end.
    stencils: [Vec<f64>; 2],
    /// The number of ghost nodes at each end of an operand.
    ghosts: usize,
    /// They depend on the step, so each pass builds them anew.
    ends: [Option<End>; 2],
    arch: Arch,
}

impl Treatment for Transparent {
    fn begin(&mut self, iterates: Iterates) {
        self.ends = [None, None];
        let [left, right] = &self.stencils;
        let end = |stencil: &[f64]| (!stencil.is_empty()).then(|| End::new(stencil, iterates, self.arch));
        let first = end(left);
        let second = if left == right { first.clone() } else { end(right) };
        self.ends = [first, second];
    }

    fn add_force(&mut self, medium: &mut dyn Force, request: &mut Request, _auxiliary: &[f64]) {
        medium.add(request, &mut |side, padded| {
            let Some(end) = &mut self.ends[side as usize] else { return };
            let inmost = self.ghosts + end.span - 1;
            let last = padded.len() - 1;
            end.fill(padded, |node| if side == Side::Left { inmost - node } else { last - inmost + node });
        });
    }

    fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        self.ends.iter_mut().flatten().try_for_each(|end| end.transfer(archive))
    }
}
