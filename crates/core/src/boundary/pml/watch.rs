//! Watching the field in the layer during a run.
//!
//! A sound layer holds only what has lately entered it, attenuated to each depth, and the
//! echo of that from the wall. Anything more has grown there.

use std::io;

use super::design::Design;
use super::lags::{ByProbeAndLag, LAGS, lag_index};
use crate::boundary::Watch;
use crate::checkpoint::Archive;
use crate::space::line::grid::Grid;
use crate::{Error, Estimate, Layer, Result, peak};

/// A sound field stays under this many times its expected size.
const HEADROOM: f64 = 2.0;
/// A field this far above what the whole wave could leave, relative to it, ends the run.
const GROWTH: f64 = 1e-3;
/// Smaller growth is looked for where the layer lets at most this share of a wave through.
const DEEP: f64 = 1e-2;
/// The entrance is the part of the grid within this share of the thickness of the domain's end.
const ENTRANCE: f64 = 0.1;
/// What entered is remembered for so many spans of time, each a quarter of a wave's passage.
const SPANS: usize = 6;
/// The wave has passed once what enters is under this share of the most that ever did.
const PASSED: f64 = 0.25;
/// Growth radiates back into the domain at up to about this many times its size.
const RADIATION: f64 = 3.0;

pub struct GrowthWatch {
    grid: Grid,
    layer: Layer,
    design: Design,
    /// Whether the echo from the wall can return in time.
    hears_echo: bool,
    /// The share of a wave that the layer lets through to each node, and to the wall.
    envelope: Vec<f64>,
    at_wall: f64,
    /// The share that each node really saw while the wave was passing. Long bonds carry more
    /// than the envelope deep into the layer.
    seen: Vec<f64>,
    entrance: Vec<usize>,
    most_entered: f64,
    /// The time that the slower of the two media's long waves takes to cross the layer.
    passage: f64,
    /// A ring of spans of time: each one's number, and the largest field at the entrance in it.
    entered: [(usize, f64); SPANS],
    /// For each of [`LAGS`] parts of the run, the largest field at each node.
    peaks: [Vec<f64>; LAGS],
    final_time: f64,
    /// How much growth too small to end the run may have changed the field in the domain.
    growth: f64,
}

impl GrowthWatch {
    /// `speeds` are the least and the largest long-wave speed in the layers.
    pub fn new(grid: &Grid, layer: &Layer, design: &Design, speeds: [f64; 2], final_time: f64) -> Self {
        let near = (ENTRANCE * layer.thickness()).max(grid.spacing);
        Self {
            grid: *grid,
            layer: layer.clone(),
            design: design.clone(),
            hears_echo: speeds[1] * final_time > 2.0 * layer.thickness(),
            envelope: (0..grid.len()).map(|node| layer.attenuation(grid.depth(node), speeds[1])).collect(),
            at_wall: layer.attenuation(layer.thickness(), speeds[1]),
            entrance: (0..grid.len()).filter(|&node| grid.depth(node).abs() <= near).collect(),
            seen: vec![0.0; grid.len()],
            most_entered: 0.0,
            passage: layer.thickness() / speeds[0],
            entered: [(0, 0.0); SPANS],
            peaks: std::array::from_fn(|_| vec![0.0; grid.len()]),
            final_time,
            growth: 0.0,
        }
    }

    /// The largest field at the entrance, now or in the last few spans of time.
    fn lately_entered(&mut self, time: f64, q: &[f64]) -> f64 {
        let span = (4.0 * time / self.passage) as usize;
        let slot = &mut self.entered[span % SPANS];
        let earlier = if slot.0 == span { slot.1 } else { 0.0 };
        *slot = (span, self.entrance.iter().fold(earlier, |most, &node| most.max(q[node].abs())));
        self.entered.iter().filter(|slot| slot.0.abs_diff(span) < SPANS).map(|slot| slot.1).fold(0.0, f64::max)
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        self.peaks.iter_mut().chain([&mut self.seen]).try_for_each(|values| archive.values(values))?;
        for (span, largest) in &mut self.entered {
            archive.count(span)?;
            archive.value(largest)?;
        }
        archive.value(&mut self.most_entered)?;
        archive.value(&mut self.growth)
    }

    fn observe_part(&mut self, time: f64, q: &[f64], amplitude: f64) -> Result<()> {
        let part = lag_index(time, self.final_time);
        let entered = self.lately_entered(time, q);
        self.most_entered = self.most_entered.max(entered);
        let passed = entered < PASSED * self.most_entered;
        for (node, ((value, &share), peak)) in
            q.iter().map(|q| q.abs()).zip(&self.envelope).zip(&mut self.peaks[part]).enumerate()
        {
            *peak = peak.max(value);
            if value > (HEADROOM * share + GROWTH) * amplitude && amplitude > 0.0 {
                let evidence = format!(
                    "at t = {time:.4} the field at x = {:.4} is {:.1e} of the wave, where the layer should have cut it to {share:.1e}",
                    self.grid.position(node as f64),
                    value / amplitude
                );
                return Err(Error::LayerGrowth { evidence });
            } else if !passed && entered > 0.0 {
                self.seen[node] = self.seen[node].max(value / entered.max(PASSED * amplitude));
            } else if share < DEEP {
                let echo = amplitude * self.at_wall * (self.at_wall / share.max(f64::MIN_POSITIVE));
                self.growth =
                    self.growth.max(RADIATION * (value - HEADROOM * (entered * share.max(self.seen[node]) + echo)));
            }
        }
        Ok(())
    }

    /// The largest displacement from `depth` on, up to the end of each part of the run.
    fn field_from(&self, depth: f64) -> [f64; LAGS] {
        let deeper: Vec<usize> =
            (0..self.grid.len()).filter(|&node| self.grid.depth(node) >= depth - self.grid.spacing).collect();
        let mut largest = 0.0_f64;
        self.peaks.each_ref().map(|peaks| {
            largest = deeper.iter().fold(largest, |largest, &node| largest.max(peaks[node]));
            largest
        })
    }
}

impl Watch for GrowthWatch {
    fn observe(&mut self, time: f64, q: &[f64], amplitude: f64) -> Result<()> {
        q.chunks_exact(self.grid.len()).try_for_each(|part| self.observe_part(time, part, amplitude))
    }

    /// Adds the errors of the layer, for the field that it really held.
    fn add_errors(&self, estimate: &mut Estimate) {
        estimate.growth = self.growth;
        let field = ByProbeAndLag(self.design.zones.iter().map(|zone| self.field_from(zone.1)).collect());
        if self.hears_echo {
            estimate.echo = self.at_wall.powi(2) * peak(&field.0[0]);
        }
        let field = field.times_sensitivity(&self.layer, self.final_time);
        estimate.contour = self.design.errors.effect(&field);
        estimate.rounding += self.design.rounding.effect(&field);
    }
}
