//! Some of a field's entries.

use std::ops::Range;

/// Entries in rising runs. Values that belong to them are stored one after another, each at its *place*.
#[derive(Clone, Debug, Default)]
pub struct Runs(Vec<(Range<usize>, usize)>);

impl Runs {
    /// Adds some `entries`, which do not start before the last run does.
    pub fn push(&mut self, entries: Range<usize>) {
        match self.0.last_mut() {
            Some((last, _)) if entries.start <= last.end => last.end = last.end.max(entries.end),
            _ if entries.is_empty() => {}
            _ => self.0.push((entries, self.len())),
        }
    }

    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |(entries, place)| place + entries.len())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of entries before `entry`, which is its place if it is one of them.
    pub fn place(&self, entry: usize) -> usize {
        let run = self.0.get(self.0.partition_point(|run| run.0.end <= entry));
        run.map_or(self.len(), |(entries, place)| place + entry.saturating_sub(entries.start))
    }

    /// The runs `among` some entries, each with its places.
    #[inline]
    pub fn among(&self, among: Range<usize>) -> impl Iterator<Item = [Range<usize>; 2]> {
        let runs = &self.0[self.0.partition_point(|run| run.0.end <= among.start)..];
        runs.iter().take_while(move |run| run.0.start < among.end).map(move |(entries, place)| {
            let from = entries.start.max(among.start);
            let to = entries.end.min(among.end);
            [from..to, place + from - entries.start..place + to - entries.start]
        })
    }

    /// Every run, with its places.
    pub fn iter(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        self.among(0..usize::MAX)
    }
}

impl From<Range<usize>> for Runs {
    fn from(entries: Range<usize>) -> Self {
        std::iter::once(entries).collect()
    }
}

/// The ranges may come in any order, and overlap.
impl FromIterator<Range<usize>> for Runs {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut ranges = Vec::from_iter(ranges);
        let mut runs = Self::default();
        ranges.sort_by_key(|range| range.start);
        ranges.into_iter().for_each(|range| runs.push(range));
        runs
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_count_the_entries() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let ranges: Vec<_> = (0..8).map(|_| random.usize(..60)).map(|start| start..start + start % 7).collect();
            let entries: Vec<usize> =
                (0..70).filter(|entry| ranges.iter().any(|range| range.contains(entry))).collect();
            let runs: Runs = ranges.into_iter().collect();
            assert!((0..70).all(|entry| runs.place(entry) == entries.partition_point(|&other| other < entry)));
            let pairs = runs.among(20..45).flat_map(|[entries, places]| places.zip(entries));
            assert!(pairs.eq(entries.iter().copied().enumerate().filter(|pair| (20..45).contains(&pair.1))));
        }
    }
}
