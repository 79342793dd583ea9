//! The medium at every midpoint of a grid, and the bonds that it gives.

use std::collections::BTreeMap;
use std::ops::Range;

use super::bonds::span;
use super::grid::Grid;
use crate::error::Reason;
use crate::model::aliasing::Lattice;
use crate::model::mixture::{Ingredient, mixtures};
use crate::{Error, Problem, Profile, Quadrature, Result};

/// The kernel's profile at every midpoint that a bond of the grid can have.
pub struct Medium {
    pub problem: Problem,
    pub grid: Grid,
    pub quadrature: Quadrature,
    /// From the midpoint `first` on; a single profile if the kernel is uniform.
    profiles: Vec<Profile>,
    first: isize,
    /// What stands for the medium around those midpoints at which the mesh does not resolve it.
    mixtures: BTreeMap<isize, Vec<Ingredient>>,
    /// The most cells that any bond spans.
    pub span: usize,
    /// The longest bond that matters.
    pub reach: f64,
}

impl Medium {
    pub fn new(problem: &Problem, grid: &Grid, quadrature: Quadrature) -> Result<Self> {
        /// Midpoints are examined at most this many grid lengths beyond the grid.
        const FURTHEST: usize = 64;
        let examine =
            |midpoint: isize| Profile::new(problem.kernel(), grid.position(midpoint as f64 / 2.0), problem.width());
        let uniform = problem.kernel().is_uniform();
        let last = if uniform { 0 } else { 2 * grid.len() as isize - 2 };
        let mut profiles: std::collections::VecDeque<_> = (0..=last).map(examine).collect::<Result<_>>()?;
        let mut reach = profiles.iter().map(Profile::reach).fold(0.0, f64::max);
        let mut beyond = 0;
        while !uniform && beyond < span(reach, grid.spacing) {
            beyond += 1;
            let before = examine(-(beyond as isize))?;
            let after = examine(last + beyond as isize)?;
            reach = reach.max(before.reach()).max(after.reach());
            profiles.push_front(before);
            profiles.push_back(after);
            if beyond > FURTHEST * grid.len() {
                let cause = Reason::GrowingReach.words();
                return Err(Error::SecondMoment { x: grid.position(-(beyond as f64) / 2.0), cause });
            }
        }
        let first = -(beyond as isize);
        let mut mixed = BTreeMap::new();
        let pieces = problem.medium_pieces([first - 8, last - first + 8].map(|end| grid.position(end as f64 / 2.0)))?;
        // The bonds of one span have every other midpoint.
        for start in [first, first + 1].into_iter().filter(|_| quadrature == Quadrature::Hat && !uniform) {
            let len = (last - first - start + 2) as usize / 2;
            let lattice = Lattice { start: grid.position(start as f64 / 2.0), spacing: grid.spacing, len };
            for (index, ingredients) in mixtures(problem, &pieces, lattice)? {
                reach = ingredients.iter().map(|medium| medium.profile.reach()).fold(reach, f64::max);
                mixed.insert(start + 2 * index as isize, ingredients);
            }
        }
        Ok(Self {
            problem: problem.clone(),
            grid: *grid,
            quadrature,
            profiles: profiles.into(),
            first,
            mixtures: mixed,
            span: span(reach, grid.spacing),
            reach,
        })
    }

    /// Whether every bond takes the kernel at its own midpoint.
    pub fn is_resolved(&self) -> bool {
        self.mixtures.is_empty()
    }

    /// The profile at the midpoint of two nodes whose indices add up to `midpoint`.
    pub fn profile(&self, midpoint: isize) -> &Profile {
        let index = (midpoint - self.first).max(0) as usize;
        &self.profiles[index.min(self.profiles.len() - 1)]
    }

    /// a₁, a₂, … for a medium that is everywhere as it is at a `node`.
    pub fn stencil(&self, node: usize) -> Vec<f64> {
        let x = self.grid.position(node as f64);
        let profile = self.profile(2 * node as isize);
        self.quadrature.stencil(self.problem.kernel(), x, profile, self.grid.spacing)
    }

    /// The media that stand for the one at a `midpoint`: each one's place, share and profile.
    fn media(&self, midpoint: isize) -> impl Iterator<Item = (f64, f64, &Profile)> {
        let midpoint =
            if self.grid.is_periodic() { midpoint.rem_euclid(2 * self.grid.len() as isize) } else { midpoint };
        let mixture = self.mixtures.get(&midpoint);
        // Where periodic ends meet, half of the medium is that of each end.
        let is_seam = self.grid.is_periodic() && midpoint == 0 && self.quadrature == Quadrature::Hat;
        let count = if mixture.is_some() { 0 } else { 1 + usize::from(is_seam) };
        let own = [midpoint, 2 * self.grid.len() as isize].into_iter().take(count);
        let own = own.map(move |at| (self.grid.position(at as f64 / 2.0), 1.0 / count as f64, self.profile(at)));
        mixture.into_iter().flatten().map(|medium| (medium.x, medium.share, &medium.profile)).chain(own)
    }

    /// Every midpoint of a bond that has an end on the grid.
    pub fn midpoints(&self) -> Range<isize> {
        -(self.span as isize)..(2 * self.grid.len() - 1 + self.span) as isize
    }

    /// Visits every bond with one of some `midpoints`: the indices of its ends, which may be off the
    /// grid, and its stiffness.
    pub fn for_each_bond(&self, midpoints: impl Iterator<Item = isize>, mut visit: impl FnMut([isize; 2], f64)) {
        let kernel = self.problem.kernel();
        let mut stiffnesses = if kernel.is_uniform() { self.stencil(0) } else { Vec::new() };
        for midpoint in midpoints {
            // The bonds at one midpoint span all odd or all even numbers of cells.
            let spans = (2 - midpoint.rem_euclid(2) as usize..).step_by(2);
            if !kernel.is_uniform() {
                stiffnesses.clear();
                for (x, share, profile) in self.media(midpoint) {
                    let rule = self.quadrature.rule(kernel, (x, profile), self.grid.spacing, spans.clone());
                    for (span, stiffness) in rule.stiffnesses(kernel, x) {
                        stiffnesses.resize(stiffnesses.len().max(span), 0.0);
                        stiffnesses[span - 1] += share * stiffness;
                    }
                }
            }
            for span in spans.take_while(|&span| span <= stiffnesses.len()) {
                visit([-1, 1].map(|sign| (midpoint + sign * span as isize) / 2), stiffnesses[span - 1]);
            }
        }
    }

    /// The share of a bond that lies within the body, if its `ends` are nodes and one is on a free end.
    ///
    /// The bond stands for all those around its midpoint and its length. Of those with the length r,
    /// the share ½ + (length − r)/2h stay inside. That is ½ for a wide kernel, and 1 in the local limit.
    pub fn share_inside(&self, ends: [isize; 2]) -> f64 {
        let kernel = self.problem.kernel();
        let spacing = self.grid.spacing;
        let span = ends[0].abs_diff(ends[1]);
        let mut stiffness = 0.0;
        let mut shortfall = 0.0;
        for (x, share, profile) in self.media(ends[0] + ends[1]) {
            let rule = self.quadrature.rule(kernel, (x, profile), spacing, std::iter::once(span));
            let mut values = vec![0.0; rule.r.len()];
            kernel.fill(&rule.r, &[x], &mut values);
            for ((r, weight), value) in rule.r.iter().zip(&rule.weight).zip(values) {
                let term = share * (weight * value).abs();
                (stiffness, shortfall) = (stiffness + term, shortfall + term * (span as f64 - r / spacing));
            }
        }
        if stiffness > 0.0 { 0.5 + 0.5 * shortfall / stiffness } else { 0.5 }
    }
}
