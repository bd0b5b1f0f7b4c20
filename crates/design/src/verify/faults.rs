//! The conditions that a design breaks.

/// A condition that a design breaks.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Violation(String, Subject);

/// What a condition is about. Each number is a position in the network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The design as a whole.
    Design,
    /// How a demand is carried.
    Demand(usize),
    /// How the failure of a span is restored.
    Failure(usize),
    /// What a span carries and holds.
    Span(usize),
}

impl Violation {
    pub(crate) fn new(subject: Subject, message: String) -> Self {
        Self(message, subject)
    }

    /// What the condition is about.
    #[doc(hidden)]
    pub fn subject(&self) -> Subject {
        self.1
    }
}

/// The violations found so far.
pub(super) struct Faults {
    pub found: Vec<Violation>,
    pub most: usize,
}

/// The check need not, or cannot, go on.
pub(super) struct Enough;

impl Faults {
    pub fn add(&mut self, subject: Subject, message: String) -> Result<(), Enough> {
        self.found.push(Violation(message, subject));
        match self.found.len() < self.most {
            true => Ok(()),
            false => Err(Enough),
        }
    }
}

/// Notes a violation unless the condition holds, and gives whether it does.
macro_rules! ensure {
    ($faults:expr, $subject:expr, $holds:expr, $($message:tt)+) => {{
        let holds = $holds;
        if !holds {
            $faults.add($subject, format!($($message)+))?;
        }
        holds
    }};
}
pub(super) use ensure;
