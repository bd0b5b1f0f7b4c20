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
    cause: Cause,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    Input,
    Run,
    /// Another coordinator holds the folder.
    InUse,
    /// The store does not hold what it should.
    Damage,
    /// A read of the store met a commit.
    Commit,
    /// Another process has kept the store locked.
    Locked,
}

impl Error {
    /// Whether the user's input or usage is at fault, and not the run.
    pub fn is_input(&self) -> bool {
        matches!(self.cause, Cause::Input | Cause::InUse)
    }

    pub(crate) fn cause(&self) -> Cause {
        self.cause
    }

    pub(crate) fn new(cause: Cause, message: impl Display) -> Self {
        let message = message.to_string();
        Self { message, cause }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(Cause::Input, message)
    }

    pub(crate) fn run(message: impl Display) -> Self {
        Self::new(Cause::Run, message)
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
        Self::new(if input { Cause::Input } else { Cause::Run }, message)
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
