//! What reading gives back: a network with an account of it, or an error that says where and why.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Format;
use crate::graph::Graph;
use crate::network::total_units;
use crate::{Demand, Network};

/// A network ready to be designed, and how it came from its file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The network after every default and option was applied.
    pub network: Network,
    /// The file's format.
    pub format: Format,
    /// The file as it stands: twins merged, but nothing dropped and no demand generated.
    pub counts: Counts,
    /// What was assumed or changed. Show each as a warning.
    pub notes: Vec<Note>,
}

/// The size and shape of a network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// Nodes.
    pub nodes: u64,
    /// Spans.
    pub spans: u64,
    /// Connected pieces; a node with no span is one.
    pub components: u64,
    /// Spans whose failure alone cuts their piece.
    pub bridges: u64,
    /// Node pairs with a demand.
    pub demand_pairs: u64,
    /// Units of all demands together.
    pub total_demand: u64,
}

impl Counts {
    /// Counts a network.
    pub fn of(network: &Network) -> Self {
        Self::of_parts(&network.graph(), network.spans().len(), network.demands())
    }

    pub(super) fn of_parts(graph: &Graph, spans: usize, demands: &[Demand]) -> Self {
        let weak = graph.weak_points();
        Self {
            nodes: graph.nodes() as u64,
            spans: spans as u64,
            components: weak.components as u64,
            bridges: weak.bridges.len() as u64,
            demand_pairs: demands.len() as u64,
            total_demand: total_units(demands),
        }
    }
}

/// One thing that was assumed about a file or done to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// A word for scripts, such as `bridges` or `gravity`.
    pub kind: String,
    /// One line for people, with no control characters.
    pub message: String,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

#[derive(Debug, Default)]
pub(super) struct Notes(pub Vec<Note>);

impl Notes {
    pub fn blank_demands(&mut self, lines: &[usize]) {
        if !lines.is_empty() {
            let (count, lines) = (
                counted(lines.len(), "demand"),
                some_of(lines.iter().map(|line| format!("line {line}"))),
            );
            self.add(
                "ignored",
                format!("left out {count} with no amount: {lines}"),
            );
        }
    }

    pub fn add(&mut self, kind: &str, message: impl AsRef<str>) {
        self.0.push(Note {
            kind: kind.into(),
            message: printable(message.as_ref()),
        });
    }
}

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

/// Escapes what a terminal would act on.
fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() {
            safe.extend(c.escape_default())
        } else {
            safe.push(c)
        }
    }
    safe
}

/// A user's text in quotes, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// The first few items, as in `A, B, C and 4 more`.
pub(super) fn some_of(mut items: impl Iterator<Item = String>) -> String {
    let shown = items.by_ref().take(4).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A count with its noun, as in `1 span` and `2 spans`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
