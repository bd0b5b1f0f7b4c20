//! What can go wrong while writing tables or a report.

use std::io;
use std::path::{Path, PathBuf};

use polars::prelude::PolarsError;

/// Why tables or a report could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be written. The file that it would have replaced is untouched.
    #[error("cannot write {}: {reason}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        reason: String,
    },
    /// A table is missing, damaged or not one of ours.
    #[error("cannot read {}: {reason}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What is wrong with it, and the likely fix.
        reason: String,
    },
    /// Files would be replaced that the campaign did not write, or that were changed since.
    #[error(
        "will not replace what this campaign did not write: {}\n\
         Move, rename or delete {}, and give the command again.",
        .0.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", "),
        if .0.len() == 1 { "that file" } else { "those files" }
    )]
    Foreign(Vec<PathBuf>),
    /// An option names something that the campaign does not have.
    #[error("{0}")]
    Usage(String),
    /// The stored results could not be read.
    #[error(transparent)]
    Source(Box<dyn std::error::Error + Send + Sync>),
    /// A query, a figure or the page failed. This is a fault in spansweep.
    #[error("cannot make the report: {0}")]
    Internal(String),
}

impl Error {
    /// Whether the user's input is at fault, rather than the machine or this program.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Read { .. } | Self::Foreign(_) | Self::Usage(_))
    }

    pub(crate) fn write(path: &Path, reason: impl ToString) -> Self {
        Self::Write {
            path: path.to_owned(),
            reason: reason.to_string(),
        }
    }

    pub(crate) fn read(path: &Path, reason: impl ToString) -> Self {
        Self::Read {
            path: path.to_owned(),
            reason: reason.to_string(),
        }
    }

    pub(crate) fn internal(reason: impl ToString) -> Self {
        Self::Internal(reason.to_string())
    }
}

/// Turns a failed query into an [`Error`] without making Polars part of the public interface.
pub(crate) trait Query<T> {
    fn query(self) -> Result<T>;
}

impl<T> Query<T> for Result<T, PolarsError> {
    fn query(self) -> Result<T> {
        self.map_err(Error::internal)
    }
}

/// Names the file in an error from writing it.
pub(crate) trait Writing<T> {
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T> Writing<T> for io::Result<T> {
    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| Error::write(path, plainly(&error)))
    }
}

/// Why a write failed, with the remedy.
pub(crate) fn plainly(error: &io::Error) -> String {
    use io::ErrorKind::*;
    let elsewhere = "`export` and `report` write to another folder with --out";
    match error.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => format!(
            "the disk or your quota is full ({error})\n\
             No stored result is lost. Free some space and export again; {elsewhere}."
        ),
        PermissionDenied | ReadOnlyFilesystem => format!("{}\n{elsewhere}.", error.kind()),
        _ => error.to_string(),
    }
}

impl<T> Writing<T> for Result<T, PolarsError> {
    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| Error::write(path, error))
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl From<spansweep_sweep::InputError> for Error {
    fn from(error: spansweep_sweep::InputError) -> Self {
        Self::Source(error.into())
    }
}
