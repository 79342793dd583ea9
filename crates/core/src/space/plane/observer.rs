//! Reading the solution: at receivers or at every node, with its energy.

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use pulp::Arch;

use super::bonds::Bonds;
use super::drives::Drives;
use super::energy::Energy;
use super::grid::Index;
use super::stiffness::Stiffness;
use crate::error::Quantity;
use crate::model::plane::{Point, place};
use crate::space::{self, Probes, Reading, Runs};
use crate::{Error, Result, parallel, peak};

/// A point this close to a line of nodes, in cells, is on it.
const ON_NODE: f64 = 1e-9;

/// The nodes around a `point`, which is a `what`, with the weights of a polynomial through so `many`
/// each way. Near a defect it is made of the corners of the point's cell that can be seen from there.
pub fn interpolation(bonds: &Bonds, what: Quantity, point: Point, many: usize) -> Result<Vec<(Index, f64)>> {
    let [columns, rows] = [0, 1].map(|i| {
        let axis = &bonds.grid.axes[i];
        let at = axis.index(point[i]);
        let many = many.min(axis.cells + 1) as isize;
        if (at - at.round()).abs() < ON_NODE {
            return vec![(at.round() as isize, 1.0)];
        }
        let mut first = at.floor() as isize + 1 - many / 2;
        if !axis.is_periodic() {
            first = first.clamp(axis.first as isize, axis.last() as isize + 1 - many);
        }
        let others = |own: isize| (first..first + many).filter(move |&other| other != own);
        let weight = |own: isize| others(own).map(|other| (at - other as f64) / (own - other) as f64).product();
        (first..first + many).map(|own| (own, weight(own))).collect::<Vec<(isize, f64)>>()
    });
    let mut nodes: Vec<(Index, f64)> =
        rows.iter().flat_map(|y| columns.iter().map(|x| ([x.0, y.0], x.1 * y.1))).collect();
    let count = nodes.len();
    nodes.retain(|node| bonds.is_clear([point, bonds.grid.position(node.0)]));
    if nodes.len() < count && many > 2 {
        return interpolation(bonds, what, point, 2);
    }
    let total: f64 = nodes.iter().map(|node| node.1).sum();
    if total <= 0.0 {
        return Err(Error::Misplaced {
            what: what.words(),
            place: place(point),
            fault: "cut off from every node around it by cracks or holes",
        });
    }
    Ok(nodes.into_iter().map(|(index, weight)| (index, weight / total)).collect())
}

/// A frame's number and its reading; or nothing, which only waits for the receiver.
pub type Delivery = Option<(usize, Reading)>;

/// What a run is asked for.
#[derive(Clone)]
pub enum Target {
    /// Weighted sums of nodes, which the readings hold.
    Receivers(Vec<Vec<(Index, f64)>>),
    /// The nodes in some ranges, by x and then y. If they are sent away, the readings hold nothing.
    Frames([Range<usize>; 2], Option<SyncSender<Delivery>>),
}

/// Takes the readings of a run in the plane.
pub struct Observer {
    bonds: Arc<Bonds>,
    drives: Arc<Drives>,
    energy: Energy,
    target: Target,
    /// The entries that the receivers read.
    probed: Runs,
}

impl Observer {
    pub fn new(
        bonds: Arc<Bonds>,
        drives: Arc<Drives>,
        density: Vec<f64>,
        target: Target,
        stiffness: (&Stiffness, Arch),
    ) -> Self {
        let grid = &bonds.grid;
        let receivers = if let Target::Receivers(receivers) = &target { &receivers[..] } else { &[] };
        let nodes = receivers.iter().flatten().filter_map(|&(index, _)| grid.node(index));
        let entries = nodes.flat_map(|node| (0..grid.components).map(move |component| grid.entry(node, component)));
        let probed = entries.map(|entry| entry..entry + 1).collect();
        Self { energy: Energy::new(bonds.clone(), density, stiffness.0, stiffness.1), bonds, drives, target, probed }
    }

    /// The energy at `time`, of fields whose first entry is the entry `first` of whole ones.
    fn energy_from(&mut self, first: usize, time: f64, fields: [&[f64]; 2]) -> Result<f64> {
        let energy = self.energy.of(fields, first, &self.drives, &self.drives.displacements(time)?);
        if energy.is_finite() { Ok(energy.max(0.0)) } else { Err(Error::BlewUp { time }) }
    }

    /// The displacement and the velocity of the target at `time`, from fields in which each entry has some `place`.
    fn sample(&self, time: f64, fields: [&[f64]; 2], place: impl Fn(usize) -> usize + Sync) -> Result<Reading> {
        /// The columns that are turned into a frame's order together.
        const COLUMNS: usize = 32;
        let grid = &self.bonds.grid;
        let held = self.drives.displacements(time)?;
        let rates = self.drives.velocities(time)?;
        let [displacement, velocity] = [(fields[0], &held), (fields[1], &rates)].map(|(field, held)| {
            let value = |index: Index, stored: [Option<usize>; 2], component: usize| match stored {
                [Some(column), Some(row)] => field[place(grid.start(row, component) + column)],
                _ => self.drives.number(grid, index).map_or(0.0, |number| held[number][component]),
            };
            let stored = |axis: usize, index: isize| grid.axes[axis].node(index);
            match &self.target {
                Target::Receivers(receivers) => {
                    let term =
                        |&([i, j], weight): &(Index, f64), c| weight * value([i, j], [stored(0, i), stored(1, j)], c);
                    let sums =
                        |nodes| (0..grid.components).map(move |c| <[_]>::iter(nodes).map(|node| term(node, c)).sum());
                    receivers.iter().flat_map(|nodes| sums(nodes)).collect()
                }
                Target::Frames([columns, rows], _) => {
                    let height = rows.len() * grid.components;
                    let mut values = vec![0.0; columns.len() * height];
                    parallel::each(
                        values.chunks_mut(COLUMNS * height).zip(columns.clone().step_by(COLUMNS)),
                        |(values, first)| {
                            let columns: Vec<_> =
                                (first as isize..).take(values.len() / height).map(|i| (i, stored(0, i))).collect();
                            for (j, start) in (rows.start as isize..).zip((0..height).step_by(grid.components)) {
                                let row = stored(1, j);
                                for (&(i, column), values) in columns.iter().zip(values.chunks_exact_mut(height)) {
                                    (0..grid.components)
                                        .for_each(|c| values[start + c] = value([i, j], [column, row], c));
                                }
                            }
                        },
                    );
                    values
                }
            }
        });
        Ok(Reading { displacement, velocity, ..Reading::default() })
    }
}

impl space::Observer for Observer {
    fn nodes(&self) -> Range<usize> {
        let grid = &self.bonds.grid;
        let rows = if let Target::Frames([_, rows], _) = &self.target { rows.clone() } else { grid.axes[1].domain() };
        grid.entries(rows.start..rows.end.min(grid.axes[1].len))
    }

    fn reduces(&self) -> bool {
        true
    }

    fn amplitude(&self, _time: f64, q: &[f64]) -> f64 {
        let grid = &self.bonds.grid;
        let [columns, rows] = self.bonds.grid.domain();
        let subdomains = q[grid.entries(rows.clone())].chunks(grid.stride() * rows.len().div_ceil(parallel::threads()));
        let peaks = |subdomain: &[f64]| {
            subdomain.chunks_exact(grid.row_len()).map(|row| peak(&row[columns.clone()])).collect::<Vec<_>>()
        };
        peak(&parallel::each(subdomains, |subdomain| peak(&peaks(subdomain))))
    }

    fn read(&mut self, frame: usize, time: f64, fields: [&[f64]; 2]) -> Result<Reading> {
        let first = self.nodes().start;
        let energy = self.energy_from(first, time, fields)?;
        let reading = Reading { energy, ..self.sample(time, fields, |entry| entry - first)? };
        let Target::Frames(_, Some(sender)) = &self.target else { return Ok(reading) };
        sender.send(Some((frame, reading))).map(|()| Reading::default()).map_err(|_| Error::Stopped)
    }

    fn probes(&mut self) -> Option<&mut dyn Probes> {
        if let Target::Receivers(_) = self.target { Some(self) } else { None }
    }

    fn flush(&mut self) -> Result<()> {
        let Target::Frames(_, Some(sender)) = &self.target else { return Ok(()) };
        sender.send(None).map_err(|_| Error::Stopped)
    }
}

impl Probes for Observer {
    fn probed(&self) -> &Runs {
        &self.probed
    }

    fn energy(&mut self, time: f64, fields: [&[f64]; 2]) -> Result<f64> {
        self.energy_from(0, time, fields)
    }

    fn read_probed(&self, time: f64, fields: [&[f64]; 2]) -> Result<Reading> {
        self.sample(time, fields, |entry| self.probed.place(entry))
    }
}
