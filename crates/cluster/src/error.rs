//! Why a campaign could not be opened, run or served.

use std::fmt::Display;
use std::io;
use std::path::Path;

use spansweep_network::wording::steers;

/// The result of this crate's operations.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with a message that says what to do about it.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    input: bool,
}

impl Error {
    /// Whether the user's input or usage is at fault, and not the run.
    pub fn is_input(&self) -> bool {
        self.input
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            input: true,
        }
    }

    pub(crate) fn run(message: impl Display) -> Self {
        Self {
            message: message.to_string(),
            input: false,
        }
    }

    /// A failure to do something, such as `write`, to a file.
    pub(crate) fn file(verb: &str, path: &Path, error: io::Error) -> Self {
        use io::ErrorKind::*;
        let input = matches!(
            error.kind(),
            NotFound
                | NotADirectory
                | IsADirectory
                | AlreadyExists
                | PermissionDenied
                | InvalidData
        );
        let message = format!("cannot {verb} {}: {error}", path.display());
        Self { message, input }
    }
}

/// An error and its sources on one line, without repeats.
pub(crate) fn chain(error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |error| error.source()) {
        let source = source.to_string();
        if !text.contains(&source) {
            text = format!("{text}: {source}");
        }
    }
    text
}

/// A peer's text as one line of bounded length.
pub(crate) fn one_line(text: &str, limit: usize) -> String {
    let chars = text.trim().chars().take(limit);
    chars.map(|c| if steers(c) { ' ' } else { c }).collect()
}
