//! The order in which steps visit a grid that is too large for the cache.
//!
//! A step reaches only one span of nodes, so a tile can take several steps while it is in the
//! cache. Each step's cuts lie a little further from the centre than the last one's. So the
//! nodes that it reads are up to date, and those that the next tile needs are not overwritten.
//! Each node sees the same operations in the same order, so tiles change no digit.

use std::ops::Range;

use crate::discretization::tile::Tile;

/// The bytes that a pass may keep in use.
pub const CACHE: usize = 16 << 20;
/// A tile takes this small a share of those bytes if it can, so that it fits a nearer cache.
const TILES_IN_CACHE: usize = 16;
/// A pass takes at most this many steps, which leaves little of the memory's cost.
pub const MOST_STEPS: usize = 16;
/// A tile is at least this many spans wide, since the memory's force repeats one span's work.
const LEAST_SPANS: usize = 16;

/// How passes cut the grid.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    /// The most steps in one pass.
    pub steps: usize,
    /// How far a bond reaches.
    pub span: usize,
    width: usize,
    cuts: usize,
    len: usize,
}

impl Sweep {
    /// One step at a time, over all `len` nodes.
    pub fn whole(len: usize) -> Self {
        Self { steps: 1, span: 0, width: 0, cuts: 0, len }
    }

    /// For a cache that holds so many `rows`. Tiles are used only if they can help.
    pub fn new(len: usize, span: usize, rows: usize) -> Self {
        let (span, centre) = (span.max(1), len / 2);
        let width = (rows / TILES_IN_CACHE).max(LEAST_SPANS * span);
        let steps = (rows.saturating_sub(width) / (2 * span)).min(MOST_STEPS);
        let cuts = centre.saturating_sub(2 * span * (steps + 1)) / width;
        let helps = steps > 1 && cuts > 0 && (centre > rows || width == rows / TILES_IN_CACHE);
        if helps { Self { steps, span, width, cuts, len } } else { Self::whole(len) }
    }

    /// One pass of some `steps`: each of them with each tile, in an order that is safe. The cuts
    /// recede by two spans a step, as Verlet's drift runs one span [ahead](Tile::ahead).
    pub fn pass(self, steps: Range<usize>) -> impl Iterator<Item = (usize, Tile)> {
        (0..=self.cuts).flat_map(move |tile| {
            steps.clone().enumerate().map(move |(taken, step)| {
                let cut = |number: usize| number * self.width + 2 * self.span * (self.steps - taken);
                let from = if tile == 0 { 0 } else { cut(tile) };
                (step, Tile::new(from, (tile < self.cuts).then(|| cut(tile + 1)), self.len))
            })
        })
    }
}
