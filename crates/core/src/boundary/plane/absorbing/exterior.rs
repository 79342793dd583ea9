//! The layer's part in a plan.

use std::sync::Arc;

use super::Design;
use super::layout::Rates;
use super::memory::Memory;
use crate::Result;
use crate::boundary::plane::site::{Assembly, Damped, Surroundings};
use crate::boundary::{Exterior, Needs, Treatment, Treatments};
use crate::model::problem::Plane;

impl Design {
    /// The layer, with the room that it takes.
    pub fn surroundings(self) -> Surroundings {
        Surroundings { padding: self.gaps.map(|gap| (gap + self.cells) as f64), exterior: Arc::new(self) }
    }
}

impl Exterior<Plane> for Design {
    fn needs(&self) -> Needs {
        Needs { listens: true, is_inexact: true, ..Needs::of_layer(&self.layer) }
    }

    fn describe(&self) -> String {
        Self::describe(self)
    }

    fn warnings(&self) -> Vec<String> {
        self.warning().into_iter().collect()
    }

    fn absorbing_layer(&self) -> Option<&Self> {
        Some(self)
    }

    fn treatments(&self, assembly: &Assembly) -> Result<Treatments> {
        let memory = Memory::new(self, assembly);
        let each = (0..assembly.threads).map(|_| Box::new(memory.clone()) as Box<dyn Treatment>).collect();
        let axes = &assembly.bonds.grid.axes;
        let rates = [0, 1].map(|axis| Rates::new(self, &axes[axis], &self.gaps[2 * axis..]).nodes);
        // A Verlet step takes the force χ at one level. This much more damping turns that into the mean of three.
        let lag = 0.25 * assembly.step.unwrap_or(0.0).powi(2);
        let damping = |Damped { entry, x, y, own }| (entry, x + y + own + lag * own * x * y);
        let averaged = |Damped { entry, x, y, own }| (entry, x * y + own * (x + y));
        Ok(Treatments {
            auxiliary_starts: memory.starts(),
            averaged: assembly.damped_entries(&rates).map(averaged).collect(),
            ..Treatments::new(each, assembly.damped_entries(&rates).map(damping).collect())
        })
    }
}
