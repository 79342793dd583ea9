//! The order in which a stepper's stages visit a grid that is too large for the cache.
//!
//! A stage reaches only so many nodes, so a tile can go through several stages while it is in the
//! cache. Each stage's cuts lie its reach before the last one's. So the nodes that it reads are up
//! to date, and those that the next tile needs are not overwritten. Each node sees the same
//! operations in the same order, so tiles change no digit. Everything else sees only segments.

use std::ops::Range;

use crate::space::{Layout, Locality};

/// The bytes that a pass may keep in use.
pub const CACHE: usize = 16 << 20;
/// A pass takes at most this many stages, which leaves little of the memory's cost.
const MOST_STAGES: usize = 48;
/// Where some of one reach's work is repeated, a tile is at least this many reaches wide. It takes this small a share
/// of the cache if it can, so that it fits a nearer one, and holds about so many bytes for each value of a field.
const LEAST_REACHES: usize = 16;
const TILES_IN_CACHE: usize = 16;
const FIELD_BYTES: usize = 16 * size_of::<f64>();
/// Otherwise it takes at most so many bytes if it can.
const TILE_BYTES: usize = 1 << 19;

/// What a stepper's stages do, in a cycle.
#[derive(Clone, Copy, Debug)]
pub struct Cycle<'a> {
    pub stages: &'a [Reach],
    /// The fields that they work on.
    pub fields: usize,
}

/// How far a stage reads what earlier ones wrote, or overwrites what they read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Bonds,
    NextRow,
}

/// The nodes that a thread takes through some stages. From one stage to the next, each end moves inwards by the
/// stage's reach (1), stays (0), or moves outwards (−1).
#[derive(Clone, Debug)]
pub struct Region {
    pub nodes: Range<usize>,
    pub slopes: [isize; 2],
    /// For each end, the sum of the reaches for which it waits before it starts to move.
    pub delays: [usize; 2],
}

/// How passes cut the grid.
#[derive(Clone, Copy, Debug)]
pub struct Tiling<'a> {
    cycle: Cycle<'a>,
    /// The reach of a bond, and of the next row, in nodes.
    pub reach: usize,
    row_len: usize,
    /// The most stages that a tile goes through at once, and its nodes. If the grid is not cut, they are 1 and all.
    depth: usize,
    width: usize,
}

impl<'a> Tiling<'a> {
    /// For a system with some `locality`, and a `cache` of so many bytes. The grid is cut only if that can help.
    pub fn new(layout: Layout, locality: Option<Locality>, cycle: Cycle<'a>, cache: usize) -> Self {
        let Layout { len, parts, row_len } = layout;
        let reach = locality.map_or(len, |locality| locality.reach.max(1).next_multiple_of(row_len));
        let whole = Self { cycle, reach, row_len, depth: 1, width: len };
        let Some(Locality { bytes, repeats_work, least_rows, .. }) = locality else { return whole };
        let node_bytes = bytes + parts * if repeats_work { FIELD_BYTES } else { size_of::<f64>() * cycle.fields };
        let held = cache / node_bytes;
        let (width, is_worthwhile) = match repeats_work {
            true => ((held / TILES_IN_CACHE).max(LEAST_REACHES * reach), 2 * len > held),
            false => ((TILE_BYTES.min(cache / 4) / node_bytes).max(least_rows * row_len), true),
        };
        let depth = whole.stages_within(held.saturating_sub(width));
        let width = width.next_multiple_of(row_len);
        let is_worthwhile = is_worthwhile && (depth > cycle.stages.len() || !repeats_work);
        if is_worthwhile { Self { depth: depth.max(cycle.stages.len()), width, ..whole } } else { whole }
    }

    /// Whether it cuts a grid of `len` nodes.
    pub fn cuts(self, len: usize) -> bool {
        self.width < len
    }

    /// The sum of the reaches of some `stages`.
    pub fn lag(self, stages: Range<usize>) -> usize {
        let reaches = stages.map(|stage| self.cycle.stages[stage % self.cycle.stages.len()]);
        reaches.map(|reach| if reach == Reach::Bonds { self.reach } else { self.row_len }).sum()
    }

    /// The most stages, in whole cycles, that together reach no further than so many `nodes`.
    pub fn stages_within(self, nodes: usize) -> usize {
        let period = self.cycle.stages.len();
        (nodes / self.lag(0..period) * period).min(MOST_STAGES)
    }

    /// Calls `visit` with each of some `stages` and with nodes that cover its part of a `region`, in an order that is
    /// safe.
    pub fn sweep(self, region: &Region, stages: Range<usize>, mut visit: impl FnMut(usize, Range<usize>)) {
        let bounds = |lag: usize| {
            let [from, to] = [0, 1].map(|end| region.slopes[end] * lag.saturating_sub(region.delays[end]) as isize);
            region.nodes.start.wrapping_add_signed(from)..region.nodes.end.wrapping_add_signed(-to)
        };
        for pass in stages.clone().step_by(self.depth).map(|first| first..stages.end.min(first + self.depth)) {
            let before = self.lag(stages.start..pass.start);
            let after = self.lag(stages.start..pass.end);
            let widest = bounds(if region.slopes.contains(&-1) { after } else { before });
            // No cut comes within reach of an end, where a boundary may fill in ghosts.
            let cuts = widest.len().saturating_sub(after - before + 2 * self.reach) / self.width;
            for tile in 0..=cuts {
                let mut lag = before;
                for stage in pass.clone() {
                    lag += self.lag(stage..stage + 1);
                    let own = bounds(lag);
                    let cut = |number: usize| widest.start + number * self.width + after - lag;
                    let from = if tile == 0 { own.start } else { cut(tile).max(own.start) };
                    let to = if tile == cuts { own.end } else { cut(tile + 1).min(own.end) };
                    if from < to {
                        visit(stage, from..to);
                    }
                }
            }
        }
    }
}
