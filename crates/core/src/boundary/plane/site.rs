//! What a boundary is told of a run in the plane, and what it answers.

use std::rc::Rc;
use std::sync::Arc;

use pulp::Arch;

use crate::Result;
use crate::boundary::{self, Exterior, Passive, Treatment, Treatments};
use crate::model::plane::survey::Survey;
use crate::model::problem::Plane;
use crate::space::plane::bonds::Bonds;

pub type Site = boundary::Site<Plane>;

/// What is known of the domain before a boundary is planned.
pub struct Inside<'a> {
    pub survey: &'a Survey,
    /// Gives the initial displacement and velocity on the closed domain.
    pub data: &'a dyn Fn() -> Result<[Vec<f64>; 2]>,
}

/// A planned boundary, with the room that it takes.
#[derive(Clone)]
pub struct Surroundings {
    /// The cells from each side, if it is open, to its wall. They may be too many to hold.
    pub padding: [f64; 4],
    pub exterior: Arc<dyn Exterior<Plane>>,
}

/// The discretised problem, from which a boundary builds its treatments.
#[derive(Clone, Copy)]
pub struct Assembly<'a> {
    pub site: &'a Site,
    pub bonds: &'a Arc<Bonds>,
    /// ρ and η at each node. Either is empty if the problem has none.
    pub density: &'a [f64],
    pub damping: &'a [f64],
    /// The time step, if it is fixed.
    pub step: Option<f64>,
    pub threads: usize,
    pub arch: Arch,
}

/// The rates of damping at one entry of a field.
#[derive(Clone, Copy)]
pub struct Damped {
    pub entry: usize,
    /// σ of its column and of its row.
    pub x: f64,
    pub y: f64,
    /// The medium's own η/ρ.
    pub own: f64,
}

impl Assembly<'_> {
    /// The treatments of a boundary that only damps, at a `rate` that depends on the depth beyond each side.
    pub fn damped(&self, rate: impl Fn(f64) -> f64) -> Treatments {
        let rates = self.bonds.grid.axes.each_ref().map(|axis| {
            let depth = |index: isize| axis.beyond(0, index).max(axis.beyond(1, index)) as f64 * axis.spacing;
            (0..axis.len as isize).map(|index| rate(depth(index))).collect()
        });
        let each = (0..self.threads).map(|_| Box::new(Passive) as Box<dyn Treatment>).collect();
        let damping = self.damped_entries(&rates).map(|Damped { entry, x, y, own }| (entry, x + y + own));
        Treatments::new(each, damping.collect())
    }

    /// The entries that may be damped, if the columns and the rows have these rates.
    pub fn damped_entries<'b>(&'b self, [columns, rows]: &'b [Vec<f64>; 2]) -> impl Iterator<Item = Damped> + 'b {
        let grid = &self.bonds.grid;
        let all: Rc<[usize]> = grid.axes[0].moving.clone().collect();
        let at_ends: Rc<[usize]> = all.iter().copied().filter(|&column| columns[column] != 0.0).collect();
        let lines =
            grid.axes[1].moving.clone().flat_map(|row| (0..grid.components).map(move |component| (row, component)));
        lines.flat_map(move |(row, component)| {
            let damped = if rows[row] != 0.0 || !self.damping.is_empty() { all.clone() } else { at_ends.clone() };
            (0..damped.len()).map(move |place| {
                let column = damped[place];
                let node = row * grid.row_len() + column;
                let own = self.damping.get(node).map_or(0.0, |eta| eta / self.density.get(node).unwrap_or(&1.0));
                Damped { entry: grid.start(row, component) + column, x: columns[column], y: rows[row], own }
            })
        })
    }
}
