//! Whether two sets of results agree, within what another machine changes in them.

mod deviation;
mod folders;
mod frames;
mod quantity;
mod rows;
mod scales;
mod stored;
mod study;
mod table;
mod tolerance;

pub use self::deviation::Deviation;
pub use self::folders::folders;
pub use self::stored::{Source, Stored};
pub use self::study::study;

/// What sets the new results of one study apart from the old ones.
#[derive(Default)]
pub struct Comparison {
    /// The results that do not agree, in words.
    pub differences: Vec<String>,
    /// The files that are on record, but are missing or cannot be read.
    pub faults: Vec<String>,
    /// What has changed without being a result: an added column, the wording, or the experiment.
    pub notes: Vec<String>,
    /// The number that has used up the most of its tolerance, if any has moved at all.
    pub largest: Option<Deviation>,
}

impl Comparison {
    /// A comparison that has found only this `difference`.
    pub fn differing(difference: String) -> Self {
        Self { differences: vec![difference], ..Self::default() }
    }

    /// Whether every result was compared, and is within its tolerance.
    pub fn agrees(&self) -> bool {
        self.differences.is_empty() && self.faults.is_empty()
    }

    /// Keeps a `deviation` if it is the largest so far.
    fn weigh(&mut self, deviation: Deviation) {
        if deviation.change.excess() > self.largest.as_ref().map_or(0.0, |largest| largest.change.excess()) {
            self.largest = Some(deviation);
        }
    }
}

/// The deviation that has used up the most of its tolerance, with the name of its study.
pub fn largest<'a>(comparisons: impl Iterator<Item = (&'a str, &'a Comparison)>) -> Option<(&'a str, &'a Deviation)> {
    let deviations = comparisons.filter_map(|(name, comparison)| Some((name, comparison.largest.as_ref()?)));
    deviations.max_by(|a, b| a.1.change.excess().total_cmp(&b.1.change.excess()))
}
