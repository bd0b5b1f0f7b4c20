//! The crate's errors.

use std::fmt;

/// Why a sweep, a price list or one of their networks is refused. The user must change it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct InputError(pub(crate) String);

/// Why stored or received bytes are not a plan, a job or a record.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// A later release wrote them.
    #[error("the {what} has format {found}, which needs a newer spansweep")]
    Newer {
        /// What was expected.
        what: &'static str,
        /// The format's number.
        found: u8,
    },
    /// They are damaged.
    #[error("the {what} is damaged: {cause}")]
    Damaged {
        /// What was expected.
        what: &'static str,
        /// What is wrong.
        cause: String,
    },
}

/// Why a record is no true answer to its job.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct CheckError(pub(crate) String);

/// The candidate that a mistyped word most likely meant.
pub(crate) fn similar_word<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let plain = |text: &str| text.to_lowercase().replace(['-', ' '], "_");
    let word = plain(word);
    let likeness = |candidate: &str| {
        let candidate = plain(candidate);
        let contained = word.len() > 3 && (candidate.contains(&word) || word.contains(&candidate));
        let bonus = if contained { 0.3 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&word, &candidate) + bonus
    };
    candidates
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, candidate)| candidate)
}

/// The nearest choice as a question, or else all of them.
pub(crate) fn advice(word: &str, choices: &[&str]) -> String {
    match similar_word(word, choices.iter().copied()) {
        Some(choice) => format!("did you mean `{choice}`?"),
        None => format!("the choices are {}", listed(choices)),
    }
}

/// The first few items, each in backquotes.
pub(crate) fn listed(items: &[impl fmt::Display]) -> String {
    const SHOWN: usize = 20;
    let shown: Vec<_> = items
        .iter()
        .take(SHOWN)
        .map(|item| format!("`{item}`"))
        .collect();
    shown.join(", ") + if items.len() > SHOWN { ", ..." } else { "" }
}
