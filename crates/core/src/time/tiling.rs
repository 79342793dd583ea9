//! The order in which a stepper's stages visit a grid that is too large for the cache.
//!
//! A stage reaches only so many nodes, so a tile can go through several stages while it is in the
//! cache. Each stage's cuts lie one reach before the last one's. So the nodes that it reads are up
//! to date, and those that the next tile needs are not overwritten. Each node sees the same
//! operations in the same order, so tiles change no digit. Everything else sees only segments.

use std::ops::Range;

use crate::space::{Layout, Locality, Segment};

/// The bytes that a pass may keep in use.
pub const CACHE: usize = 16 << 20;
/// A tile takes this small a share of those bytes if it can, so that it fits a nearer cache.
const TILES_IN_CACHE: usize = 16;
/// A pass takes at most this many stages, which leaves little of the memory's cost.
const MOST_STAGES: usize = 32;
/// A tile is at least this many reaches wide, since some of one reach's work is repeated.
const LEAST_REACHES: usize = 16;
/// About the bytes that a stepper holds for each value of a field.
const FIELD_BYTES: usize = 16 * size_of::<f64>();

/// How passes cut the grid.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    /// The most stages in one pass.
    stages: usize,
    reach: usize,
    width: usize,
    cuts: usize,
    len: usize,
}

impl Tiling {
    /// For an operator with some `locality`, a boundary that reads so many bytes a node, and a
    /// `cache` of so many bytes. The grid is cut only if that can help.
    pub fn new(layout: Layout, locality: Option<Locality>, boundary_bytes: Option<usize>, cache: usize) -> Self {
        let whole = Self { stages: 1, reach: 0, width: 0, cuts: 0, len: layout.len };
        let Some((Locality { reach, bytes }, boundary_bytes)) = locality.zip(boundary_bytes) else { return whole };
        let reach = reach.max(1).next_multiple_of(layout.row_len);
        let held = cache / (bytes + boundary_bytes + FIELD_BYTES * layout.parts);
        let width = (held / TILES_IN_CACHE).max(LEAST_REACHES * reach).next_multiple_of(layout.row_len);
        let stages = (held.saturating_sub(width) / reach).min(MOST_STAGES);
        let cuts = layout.len.saturating_sub(reach * (stages + 2)) / width;
        if stages > 2 && cuts > 0 && 2 * layout.len > held {
            Self { stages, reach, width, cuts, ..whole }
        } else {
            whole
        }
    }

    /// Each of some `stages` with segments that cover the grid, in an order that is safe. A stage may
    /// read, within reach, what earlier stages wrote; it may not overwrite what it reads of other nodes.
    pub fn sweep(self, stages: Range<usize>) -> impl Iterator<Item = (usize, Segment)> {
        let passes = stages.clone().step_by(self.stages).map(move |first| first..stages.end.min(first + self.stages));
        passes.flat_map(move |pass| {
            (0..=self.cuts).flat_map(move |tile| {
                pass.clone().enumerate().map(move |(taken, stage)| {
                    let cut = |number: usize| number * self.width + self.reach * (self.stages - taken);
                    let (from, to) = (
                        if tile == 0 { 0 } else { cut(tile) },
                        if tile < self.cuts { cut(tile + 1) } else { self.len },
                    );
                    (stage, Segment::new(from..to, self.len))
                })
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_never_cut_and_every_neighbour_is_up_to_date() {
        let layout = Layout { len: 7 * 400, parts: 1, row_len: 7 };
        let tiling = Tiling::new(layout, Some(Locality { reach: 10, bytes: 0 }), Some(0), 400 * FIELD_BYTES);
        assert!(tiling.cuts > 2);
        let mut done = vec![0_usize; layout.len];
        for (stage, segment) in tiling.sweep(0..50) {
            assert!(segment.start % 7 == 0 && segment.end % 7 == 0);
            let reached = &done[segment.start.saturating_sub(10)..layout.len.min(segment.end + 10)];
            assert!(reached.iter().all(|&count| count == stage || count == stage + 1));
            segment.nodes().for_each(|node| done[node] += 1);
        }
        assert!(done.iter().all(|&count| count == 50));
    }
}
