//! From a run's record to its solution, with the energy and the estimate of the error.

use super::{Run, recorded};
use crate::boundary::pml::exposure::Sizes;
use crate::time_solvers::record::Record;
use crate::{Complex64, Error, Estimate, Frame, Result, Solution, peak};

impl Run<'_> {
    /// Adds to the time solver's `estimate` what the data and the layer contribute.
    fn complete(&self, mut estimate: Estimate) -> Estimate {
        let (plan, monitor) = (self.plan, &self.monitor);
        estimate.truncation = plan.footprint.spill * monitor.amplitude;
        // A force rounded to ε times the stiffness acts for the whole run, with random signs.
        estimate.rounding += 4.0 * f64::EPSILON * self.frequency * plan.duration * monitor.amplitude;
        if let (Some(layer), Some(design), Some(watch)) = (plan.boundary.layer(), &plan.design, &monitor.layer) {
            estimate.growth = watch.growth;
            let field = Sizes(design.zones.iter().map(|zone| watch.field_from(zone.1)).collect());
            if plan.outer_speeds[1] * plan.duration > 2.0 * layer.thickness() {
                estimate.echo = plan.echo(layer) * peak(&field.0[0]);
            }
            let field = field.times_sensitivity(layer, plan.duration);
            estimate.contour = design.errors.effect(&field);
            estimate.rounding += design.rounding.effect(&field);
        }
        estimate
    }

    pub(super) fn solution(&mut self, record: &Record, estimate: Estimate) -> Result<Solution> {
        let (grid, nodes) = (self.plan.grid, recorded(self.plan));
        let interior = grid.interior().start - nodes.start..grid.interior().end - nodes.start;
        let on_grid = |part: &[f64]| {
            let mut field = vec![0.0; grid.len()];
            field[grid.interior()].copy_from_slice(&part[interior.clone()]);
            field
        };
        // The stiffness of the bonds that leave the interior, which L_h counts and the energy must not.
        let tethers = self.system.stiffness.times(&on_grid(&vec![1.0; nodes.len()]));

        let mut frames = Vec::with_capacity(self.plan.times.len());
        for &time in &self.plan.times {
            let index = record.times.partition_point(|&recorded| recorded < time);
            let (q, w) = record.frame(index);
            let mut twice_energy = 0.0;
            for (q, w) in q.chunks_exact(nodes.len()).zip(w.chunks_exact(nodes.len())) {
                let (q, w) = (on_grid(q), on_grid(w));
                let force = self.system.stiffness.times(&q);
                twice_energy +=
                    grid.interior().map(|i| w[i] * w[i] + q[i] * (force[i] - tethers[i] * q[i])).sum::<f64>();
            }
            if !(peak(q).is_finite() && twice_energy.is_finite()) {
                return Err(Error::BlewUp { time });
            }
            let value = |node: usize| Complex64::new(q[node], q.get(nodes.len() + node).copied().unwrap_or(0.0));
            let energy = 0.5 * grid.spacing * twice_energy.max(0.0);
            frames.push(Frame {
                time,
                displacement: (0..nodes.len()).map(value).collect(),
                time_error: estimate.time + record.errors[index],
                scheme_error: Vec::new(),
                energy,
            });
        }
        Ok(Solution {
            x: grid.positions(nodes),
            interior,
            frames,
            amplitude: self.monitor.amplitude,
            estimate: self.complete(Estimate { time: estimate.time + peak(&record.errors), ..estimate }),
        })
    }
}
