//! Where a value is in an experiment file.

use std::fmt;
use std::sync::Arc;

/// YAML's key for merging one map into another.
pub(super) const MERGE: &str = "<<";

/// The way from the root to a node: each step's index, with its key if it is in a map.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place(pub Vec<(usize, Option<Arc<str>>)>);

impl Place {
    pub(super) fn child(&self, index: usize, key: Option<&str>) -> Self {
        Self(self.0.iter().cloned().chain([(index, key.map(Arc::from))]).collect())
    }

    /// The keys along the way.
    pub(super) fn keys(&self) -> Vec<&str> {
        self.0.iter().filter_map(|step| step.1.as_deref()).filter(|key| *key != MERGE).collect()
    }

    /// Whether the value here is free text, which stays as it was typed even if it looks like a number.
    pub(super) fn holds_free_text(&self) -> bool {
        matches!(self.keys()[..], ["title" | "description"] | ["studies", _, "published", "source"])
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(depth, (index, key))| match key.as_deref() {
            Some(MERGE) => Ok(()),
            Some(key) => write!(f, "{}{key}", if depth == 0 { "" } else { "." }),
            None => write!(f, "[{index}]"),
        })
    }
}
