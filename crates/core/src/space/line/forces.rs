//! The forces that vary in time, at the nodes: the source, point loads, and the pull of driven ends.

use std::ops::Range;
use std::sync::Arc;

use sprs::CsMat;

use super::ends::Ends;
use super::grid::Grid;
use super::projection::HatMeans;
use crate::model::confined::{Beyond, Confined};
use crate::model::pieces::Pieces;
use crate::model::problem::PointLoad;
use crate::model::source_history::SourceHistory;
use crate::space::{Load, Runs};
use crate::{End, Error, Problem, Quadrature, Result, Setting, Source, peak};

/// About the error of the quadrature on a narrow piece.
const MOVING_NOISE: f64 = 1e-7;

/// The medium beyond a driven end.
#[derive(Clone)]
pub struct Driver {
    displacement: Arc<dyn Source>,
    /// The held nodes from the end outwards, and their present displacements.
    x: Vec<f64>,
    pub values: Vec<f64>,
    /// Each node's stiffness to each of them, and to all together.
    coupling: CsMat<f64>,
    sums: Vec<f64>,
    /// The nodes that they pull.
    pulled: Range<usize>,
    pub side: usize,
}

impl Driver {
    /// One for each driven end.
    pub fn all(problem: &Problem, grid: &Grid, ends: &Ends) -> Vec<Self> {
        let driver = |side: usize| {
            let (End::Driven(displacement), Some(coupling)) = (&problem.ends()[side], &ends.couplings[side]) else {
                return None;
            };
            let held = coupling.cols();
            let len = grid.len();
            let x =
                (0..held).map(|node| problem.domain()[side] + [-1.0, 1.0][side] * node as f64 * grid.spacing).collect();
            let pulled = if side == 0 { 0..held.min(len) } else { len.saturating_sub(held)..len };
            let displacement = displacement.clone();
            let coupling = coupling.clone();
            let sums = ends.held_sums[side].clone();
            Some(Self { displacement, x, values: vec![0.0; held], coupling, sums, pulled, side })
        };
        (0..2).filter_map(driver).collect()
    }

    /// Moves the held nodes to where they are at `time`.
    pub fn move_to(&mut self, time: f64) -> Result<()> {
        self.displacement.fill(&self.x, time, &mut self.values);
        if peak(&self.values).is_finite() {
            return Ok(());
        }
        Err(Error::Invalid {
            setting: Setting::Ends,
            cause: format!("a driven end's displacement is not a finite number at t = {time}"),
        })
    }

    /// For each node that is pulled, the sum over its held bonds of their stiffness times a
    /// `function` of the held displacement.
    pub fn sums(&self, function: impl Fn(f64) -> f64) -> impl Iterator<Item = (usize, f64)> {
        let is_rigid = self.values.iter().all(|value| *value == self.values[0]);
        let sum = move |node: usize| match self.coupling.outer_view(node) {
            Some(bonds) if !is_rigid => {
                bonds.iter().map(|(held, stiffness)| stiffness * function(self.values[held])).sum()
            }
            _ => self.sums[node] * function(self.values[0]),
        };
        self.pulled.clone().map(move |node| (node, sum(node)))
    }
}

/// All the forces on a line that vary in time.
pub struct Forces {
    problem: Problem,
    grid: Grid,
    history: SourceHistory,
    /// The nodes of the closed domain, on which the source acts, and the means that some of them take.
    x: Vec<f64>,
    means: HatMeans,
    drivers: Vec<Driver>,
    /// The length of the body around the first and the last node, in cells.
    end_lengths: [f64; 2],
    /// One run of them, from the entry `first` on.
    entries: Runs,
    first: usize,
    stages: Pieces,
}

impl Forces {
    pub fn new(problem: &Problem, grid: &Grid, ends: &Ends, quadrature: Quadrature, final_time: f64) -> Result<Self> {
        let history = SourceHistory::new(problem, final_time)?;
        let nodes = grid.closed_domain();
        let times = [0.0, final_time];
        let pieces = history.lasting.clone().unwrap_or_else(|| Pieces::new(problem.domain(), Vec::new()));
        let lattice = grid.lattice(nodes.clone());
        let unresolved = if quadrature == Quadrature::Hat { history.unresolved(lattice)? } else { Vec::new() };
        let means = HatMeans::new(lattice, &pieces, problem.beyond([Beyond::Zero; 2]), unresolved);

        let drivers = Driver::all(problem, grid, ends);
        let mut breaks = history.stages.breaks().to_vec();
        let mut spans: Vec<Range<usize>> = problem.has_source().then(|| nodes.clone()).into_iter().collect();
        let restless = |setting| {
            move |_| Error::Invalid { setting, cause: "it oscillates or jumps too often in time to be resolved".into() }
        };
        for (index, PointLoad { at, force, .. }) in problem.loads.iter().enumerate() {
            breaks.extend(force.breaks(times).map_err(restless(Setting::Load(index)))?);
            spans.extend(
                grid.around(*at).into_iter().filter_map(|(node, _)| grid.node(node)).map(|node| node..node + 1),
            );
        }
        for driver in &drivers {
            let [near, far] = [driver.x[0], driver.x[driver.x.len() - 1]];
            breaks.extend(
                driver
                    .displacement
                    .breaks_in_time([near.min(far), near.max(far)], times)
                    .map_err(restless(Setting::Ends))?,
            );
            spans.push(driver.pulled.clone());
        }
        let [from, to] = problem.extent(f64::INFINITY);
        let entries = spans.into_iter().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..1);
        Ok(Self {
            problem: problem.clone(),
            grid: *grid,
            history,
            x: grid.positions(nodes).into_iter().map(|x| x.clamp(from, to)).collect(),
            means,
            drivers,
            end_lengths: ends.shares.map(|share| if share < 1.0 { 0.5 } else { 1.0 }),
            first: entries.start,
            entries: entries.into(),
            stages: Pieces::new(times, breaks),
        })
    }

    fn moves_unresolved(&self) -> bool {
        self.history.lasting.is_none() && !self.means.nodes.is_empty()
    }

    /// The nodes whose hat functions meet a piece on which the `source` is not zero.
    fn nodes_reached(&self, source: &Confined) -> Result<Vec<usize>> {
        let first = self.grid.closed_domain().start;
        let mut nodes = Vec::new();
        for piece in source.pieces.cut(self.problem.domain()) {
            let (x, mut values): (Vec<f64>, Vec<f64>) = source.pieces.rule(piece).unzip();
            source.fill(&x, &mut values)?;
            if peak(&values) > 0.0 {
                let reached = self.grid.around(piece[0])[0].0..=self.grid.around(piece[1])[1].0;
                nodes.extend(reached.filter_map(|node| Some(self.grid.node(node)? - first)));
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    /// Writes the source on the closed domain.
    fn fill_source(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        if self.moves_unresolved() {
            let source = self.history.at(time)?;
            let lattice = self.grid.lattice(self.grid.closed_domain());
            let mut means = HatMeans::new(lattice, &source.pieces, source.beyond, self.nodes_reached(&source)?);
            return means.replace(out, |x, out| source.fill(x, out));
        }
        self.problem.source(&self.x, time, out)?;
        self.means.replace(out, |x, out| self.problem.source(x, time, out))
    }
}

impl Load for Forces {
    fn entries(&self) -> &Runs {
        &self.entries
    }

    fn fill(&mut self, time: f64, out: &mut [f64]) -> Result<()> {
        let first = self.first;
        let grid = self.grid;
        out.fill(0.0);
        if self.problem.has_source() {
            self.fill_source(time, &mut out[grid.closed_domain().start - first..][..self.x.len()])?;
        }
        for (index, PointLoad { at, force, .. }) in self.problem.loads.iter().enumerate() {
            let mut value = [0.0];
            force.fill(&[time], &mut value);
            if !value[0].is_finite() {
                return Err(Error::Invalid {
                    setting: Setting::Load(index),
                    cause: format!("the load is not a finite number at t = {time}"),
                });
            }
            for (node, hat) in grid.around(*at).into_iter().filter_map(|(node, hat)| Some((grid.node(node)?, hat))) {
                let cells =
                    [0, grid.len() - 1].iter().position(|&end| end == node).map_or(1.0, |side| self.end_lengths[side]);
                out[node - first] += hat * value[0] / (cells * grid.spacing);
            }
        }
        for driver in &mut self.drivers {
            driver.move_to(time)?;
            driver.sums(|held| held).for_each(|(node, pull)| out[node - first] += pull);
        }
        Ok(())
    }

    fn stages(&self) -> &Pieces {
        &self.stages
    }

    /// A feature that moves is integrated anew at each instant.
    fn noise(&self) -> f64 {
        if self.moves_unresolved() { MOVING_NOISE } else { 0.0 }
    }
}
