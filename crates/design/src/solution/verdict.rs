//! Whether a span is worth keeping.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What is known of the designs that keep one span, or of those that drop it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alternative {
    /// The cost of the best such design that has passed the verifier.
    pub cost: Option<u64>,
    /// No such design costs less. `None` means that there is no such design at all.
    pub lower_bound: Option<u64>,
}

/// The best design with a span, beside the best without it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpanVerdict {
    /// The designs in which the span is not eliminated.
    pub kept: Alternative,
    /// Those in which it is.
    pub dropped: Alternative,
}

/// What the costs and bounds of a [`SpanVerdict`] prove.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every optimal design keeps the span.
    Keep,
    /// Every optimal design drops it.
    Drop,
    /// Some optimal designs keep it, and some drop it.
    Either,
    /// None of those is proved.
    Open,
}

impl Alternative {
    /// Whether the least cost is known, or that there is no such design.
    pub fn is_proved(self) -> bool {
        self.cost == self.lower_bound
    }

    fn beats(self, other: Self) -> bool {
        (self.cost).is_some_and(|cost| other.lower_bound.is_none_or(|bound| bound > cost))
    }
}

impl SpanVerdict {
    /// What the four figures prove.
    pub fn verdict(self) -> Verdict {
        if self.kept.beats(self.dropped) {
            Verdict::Keep
        } else if self.dropped.beats(self.kept) {
            Verdict::Drop
        } else if self.kept == self.dropped && self.kept.is_proved() {
            Verdict::Either
        } else {
            Verdict::Open
        }
    }
}

impl Verdict {
    /// The name in results.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Keep => "keep",
            Self::Drop => "drop",
            Self::Either => "either",
            Self::Open => "open",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}
