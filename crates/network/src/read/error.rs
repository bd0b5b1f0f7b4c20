//! An error that says where in a file, and why.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::wording::{printable, quoted};

/// Why a file was refused. Shown as `file:line: cause; fix`, with no control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    path: Option<PathBuf>,
    line: Option<usize>,
    message: String,
}

pub(super) type Result<T> = std::result::Result<T, ReadError>;

impl ReadError {
    pub(super) fn new(message: impl AsRef<str>) -> Self {
        Self {
            path: None,
            line: None,
            message: printable(message.as_ref()),
        }
    }

    /// Line 0 stands for none.
    pub(super) fn at(line: usize, message: impl AsRef<str>) -> Self {
        Self {
            line: (line > 0).then_some(line),
            ..Self::new(message)
        }
    }

    /// Names the file, unless the error already names another.
    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(super) fn in_sheet(mut self, sheet: &str) -> Self {
        if !sheet.is_empty() {
            self.message = format!("on sheet {}, {}", quoted(sheet), self.message);
        }
        self
    }

    /// The file at fault, which may be a side file.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line, or a sheet's row, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The cause and the likely fix, without the file and line.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (
            self.path
                .as_ref()
                .map(|path| printable(&path.to_string_lossy())),
            self.line,
        ) {
            (Some(path), Some(line)) => write!(f, "{path}:{line}: ")?,
            (Some(path), None) => write!(f, "{path}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}
