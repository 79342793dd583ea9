//! A range, cut at a function's breaks, so that samples on each piece show all of the function.

use super::quadrature::gauss;

/// Gauss points that integrate a function on one piece. The number is even, so that none is the
/// centre, where a formula is likeliest to be 0/0.
const POINTS: usize = 20;

/// The pieces between a function's breaks. Not part of the stable interface.
#[derive(Clone, Debug, PartialEq)]
pub struct Pieces {
    /// Rising, from the start of the range to its end.
    edges: Vec<f64>,
}

impl Pieces {
    /// Cuts the range from `start` to `end` at those of the `breaks` that lie in it.
    pub fn new([start, end]: [f64; 2], mut breaks: Vec<f64>) -> Self {
        breaks.retain(|place| (start..=end).contains(place));
        breaks.sort_by(f64::total_cmp);
        Self { edges: [vec![start], breaks, vec![end]].concat() }
    }

    /// The places where two pieces meet.
    pub fn breaks(&self) -> &[f64] {
        &self.edges[1..self.edges.len() - 1]
    }

    /// The start and the end of the range.
    pub fn range(&self) -> [f64; 2] {
        [self.edges[0], self.edges[self.edges.len() - 1]]
    }

    /// The pieces that are shorter than `length`. A range with no breaks has none.
    pub fn shorter_than(&self, length: f64) -> impl Iterator<Item = [f64; 2]> {
        let pieces = self.edges.windows(2).map(|pair| [pair[0], pair[1]]);
        pieces.filter(move |[start, end]| end - start < length && self.edges.len() > 2)
    }

    /// Whether any piece is shorter than `length`.
    pub fn has_shorter_than(&self, length: f64) -> bool {
        self.shorter_than(length).next().is_some()
    }

    /// So many `points` on each piece that is shorter than `length`, each with its piece's length.
    pub fn probes(&self, length: f64, points: usize) -> Vec<(f64, f64)> {
        let on_piece =
            |[start, end]: [f64; 2]| gauss(points).iter().map(move |(s, _)| (start + s * (end - start), end - start));
        self.shorter_than(length).flat_map(on_piece).collect()
    }

    /// The ends of the pieces that are shorter than `length`, rising and at least `apart`.
    pub fn stops(&self, length: f64, apart: f64) -> Vec<f64> {
        let mut stops: Vec<f64> = self.shorter_than(length).flatten().collect();
        stops.dedup_by(|later, earlier| *later - *earlier <= apart);
        stops
    }

    /// The parts into which the breaks cut the interval from `start` to `end`.
    pub fn cut(&self, [start, end]: [f64; 2]) -> impl DoubleEndedIterator<Item = [f64; 2]> {
        let breaks = self.breaks();
        let first = breaks.partition_point(|&place| place <= start);
        let inner = &breaks[first..breaks.partition_point(|&place| place < end).max(first)];
        let part = move |i: usize| [if i == 0 { start } else { inner[i - 1] }, inner.get(i).copied().unwrap_or(end)];
        (0..=inner.len()).map(part).filter(|[from, to]| from < to)
    }

    /// Rising points with their weights, which integrate the function over an `interval`.
    pub fn rule(&self, interval: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
        let on_part =
            |[from, to]: [f64; 2]| gauss(POINTS).iter().map(move |(s, w)| (from + s * (to - from), w * (to - from)));
        self.cut(interval).flat_map(on_part)
    }
}
