//! Comparing the VTK files of a study, one pair at a time.

use std::collections::BTreeMap;

use super::deviation::{Change, Tolerance, distance, peak};
use super::quantity::Quantity;
use super::scales::{FramePeaks, Scales};
use super::stored::Pair;
use super::tolerance::{FIELD, INPUT};
use super::{Comparison, Deviation, Stored};
use crate::render::numbers::short;
use crate::render::vtk::{Frame, Lattice};

/// What is kept of one array, over all frames. It is judged at the end, when its scale is known.
#[derive(Default)]
struct Extremes {
    peak: f64,
    /// The value that has moved most, and where it is.
    old: f64,
    new: f64,
    place: String,
}

/// The frames that have been compared so far.
#[derive(Default)]
pub struct Frames {
    arrays: BTreeMap<String, Extremes>,
    /// The files whose two sides have other times or nodes, or lack an array.
    mismatched: Vec<String>,
}

impl Frames {
    /// Compares the two sides of a `file`.
    pub fn add(&mut self, file: &str, sides: Pair<Stored>, comparison: &mut Comparison) {
        let frames = match sides.parse(file, Frame::parse) {
            Ok(frames) => frames,
            Err(fault) => return comparison.faults.push(fault),
        };
        if !has_same_layout(&frames) {
            return self.mismatched.push(file.to_owned());
        }
        for (name, old) in &frames.old.arrays {
            let new = frames.new.arrays.get(name).into_iter().flatten();
            let extremes = self.arrays.entry(name.clone()).or_default();
            extremes.peak = extremes.peak.max(peak(old.iter().copied()));

            let changes = old.iter().zip(new).enumerate();
            let furthest = changes.max_by(|(_, a), (_, b)| distance(*a.0, *a.1).total_cmp(&distance(*b.0, *b.1)));
            let Some((index, (&old_value, &new_value))) = furthest else { continue };
            if distance(old_value, new_value) > distance(extremes.old, extremes.new) {
                let [x, y] = frames.old.place(index, old.len()).map(short);
                extremes.old = old_value;
                extremes.new = new_value;
                extremes.place = format!("`{name}` in {file} at t = {}, x = {x}, y = {y}", short(frames.old.time));
            }
        }
    }

    /// The largest magnitudes in the old frames.
    pub fn peaks(&self) -> FramePeaks {
        let peak_of = |name: &str| self.arrays.get(name).map_or(0.0, |extremes| extremes.peak);
        FramePeaks { displacement: peak_of("displacement"), velocity: peak_of("velocity") }
    }

    /// Tells the `comparison` how far each array has moved.
    pub fn judge(self, scales: &Scales, comparison: &mut Comparison) {
        if let Some(first) = self.mismatched.first() {
            let others = self.mismatched.len() - 1;
            let others = if others > 0 { format!("; likewise {others} more") } else { String::new() };
            comparison
                .differences
                .push(format!("the new {first} has another time, other nodes or fewer arrays{others}"));
        }
        for (name, Extremes { peak, old, new, place }) in self.arrays {
            let tolerance = Quantity::of(&name).field_tolerance(scales);
            let tolerance = tolerance.unwrap_or(Tolerance::share_of(FIELD, peak, "the array's largest"));
            let deviation = Deviation { place, change: Change { old, new, tolerance } };
            if !deviation.change.agrees() {
                comparison.differences.push(deviation.to_string());
            }
            comparison.weigh(deviation);
        }
    }
}

/// Whether the new frame has the time, the nodes and the arrays of the old one.
fn has_same_layout(Pair { old, new }: &Pair<Frame>) -> bool {
    let is_close = |old: f64, new: f64, size: f64| distance(old, new) <= INPUT * size;
    let Lattice { origin, spacing, counts } = old.lattice;
    let is_same_axis = |axis: usize| {
        let size = origin[axis].abs() + spacing * counts[axis] as f64;
        counts[axis] == new.lattice.counts[axis] && is_close(origin[axis], new.lattice.origin[axis], size)
    };
    let has_array = |(name, values): (&String, &Vec<f64>)| new.arrays.get(name).map(Vec::len) == Some(values.len());
    is_close(old.time, new.time, old.time.abs())
        && is_close(spacing, new.lattice.spacing, spacing)
        && (0..2).all(is_same_axis)
        && old.arrays.iter().all(has_array)
}
