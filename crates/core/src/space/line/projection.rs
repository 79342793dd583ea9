//! The data and the material at the nodes.
//!
//! A function that the mesh resolves keeps its values there. Elsewhere a node takes the mean
//! under its hat function, which keeps the function's total and its centre.

use std::ops::Range;

use super::grid::Grid;
use crate::error::Quantity;
use crate::model::aliasing::Lattice;
use crate::model::confined::{Beyond, Confined};
use crate::model::pieces::Pieces;
use crate::model::survey::check_material;
use crate::{Problem, Quadrature, Result, Setting};

/// The density and the damping are checked at this many places on each of their pieces.
const PROBES: usize = 20;

/// The means under some nodes' hat functions, as sums over quadrature points.
pub struct HatMeans {
    pub nodes: Vec<usize>,
    x: Vec<f64>,
    /// For each point, the nodes at the ends of its cell, and its weight in each one's mean.
    shares: Vec<[(usize, f64); 2]>,
    values: Vec<f64>,
}

impl HatMeans {
    /// For some rising `nodes` of a `lattice`, and a function with these `pieces` that goes on as `beyond` says.
    pub fn new(lattice: Lattice, pieces: &Pieces, beyond: [Beyond; 2], nodes: Vec<usize>) -> Self {
        let [start, end] = pieces.range();
        let len = lattice.len as isize;
        let wrapped = |index: isize| if beyond[0] == Beyond::Repeated { index.rem_euclid(len) } else { index };
        let is_inside = |cell: isize| (start..end).contains(&lattice.position(wrapped(cell) as f64 + 0.5));
        // A cell has the number of the node on its left.
        let mut cells: Vec<isize> =
            nodes.iter().flat_map(|&node| [wrapped(node as isize - 1), node as isize]).collect();
        cells.sort_unstable();
        cells.dedup();
        let mut x = Vec::new();
        let mut shares = Vec::new();
        for cell in cells.into_iter().filter(|&cell| is_inside(cell)) {
            let ends = [0.0, 1.0].map(|end| lattice.position(cell as f64 + end));
            // A mirror doubles the half of a hat that lies before it.
            let [left, right] = [0, 1].map(|side| {
                let is_doubled = beyond[side] == Beyond::Mirrored && !is_inside(cell + [-1, 1][side]);
                let node = usize::try_from(wrapped(cell + side as isize))
                    .ok()
                    .filter(|node| nodes.binary_search(node).is_ok());
                node.map_or((0, 0.0), |node| (node, if is_doubled { 2.0 } else { 1.0 }))
            });
            for (place, weight) in pieces.rule(ends) {
                let rising = (place - ends[0]) / lattice.spacing;
                let weight = weight / lattice.spacing;
                x.push(place);
                shares.push([(left.0, left.1 * weight * (1.0 - rising)), (right.0, right.1 * weight * rising)]);
            }
        }
        Self { nodes, values: vec![0.0; x.len()], x, shares }
    }

    /// Replaces these nodes' entries in `samples` by the means of `function`.
    pub fn replace(&mut self, samples: &mut [f64], function: impl Fn(&[f64], &mut [f64]) -> Result<()>) -> Result<()> {
        function(&self.x, &mut self.values)?;
        self.nodes.iter().for_each(|&node| samples[node] = 0.0);
        for (shares, value) in self.shares.iter().zip(&self.values) {
            shares.iter().for_each(|&(node, share)| samples[node] += share * value);
        }
        Ok(())
    }
}

/// Corrects the `samples` of a `function` at some `nodes` where they do not stand for it, unless the
/// `quadrature` takes points only. Returns whether they all stand.
fn project(
    function: &Confined,
    grid: &Grid,
    nodes: Range<usize>,
    quadrature: Quadrature,
    samples: &mut [f64],
) -> Result<bool> {
    let lattice = grid.lattice(nodes);
    let unresolved = if quadrature == Quadrature::Hat { function.unresolved(lattice)? } else { Vec::new() };
    let mut means = HatMeans::new(lattice, &function.pieces, function.beyond, unresolved);
    means.replace(samples, |x, out| function.fill(x, out))?;
    Ok(means.nodes.is_empty())
}

/// The initial data and the material, at every node.
#[derive(Clone, Debug)]
pub struct NodalValues {
    /// The displacement and the velocity, less their backgrounds. They vanish outside the domain.
    pub initial: [Vec<f64>; 2],
    /// Constants on each half of the grid, which the data tend to far away; empty if they are zero. The
    /// solution is the one that is computed, plus the first of these, plus t times the second.
    pub backgrounds: [Vec<f64>; 2],
    /// Whether the mesh resolves the displacement, so that it is the formula's at every node.
    pub is_displacement_resolved: bool,
    /// ρ and η; each is empty if it was not given.
    pub density: Vec<f64>,
    pub damping: Vec<f64>,
}

impl NodalValues {
    pub fn new(problem: &Problem, grid: &Grid, quadrature: Quadrature) -> Result<Self> {
        let nodes = grid.closed_domain();
        let [left, right] = problem.domain();
        // Rounding must not take a node on a closed end out of the body.
        let [from, to] = problem.extent(f64::INFINITY);
        let all: Vec<f64> = grid.positions(0..grid.len()).into_iter().map(|x| x.clamp(from, to)).collect();
        let background = |far: [f64; 2]| {
            all.iter().filter(|_| far != [0.0; 2]).map(|&x| far[usize::from(x > 0.5 * (left + right))]).collect()
        };
        let backgrounds: [Vec<f64>; 2] = problem.far_values().map(background);

        let mut initial = [(); 2].map(|()| vec![0.0; grid.len()]);
        let sampled = [problem.displacement(&all[nodes.clone()])?, problem.velocity(&all[nodes.clone()])?];
        let mut resolved = Vec::new();
        for (which, (function, mut samples)) in problem.initial_data()?.iter().zip(sampled).enumerate() {
            resolved.push(project(function, grid, nodes.clone(), quadrature, &mut samples)?);
            samples.iter_mut().zip(backgrounds[which].iter().skip(nodes.start)).for_each(|(value, far)| *value -= far);
            initial[which][nodes.clone()].copy_from_slice(&samples);
        }

        let mut material = [Vec::new(), Vec::new()];
        let range = problem.extent(grid.padding as f64 * grid.spacing);
        for (setting, field) in problem.material() {
            let (what, values) = if setting == Setting::Density {
                (Quantity::Density, &mut material[0])
            } else {
                (Quantity::Damping, &mut material[1])
            };
            let pieces =
                Pieces::new(range, field.breaks(range).map_err(|_| crate::Error::Unresolved { what: what.words() })?);
            let function =
                Confined::new(what, problem.beyond([Beyond::Mirrored; 2]), pieces, |x, out| field.fill(x, out));
            // A fault between the nodes is one too.
            let probes: Vec<f64> =
                function.pieces.probes(f64::INFINITY, PROBES).into_iter().map(|probe| probe.0).collect();
            values.resize(probes.len(), 0.0);
            field.fill(&probes, values);
            probes.iter().zip(&*values).try_for_each(|(&x, &value)| check_material(setting, x, value))?;
            values.resize(grid.len(), 0.0);
            function.fill(&all, values)?;
            project(&function, grid, 0..grid.len(), quadrature, values)?;
            all.iter().zip(&*values).try_for_each(|(&x, &value)| check_material(setting, x, value))?;
        }
        let [density, damping] = material;
        Ok(Self { initial, backgrounds, is_displacement_resolved: resolved[0], density, damping })
    }

    /// The density at a `node`.
    pub fn density_at(&self, node: usize) -> f64 {
        self.density.get(node).copied().unwrap_or(1.0)
    }

    /// η/ρ at each node; empty without damping.
    pub fn damping_rates(&self) -> Vec<f64> {
        self.damping.iter().enumerate().map(|(node, damping)| damping / self.density_at(node)).collect()
    }
}
