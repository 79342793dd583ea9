//! The propagator exp(tG) of the first-order system v′ = Gv, as a Chebyshev series:
//!
//! ```text
//! exp(tG) v₀ = J₀(ρt) v₀ + 2 Σ Jₖ(ρt) vₖ,    vₖ₊₁ = (2/ρ) G vₖ + vₖ₋₁.
//! ```
//!
//! With ρ just above the highest frequency, it takes little more than one product for each
//! radian of that frequency, and converges faster than any power. The iterates of a damped
//! system grow, so the series is restarted in windows. A source joins the state as a
//! polynomial on each window.

mod bessel;
mod propagator;
mod series;
mod source_window;
mod stages;
mod terms;

use self::propagator::{Course, Propagator};
use self::series::Series;
use super::{Effort, Monitor, Record, Scales, Stepper, System};
use crate::error::{Quantity, Reason};
use crate::space::Reading;
use crate::{Error, Estimate, Result};

/// The series converges so fast that it is cheap to take it this far below the scheme's
/// tolerance; and without a contour's error or a layer's reflection to hide behind, this far.
const SERIES_SHARE: f64 = 1e-2;
const BARE_SERIES_SHARE: f64 = 1e-6;
/// A rough load may take this many windows for each that was planned, for each node that a
/// moving jump might cross, and besides.
const WINDOW_ALLOWANCE: [f64; 3] = [100.0, 60.0, 1e4];
/// A stage of the load that lasts under this many gaps between samples gets a window of its own,
/// unless it is so small a share of the run that it is a jump.
const BRIEF: f64 = 4.0;
const INSTANTANEOUS: f64 = 1e-13;
/// A window builds all its frames at once. If the observer would reduce them, it builds only so
/// many that they hold about this many values.
pub const OPEN_VALUES: usize = 1 << 22;

pub struct Chebyshev;

impl Stepper for Chebyshev {
    fn describe(&self, _scales: &Scales) -> String {
        "Chebyshev series".to_owned()
    }

    fn effort(&self, scales: &Scales) -> Effort {
        let series = Series::new(scales, scales.duration);
        let steps = series.terms(scales.duration);
        Effort {
            steps,
            usual_pass: steps,
            longest_pass: steps,
            records: 2.0,
            iterates_a_frame: 0.6 * series.terms(series.window),
            weights_a_frame: series.most_terms() as f64,
            instants: steps.max(scales.duration / scales.crossing_time()),
        }
    }

    fn run(
        &self,
        scales: &Scales,
        system: &mut System,
        times: &[f64],
        monitor: &mut Monitor,
    ) -> Result<(Vec<Reading>, Estimate)> {
        if !system.pool.leader().force.is_linear() {
            return Err(Error::Unsupported(Reason::NonlinearForce.words()));
        }
        let series = Series::new(scales, scales.duration);
        let frame_len = 2 * system.layout.parts * system.observer.nodes().len() + series.most_terms();
        let most_frames = match system.observer.reduces() {
            // A frame at the end of a window is read from the state there, and takes no room.
            true if scales.has_large_fields => OPEN_VALUES / frame_len + 1,
            true => OPEN_VALUES.div_ceil(frame_len),
            false => times.len(),
        };
        // A series that cannot be broken into windows starts again from time 0 for each batch of frames.
        let batches = times.chunks(if series.is_unbroken { most_frames } else { times.len() });
        let passes = batches.len();
        let mut estimate = Estimate::default();
        for (pass, times) in batches.enumerate().skip(monitor.passes.done) {
            let mut record = Record::new(times, system);
            let series = if record.final_time() > 0.0 { Series::new(scales, record.final_time()) } else { series };
            // Each pass goes further than the last, so the work grows with the square of their number.
            monitor.shares = [pass, pass + 1].map(|done| (done as f64 / passes as f64).powi(2));
            let itinerary = Itinerary { series, most_frames, is_last: pass + 1 == passes };
            estimate = propagate(scales, itinerary, system, &mut record, monitor)?;
            monitor.passes.done += 1;
            monitor.passes.readings.push(record.readings);
        }
        Ok((monitor.passes.readings.drain(..).flatten().collect(), estimate))
    }
}

/// How one pass from time 0 is taken.
struct Itinerary {
    series: Series,
    /// The most frames in one window.
    most_frames: usize,
    /// Whether no other pass follows.
    is_last: bool,
}

/// Fills in `record`, window by window.
fn propagate(
    scales: &Scales,
    Itinerary { series, most_frames, is_last }: Itinerary,
    system: &mut System,
    record: &mut Record,
    monitor: &mut Monitor,
) -> Result<Estimate> {
    let times = record.times;
    let final_time = record.final_time();
    let gap = scales.crossing_time();
    let share = if scales.is_boundary_inexact { SERIES_SHARE } else { BARE_SERIES_SHARE };
    let tolerance = (share * scales.tolerance).max(system.noise());
    let instant = INSTANTANEOUS * final_time;
    let mut stops = system.load.as_ref().map_or(Vec::new(), |load| load.stages().stops(BRIEF * gap, instant));
    stops.extend(times.iter().skip(most_frames - 1).step_by(most_frames).filter(|_| !series.is_unbroken));
    stops.sort_by(f64::total_cmp);
    let [for_each_planned, for_each_node, besides] = WINDOW_ALLOWANCE;
    let loaded = system.loaded();
    let nodes = loaded.shapes.iter().map(|shape| shape.values.len()).sum::<usize>() + loaded.entries.len();
    let windows =
        for_each_planned * (final_time / series.window + stops.len() as f64) + for_each_node * nodes as f64 + besides;

    let mut propagator = Propagator::new(system, series, scales, is_last, monitor)?;
    if final_time == 0.0 {
        return propagator.record_start(record);
    }
    let cutoff = (tolerance * series.window / final_time.max(series.window)).max(f64::EPSILON);
    // Large fields are looked at only between windows. So they start short if an initial velocity has a wave to make.
    let starts_short = scales.has_large_fields && series.checks > 0 && propagator.is_moving();
    let length = if starts_short { 0.5 / series.rate } else { series.window };
    propagator.progress.course = Course { start: 0.0, length, windows_left: windows };
    propagator.resume(record, monitor)?;
    while record.readings.len() < times.len() {
        let Course { start, mut length, windows_left } = propagator.progress.course;
        if windows_left < 1.0 {
            return Err(Error::Unresolved { what: Quantity::Source.words() });
        }
        length = (2.0 * length).min(series.window);
        if start + length * (1.0 + 1e-6) > final_time {
            length = final_time - start;
        }
        let next_stop = stops[stops.partition_point(|&stop| stop <= start + instant)..].first();
        let stop = next_stop.copied().filter(|&stop| stop < final_time - instant).unwrap_or(final_time);
        let fitted = propagator.fit_load(start, length.min(stop - start), tolerance, gap)?;
        let end = if fitted == stop - start { stop } else { start + fitted };
        propagator.window([start, fitted, end], cutoff, record, monitor)?;
        let length = if end == stop { length } else { fitted };
        propagator.progress.course = Course { start: end, length, windows_left: windows_left - 1.0 };
        if end < final_time {
            propagator.save(record, monitor)?;
        }
    }
    Ok(propagator.progress.estimate)
}
