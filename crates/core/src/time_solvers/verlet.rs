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
use super::system::{Diagonal, System};
use crate::boundary::{Treatment, Update};
use crate::simd::vector::{add_pair, add_scaled};
use crate::simd::{Aligned, zeros};
use crate::{Complex64, Result};

/// The monitor is called about this often in a run, and at least every so many steps.
const GLANCES: usize = 256;
const LONGEST_GAP: usize = 64;

/// A restoring force with a memory, stepped along with the displacement.
pub trait Restoring {
    /// Moves the memory on by one step, in which the velocity is `w` and after which the
    /// displacement is `q`.
    fn advance(&mut self, q: &[f64], w: &[f64]);

    /// Writes the force at the present displacement `q`.
    fn force(&mut self, system: &mut System, q: &[f64], force: &mut [f64]);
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
    auxiliary: [Aligned; 2],
    midstep: Vec<f64>,
}

impl<'a> Split<'a> {
    pub fn new(system: &System, treatment: &'a mut dyn Treatment, step: f64) -> Self {
        let auxiliary = [(); 2].map(|()| zeros(treatment.auxiliary_len()));
        Self { update: trapezoid(treatment.poles(), step), step, auxiliary, midstep: system.field(&[]), treatment }
    }
}

impl Restoring for Split<'_> {
    fn advance(&mut self, q: &[f64], w: &[f64]) {
        let [current, next] = &mut self.auxiliary;
        if !current.is_empty() {
            self.midstep.iter_mut().zip(q).zip(w).for_each(|((middle, q), w)| *middle = q - 0.5 * self.step * w);
            self.treatment.advance(&self.update, &self.midstep, current, next);
            std::mem::swap(current, next);
        }
    }

    fn force(&mut self, system: &mut System, q: &[f64], force: &mut [f64]) {
        system.restoring_force(self.treatment, q, &self.auxiliary[0], force);
    }
}

/// Fills in `record` with steps of size `step`. The source is taken at each step, as in the
/// paper, unless there are `moments` to take its means with.
pub fn integrate(
    system: &mut System,
    restoring: &mut dyn Restoring,
    (step, mut moments): (f64, Option<SourceMoments>),
    record: &mut Record,
    monitor: &mut Monitor,
) -> Result<()> {
    let arch = system.arch;
    let rates = || (0..system.len).map(|node| 0.5 * step * system.damping.get(node).copied().unwrap_or_default());
    let (explicit, implicit) = (Diagonal::new(rates()), Diagonal::new(rates().map(|rate| (1.0 + rate).inv())));
    let (mut q, mut w) = (system.field(&system.displacement), system.field(&system.velocity));
    let [mut force, mut kick, mut on_step] = [(); 3].map(|()| system.field(&[]));
    let mut load = vec![0.0; system.len];
    system.load(0.0, &mut load)?;

    let last = record.last_iterate(step);
    let gap = (last / GLANCES).clamp(1, LONGEST_GAP);
    for index in 0..=last {
        let time = index as f64 * step;
        if index > 0 {
            add_scaled(arch, &mut q, step, &w);
            restoring.advance(&q, &w);
        }
        if let Some(moments) = &mut moments {
            let nodes = &system.forced.0;
            load.fill(0.0);
            add_scaled(arch, &mut load, 1.0, &system.residue);
            add_scaled(arch, &mut load[nodes.clone()], 1.0, &moments.halves[1]);
            moments.advance(system, index, step, record)?;
            // The first step has only half a hat, and only half a kick.
            add_scaled(arch, &mut load[nodes.clone()], if index == 0 { 2.0 } else { 1.0 }, &moments.halves[0]);
        } else if index > 0 && system.problem.has_source() {
            system.load(time, &mut load)?;
        }
        restoring.force(system, &q, &mut force);

        // Half the change in w over this step, as if the damping were explicit.
        kick.fill(0.0);
        add_pair(arch, &mut kick, [0.5 * step, -0.5 * step], &load, &force);
        add_scaled(arch, &mut kick[system.len..], -0.5 * step, &force[system.len..]);
        explicit.add_product(arch, &mut kick, -1.0, &w);
        on_step.copy_from_slice(&w);
        if index == 0 {
            add_scaled(arch, &mut w, 1.0, &kick);
        } else {
            implicit.add_product(arch, &mut on_step, 1.0, &kick);
            implicit.add_product(arch, &mut w, 2.0, &kick);
        }

        record.add_iterate(index, step, [&q, &on_step]);
        if index % gap == 0 || index == last {
            monitor.observe(time, &q)?;
        }
    }
    Ok(())
}
