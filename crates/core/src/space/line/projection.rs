//! The data and the source at the nodes.
//!
//! A function that the mesh resolves keeps its values there. Elsewhere a node takes the mean
//! under its hat function, which keeps the function's total and its centre.

use std::ops::Range;

use super::grid::Grid;
use crate::model::confined::{Confined, SourceHistory};
use crate::model::pieces::Pieces;
use crate::space::Load;
use crate::{Problem, Result, peak};

/// About the error of the quadrature on a narrow piece.
const MOVING_NOISE: f64 = 1e-7;

/// The means under some nodes' hat functions, as sums over quadrature points.
struct HatMeans {
    nodes: Vec<usize>,
    x: Vec<f64>,
    /// For each point, the nodes at the ends of its cell, and its weight in each one's mean.
    shares: Vec<[(usize, f64); 2]>,
    values: Vec<f64>,
}

impl HatMeans {
    /// For some rising `nodes` of the closed domain, counted from its first.
    fn new(grid: &Grid, pieces: &Pieces, nodes: Vec<usize>) -> Self {
        // Cells are counted from the domain's left end, which is a node unless it is a wall.
        let (lattice, skipped) = (grid.lattice(), usize::from(grid.padding == 0));
        let mut cells: Vec<usize> =
            nodes.iter().flat_map(|node| (node + skipped).saturating_sub(1)..=node + skipped).collect();
        cells.dedup();
        let (mut x, mut shares) = (Vec::new(), Vec::new());
        for cell in cells.into_iter().filter(|&cell| cell < grid.cells) {
            let ends = [0.0, 1.0].map(|end| lattice.position((cell as f64 + end) - skipped as f64));
            for (place, weight) in pieces.rule(ends) {
                let (right, weight) = ((place - ends[0]) / grid.spacing, weight / grid.spacing);
                let share = |end: usize, hat: f64| match nodes.binary_search(&(cell + end).wrapping_sub(skipped)) {
                    Ok(found) => (nodes[found], weight * hat),
                    Err(_) => (0, 0.0),
                };
                x.push(place);
                shares.push([share(0, 1.0 - right), share(1, right)]);
            }
        }
        Self { nodes, values: vec![0.0; x.len()], x, shares }
    }

    /// Replaces these nodes' entries in `samples` by the means of `function`.
    fn replace(&mut self, samples: &mut [f64], function: impl Fn(&[f64], &mut [f64]) -> Result<()>) -> Result<()> {
        function(&self.x, &mut self.values)?;
        self.nodes.iter().for_each(|&node| samples[node] = 0.0);
        for (shares, value) in self.shares.iter().zip(&self.values) {
            shares.iter().for_each(|&(node, share)| samples[node] += share * value);
        }
        Ok(())
    }
}

/// The initial data at every node, cut off at the ends of the domain.
pub struct InitialData {
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    /// Whether the mesh resolves the displacement, so that it is the formula's at every node.
    pub is_displacement_resolved: bool,
}

impl InitialData {
    pub fn new(problem: &Problem, grid: &Grid) -> Result<Self> {
        let x = grid.positions(grid.closed_domain());
        let mut fields = [(); 2].map(|()| (vec![0.0; grid.len()], true));
        let sampled = [problem.displacement(&x)?, problem.velocity(&x)?];
        for ((function, mut samples), (field, is_resolved)) in
            problem.initial_data()?.iter().zip(sampled).zip(&mut fields)
        {
            let mut means = HatMeans::new(grid, &function.pieces, function.unresolved(grid.lattice())?);
            means.replace(&mut samples, |x, out| function.fill(x, out))?;
            field[grid.closed_domain()].copy_from_slice(&samples);
            *is_resolved = means.nodes.is_empty();
        }
        let [(displacement, is_displacement_resolved), (velocity, _)] = fields;
        Ok(Self { displacement, velocity, is_displacement_resolved })
    }
}

/// The source at the nodes of the closed domain.
pub struct NodalSource {
    problem: Problem,
    history: SourceHistory,
    grid: Grid,
    x: Vec<f64>,
    means: HatMeans,
}

impl NodalSource {
    pub fn new(problem: &Problem, grid: &Grid, final_time: f64) -> Result<Self> {
        let history = SourceHistory::new(problem, final_time)?;
        let pieces = history.lasting.clone().unwrap_or_else(|| Pieces::new(problem.domain(), Vec::new()));
        let means = HatMeans::new(grid, &pieces, history.unresolved(grid.lattice())?);
        Ok(Self { problem: problem.clone(), history, grid: *grid, x: grid.positions(grid.closed_domain()), means })
    }

    fn moves_unresolved(&self) -> bool {
        self.history.lasting.is_none() && !self.means.nodes.is_empty()
    }

    /// The nodes whose hat functions meet a piece on which the `source` is not zero.
    fn nodes_reached(&self, source: &Confined) -> Result<Vec<usize>> {
        let (lattice, mut nodes) = (self.grid.lattice(), Vec::new());
        for piece in source.pieces.cut(self.problem.domain()) {
            let (x, mut values): (Vec<f64>, Vec<f64>) = source.pieces.rule(piece).unzip();
            source.fill(&x, &mut values)?;
            let [first, last] = piece.map(|x| ((x - lattice.start) / lattice.spacing) as usize);
            let acts = peak(&values) > 0.0;
            let unseen = nodes.last().map_or(first, |seen: &usize| first.max(*seen + 1));
            nodes.extend((unseen..lattice.len.min(last + 2)).filter(|_| acts));
        }
        Ok(nodes)
    }
}

impl Load for NodalSource {
    fn entries(&self) -> Range<usize> {
        self.grid.closed_domain()
    }

    fn fill(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        if self.moves_unresolved() {
            out.fill(0.0);
            let source = self.history.at(time)?;
            let mut means = HatMeans::new(&self.grid, &source.pieces, self.nodes_reached(&source)?);
            return means.replace(out, |x, out| source.fill(x, out));
        }
        self.problem.source(&self.x, time, out)?;
        self.means.replace(out, |x, out| self.problem.source(x, time, out))
    }

    fn stages(&self) -> &Pieces {
        &self.history.stages
    }

    /// A feature that moves is integrated anew at each instant.
    fn noise(&self) -> f64 {
        if self.moves_unresolved() { MOVING_NOISE } else { 0.0 }
    }
}
