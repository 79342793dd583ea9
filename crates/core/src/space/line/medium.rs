//! The medium at every midpoint of a grid, and the bonds that it gives.

use std::collections::BTreeMap;

use sprs::{CsMat, TriMat};

use super::bonds::{BondRule, Resolution, span};
use super::grid::Grid;
use crate::model::aliasing::Lattice;
use crate::model::mixture::{Ingredient, mixtures};
use crate::{Error, Kernel, Problem, Profile, Result};

/// The kernel's profile at every midpoint that a bond of the grid can have.
pub struct Medium {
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
    pub fn new(problem: &Problem, grid: &Grid) -> Result<Self> {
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
            let (before, after) = (examine(-(beyond as isize))?, examine(last + beyond as isize)?);
            reach = reach.max(before.reach()).max(after.reach());
            profiles.push_front(before);
            profiles.push_back(after);
            if beyond > FURTHEST * grid.len() {
                let cause = "its reach keeps growing outside the domain; give it a `support`";
                return Err(Error::SecondMoment { x: grid.position(-(beyond as f64) / 2.0), cause });
            }
        }
        let first = -(beyond as isize);
        let mut mixed = BTreeMap::new();
        let pieces = problem.medium_pieces([first - 8, last - first + 8].map(|end| grid.position(end as f64 / 2.0)))?;
        // The bonds of one span have every other midpoint.
        for start in [first, first + 1] {
            let len = (last - first - start + 2) as usize / 2;
            let lattice = Lattice { start: grid.position(start as f64 / 2.0), spacing: grid.spacing, len };
            for (index, ingredients) in mixtures(problem, &pieces, lattice)? {
                reach = ingredients.iter().map(|medium| medium.profile.reach()).fold(reach, f64::max);
                mixed.insert(start + 2 * index as isize, ingredients);
            }
        }
        Ok(Self { profiles: profiles.into(), first, mixtures: mixed, span: span(reach, grid.spacing), reach })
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
}

/// Visits every bond with an end on the grid: its ends, its span and its stiffness.
pub fn for_each_bond(
    kernel: &dyn Kernel,
    grid: &Grid,
    medium: &Medium,
    mut visit: impl FnMut([Option<usize>; 2], usize, f64),
) {
    for midpoint in -(medium.span as isize)..(2 * grid.len() - 1 + medium.span) as isize {
        let x = grid.position(midpoint as f64 / 2.0);
        // The bonds at one midpoint span all odd or all even numbers of cells.
        let spans = (2 - midpoint.rem_euclid(2) as usize..).step_by(2);
        let rule = |x, profile| BondRule::new(kernel, (x, profile), grid.spacing, spans.clone(), Resolution::STATIC);
        let Some(ingredients) = medium.mixtures.get(&midpoint) else {
            let rule = rule(x, medium.profile(midpoint));
            rule.stiffnesses(kernel, x).for_each(|(span, stiffness)| visit(grid.ends(midpoint, span), span, stiffness));
            continue;
        };
        let mut sums = BTreeMap::new();
        for Ingredient { x, share, profile } in ingredients {
            for (span, stiffness) in rule(*x, profile).stiffnesses(kernel, *x) {
                *sums.entry(span).or_insert(0.0) += share * stiffness;
            }
        }
        sums.into_iter().for_each(|(span, stiffness)| visit(grid.ends(midpoint, span), span, stiffness));
    }
}

/// L_h as a matrix. This is its definition, which every faster form must equal.
pub fn assemble(kernel: &dyn Kernel, grid: &Grid, medium: &Medium) -> CsMat<f64> {
    let (mut entries, mut diagonal) = (TriMat::new((grid.len(), grid.len())), vec![0.0; grid.len()]);
    for_each_bond(kernel, grid, medium, |ends, _, stiffness| {
        ends.into_iter().flatten().for_each(|node| diagonal[node] += stiffness);
        if let [Some(left), Some(right)] = ends {
            entries.add_triplet(left, right, -stiffness);
            entries.add_triplet(right, left, -stiffness);
        }
    });
    diagonal.into_iter().enumerate().for_each(|(node, sum)| entries.add_triplet(node, node, sum));
    entries.to_csr()
}
