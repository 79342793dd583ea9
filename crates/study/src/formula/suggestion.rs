//! Guessing the word that a user meant.

/// The one of `known` that `word` is most likely a slip for, if any is close.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// No slip is this long, and distances take quadratic time.
    const LONGEST: usize = 64;
    let word = Some(word).filter(|word| word.len() <= LONGEST)?.to_lowercase();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let abbreviates =
            word.len().min(candidate.len()) >= 3 && (candidate.starts_with(&word) || word.starts_with(&candidate));
        let edits = strsim::osa_distance(&word, &candidate);
        (abbreviates || 3 * edits <= word.chars().count().max(candidate.chars().count())).then_some(edits)
    };
    let close = known
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST)
        .filter_map(|candidate| Some((distance(candidate)?, candidate)));
    close.min_by_key(|pair| pair.0).map(|pair| pair.1)
}
