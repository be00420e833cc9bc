//! Guessing what a misspelt word was meant to be.

/// The candidate that is closest to `word`, if one is close enough to suggest.
pub fn closest<T: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let allowed = (word.chars().count() / 3).min(3);
    let word = word.to_lowercase();
    let distance = |candidate: &str| {
        let is_comparable = candidate.len().abs_diff(word.len()) <= 2 * allowed;
        is_comparable
            .then(|| strsim::osa_distance(&word, &candidate.to_lowercase()))
            .filter(|distance| *distance <= allowed)
    };
    let scored = candidates.into_iter().filter_map(|candidate| Some((distance(candidate.as_ref())?, candidate)));
    scored.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}
