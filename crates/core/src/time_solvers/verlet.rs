//! The paper's Verlet-type steps, for any way of computing the restoring force.
//!
//! ```text
//! qᵏ⁺¹ = qᵏ + τ w^{k+½},
//! (w^{k+3/2} − w^{k+½})/τ + zσ (w^{k+3/2} + w^{k+½})/2 + restoring forceᵏ⁺¹ = fᵏ⁺¹,
//! ```
//!
//! with the trapezoidal rule for the auxiliary variables.

use super::monitor::Monitor;
use super::record::Record;
use super::source_moments::SourceMoments;
use super::sweep::Sweep;
use super::system::System;
use crate::boundary::{Treatment, Update};
use crate::discretization::tile::{Diagonal, Tile};
use crate::simd::vector::add_scaled;
use crate::simd::{Aligned, zeros};
use crate::{Complex64, Result};

/// The monitor is called about this often in a run, and at least every so many steps.
const GLANCES: usize = 256;
const LONGEST_GAP: usize = 64;
/// A pass keeps at most this many displacements for the monitor, which needs the whole grid.
const GLANCES_A_PASS: usize = 4;

/// The number of a step, and the tile that takes it.
pub type Visit = (usize, Tile);

/// A restoring force with a memory, stepped along with the displacement.
pub trait Restoring {
    /// Moves the memory on by one step, in which the velocity is `w` and after which the
    /// displacement is `q`.
    fn advance(&mut self, visit: Visit, q: &[f64], w: &[f64]);

    /// Writes the force at the present displacement `q`.
    fn force(&mut self, visit: Visit, system: &mut System, q: &[f64], force: &mut [f64]);
}

/// The trapezoidal rule for p′ = ξp + drive.
pub fn trapezoid(poles: &[Complex64], step: f64) -> Update {
    Update::new(poles, 0.0, |pole| {
        let implicit = (1.0 - 0.5 * step * pole).inv();
        ((1.0 + 0.5 * step * pole) * implicit, step * implicit)
    })
}

/// The static operator plus a boundary treatment, whose memory is driven by the displacement.
pub struct Split<'a> {
    treatment: &'a mut dyn Treatment,
    update: Update,
    step: f64,
    /// After the even and the odd steps.
    auxiliary: [Aligned; 2],
    midstep: Vec<f64>,
    arch: pulp::Arch,
}

impl<'a> Split<'a> {
    pub fn new(system: &System, treatment: &'a mut dyn Treatment, step: f64) -> Self {
        let auxiliary = [(); 2].map(|()| zeros(treatment.auxiliary_len()));
        Self {
            update: trapezoid(treatment.poles(), step),
            step,
            auxiliary,
            midstep: system.field(&[]),
            treatment,
            arch: system.arch,
        }
    }
}

impl Restoring for Split<'_> {
    fn advance(&mut self, (index, tile): Visit, q: &[f64], w: &[f64]) {
        let [even, odd] = &mut self.auxiliary;
        let (current, next) = if index.is_multiple_of(2) { (odd, even) } else { (even, odd) };
        if !current.is_empty() {
            tile.copy(&mut self.midstep, q);
            tile.add_scaled(self.arch, &mut self.midstep, -0.5 * self.step, w);
            self.treatment.advance(tile, &self.update, &self.midstep, current, next);
        }
    }

    fn force(&mut self, (index, tile): Visit, system: &mut System, q: &[f64], force: &mut [f64]) {
        system.restoring_force(tile, self.treatment, q, &self.auxiliary[index % 2], force);
    }
}

/// Fills in `record` with steps of size `step`. The source is taken at each step, as in the
/// paper, unless there are `moments` to take its means with, which need the whole grid at once.
pub fn integrate(
    system: &mut System,
    restoring: &mut dyn Restoring,
    (step, mut moments): (f64, Option<SourceMoments>),
    record: &mut Record,
    monitor: &mut Monitor,
) -> Result<()> {
    let (arch, sweep) = (system.arch, if moments.is_some() { Sweep::whole(system.len) } else { system.sweep });
    let rates = || (0..system.len).map(|node| 0.5 * step * system.damping.get(node).copied().unwrap_or_default());
    let (explicit, implicit) = (Diagonal::new(rates()), Diagonal::new(rates().map(|rate| (1.0 + rate).inv())));
    let (mut q, mut w) = (system.field(&system.displacement), system.field(&system.velocity));
    let [mut force, mut kick, mut on_step] = [(); 3].map(|()| system.field(&[]));
    let mut load = vec![0.0; system.len];
    system.load(Tile::whole(system.len), 0.0, &mut load)?;

    let last = record.last_iterate(step);
    let gap = (last / GLANCES).clamp(1, LONGEST_GAP);
    let steps = sweep.steps.min(GLANCES_A_PASS * gap);
    let mut glances = vec![system.field(&[]); steps.div_ceil(gap)];
    let glance = |index: usize| (index.is_multiple_of(gap) && (1..last).contains(&index)).then(|| index % steps / gap);
    monitor.observe(0.0, &q)?;
    for first in (0..=last).step_by(steps) {
        let pass = first..(first + steps).min(last + 1);
        for (index, tile) in sweep.pass(pass.clone()) {
            if index > 0 {
                let ahead = tile.ahead(sweep.span);
                ahead.add_scaled(arch, &mut q, step, &w);
                restoring.advance((index, ahead), &q, &w);
            }
            if let Some(moments) = &mut moments {
                let nodes = system.forced.clone();
                load.fill(0.0);
                add_scaled(arch, &mut load, 1.0, &system.residue);
                add_scaled(arch, &mut load[nodes.clone()], 1.0, &moments.halves[1]);
                moments.advance(system, index, step, record)?;
                // The first step has only half a hat, and only half a kick.
                add_scaled(arch, &mut load[nodes.clone()], if index == 0 { 2.0 } else { 1.0 }, &moments.halves[0]);
            } else if index > 0 && system.problem.has_source() {
                system.load(tile, index as f64 * step, &mut load)?;
            }
            restoring.force((index, tile), system, &q, &mut force);

            // Half the change in w over this step, as if the damping were explicit.
            tile.clear(&mut kick);
            tile.add_pair(arch, &mut kick, [0.5 * step, -0.5 * step], &load, &force);
            tile.add_scaled(arch, &mut kick[system.len..], -0.5 * step, &force[system.len..]);
            tile.add_product(arch, &mut kick, -1.0, &explicit, &w);
            tile.copy(&mut on_step, &w);
            if index == 0 {
                tile.add_scaled(arch, &mut w, 1.0, &kick);
            } else {
                tile.add_product(arch, &mut on_step, 1.0, &implicit, &kick);
                tile.add_product(arch, &mut w, 2.0, &implicit, &kick);
            }

            record.add_iterate(tile, index, step, [&q, &on_step]);
            glance(index).into_iter().for_each(|glance| tile.copy(&mut glances[glance], &q));
        }
        for (index, glance) in pass.filter_map(|index| Some((index, glance(index)?))) {
            monitor.observe(index as f64 * step, &glances[glance])?;
        }
    }
    monitor.observe(last as f64 * step, &q)
}
