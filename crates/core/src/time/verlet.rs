//! Passes of fixed Verlet steps.

use super::leapfrog::{BATCH, Leapfrog, Pace};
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
        let pace = Pace { step: self.0, averages_load: false, is_last: true };
        Ok((pass(scales, system, pace, times, monitor)?, Estimate::default()))
    }
}

/// The readings at `times`, from steps at a `pace`.
pub fn pass(
    scales: &Scales,
    system: &mut System,
    pace: Pace,
    times: &[f64],
    monitor: &mut Monitor,
) -> Result<Vec<Reading>> {
    let step = pace.step;
    let mut record = Record::of_steps(times, system);
    let last = record.last_iterate(step);
    let mut leapfrog = Leapfrog::new(scales, system, pace, last);
    monitor.resume(system, &mut record, &mut |archive| leapfrog.transfer(archive))?;
    let gap = (last / CHECKS).clamp(if system.layout.len > LARGE_GRID { BATCH } else { 1 }, LONGEST_GAP);
    while leapfrog.next <= last {
        let checked = leapfrog.next.next_multiple_of(gap).min(last);
        // The wave that an initial velocity makes may be at its largest within a few steps.
        let checked = if scales.has_large_fields { checked.min(leapfrog.next.next_power_of_two()) } else { checked };
        while leapfrog.next <= checked {
            let batch = leapfrog.next..=checked.min(leapfrog.next + leapfrog.longest_batch() - 1);
            let measured = batch.clone().find(|&index| record.needs_energy(index, step));
            let end = measured.unwrap_or(*batch.end());
            leapfrog.advance(system, end, measured.is_some(), &mut record, monitor)?;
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
