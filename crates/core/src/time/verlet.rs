//! Passes of fixed Verlet steps.

use super::leapfrog::{BATCH, Leapfrog};
use super::{Effort, Monitor, Record, Scales, Stepper, System};
use crate::space::Reading;
use crate::{Estimate, Result};

/// The monitor is called about this often in a run, and at least every so many steps.
const CHECKS: usize = 256;
const LONGEST_GAP: usize = 64;
/// On a grid of over so many nodes, at least a batch of steps lies between two calls, since each reads the whole grid.
const LARGE_GRID: usize = 1 << 14;

/// Steps of the caller's size.
pub struct Verlet(pub f64);

impl Stepper for Verlet {
    fn describe(&self, _scales: &Scales) -> String {
        format!("Verlet steps of {:.4e}", self.0)
    }

    fn effort(&self, scales: &Scales) -> Effort {
        let steps = scales.duration / self.0;
        Effort {
            steps,
            usual_pass: steps,
            longest_pass: steps,
            records: 3.0,
            iterates_a_frame: 10.0,
            weights_a_frame: 0.0,
            instants: steps,
        }
    }

    fn run(
        &self,
        scales: &Scales,
        system: &mut System,
        times: &[f64],
        monitor: &mut Monitor,
    ) -> Result<(Vec<Reading>, Estimate)> {
        Ok((pass(scales, system, (self.0, false), times, monitor)?, Estimate::default()))
    }
}

/// The readings at `times`, from steps of size `step`. See [`Leapfrog::new`] for `averages`.
pub fn pass(
    scales: &Scales,
    system: &mut System,
    (step, averages): (f64, bool),
    times: &[f64],
    monitor: &mut Monitor,
) -> Result<Vec<Reading>> {
    let mut record = Record::of_steps(times, system);
    let last = record.last_iterate(step);
    let mut leapfrog = Leapfrog::new(scales, system, step, averages, last);
    monitor.resume(system, &mut record, &mut |archive| leapfrog.transfer(archive))?;
    let gap = (last / CHECKS).clamp(if system.layout.len > LARGE_GRID { BATCH } else { 1 }, LONGEST_GAP);
    while leapfrog.next <= last {
        let checked = leapfrog.next.next_multiple_of(gap).min(last);
        // The wave that an initial velocity makes may be at its largest within a few steps.
        let checked = if scales.is_lean { checked.min(leapfrog.next.next_power_of_two()) } else { checked };
        while leapfrog.next <= checked {
            let batch = leapfrog.next..=checked.min(leapfrog.next + leapfrog.longest_batch() - 1);
            let measured = batch.clone().find(|&index| record.needs_energy(index, step));
            leapfrog.advance(system, (measured.unwrap_or(*batch.end()), measured.is_some()), &mut record, monitor)?;
            if let Some(index) = measured {
                record.add_energy(index, step, system, [&leapfrog.q, &leapfrog.velocity])?;
            }
            record.read_before(leapfrog.next, step, system)?;
            monitor.stop.check()?;
        }
        monitor.observe(system, checked as f64 * step, &leapfrog.q)?;
        if checked < last {
            monitor.save(system, &mut record, &mut |archive| leapfrog.transfer(archive))?;
        }
    }
    Ok(record.readings)
}
