//! All that the commands write to the terminal or a pipe.
//!
//! Results go to standard output, everything else to standard error. A reader that closes its
//! pipe early is no error, and control characters in users' names never reach the terminal.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Table, Width, presets};
use console::{StyledObject, Term, style};
use spansweep_network::wording;
pub use spansweep_network::wording::counted;

use crate::failure::{Failure, Result};

/// Writes text and a line end to standard output.
pub fn print(text: impl Display) -> Result {
    print_bytes(format!("{}\n", printable(&text.to_string())).as_bytes())
}

/// Writes text over what the terminal shows, from its top, with no blank screen between.
pub fn redraw(text: &str) -> Result {
    let lines = printable(text).replace('\n', "\x1b[K\n");
    print_bytes(format!("\x1b[H{lines}\x1b[K\n\x1b[J").as_bytes())
}

/// Writes one JSON document to standard output.
pub fn print_json(value: &impl serde::Serialize) -> Result {
    let mut bytes = serde_json::to_vec_pretty(value).map_err(Failure::run)?;
    bytes.push(b'\n');
    print_bytes(&bytes)
}

/// Writes bytes to standard output as they are.
pub fn print_bytes(bytes: &[u8]) -> Result {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::run(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

/// Refuses at once a file that could not be written after a long solve.
pub fn check_writable(path: &Path) -> Result {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let cause = match folder {
        _ if path.is_dir() => "it is a folder",
        Some(folder) if !folder.is_dir() => "its folder does not exist",
        _ => return Ok(()),
    };
    Err(Failure::input(format!(
        "cannot write {}: {cause}",
        path.display()
    )))
}

/// Writes a file that the user asked for, whole or not at all.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result {
    spansweep_analysis::write_whole(path, bytes).map_err(|error| {
        let message = format!("cannot write {}: {error}", path.display());
        match error.kind() {
            ErrorKind::NotFound | ErrorKind::IsADirectory | ErrorKind::NotADirectory => {
                Failure::Input(message)
            }
            _ => Failure::Run(message),
        }
    })
}

/// Writes a line of progress to standard error.
pub fn note(text: impl Display) {
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{}", printable(&text.to_string()));
}

/// Writes a warning to standard error.
pub fn warn(text: impl Display) {
    labelled(style("warning:").yellow(), &text);
}

/// Writes an error to standard error.
pub fn error(text: impl Display) {
    labelled(style("error:").red(), &text);
}

fn labelled(label: StyledObject<&str>, text: &dyn Display) {
    let label = label.bold().for_stderr();
    let message = format!("{label} {}", printable(&text.to_string()));
    let message = match Term::stderr().size_checked() {
        Some((_, width)) => fitted(&message, width.into()),
        None => message,
    };
    let _ = writeln!(io::stderr(), "{message}");
}

/// The message broken between words to fit a width. Paths stay whole, and so do indented lines,
/// which quote a file or point into one.
fn fitted(message: &str, width: usize) -> String {
    let options = textwrap::Options::new(width)
        .subsequent_indent("  ")
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    let lines = message.split('\n').map(|line| match line.starts_with(' ') {
        true => line.to_owned(),
        false => textwrap::fill(line, &options),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// What becomes of a table that is wider than the terminal.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Wrapped,
    /// Each row stays on one line.
    OneLine,
}

/// A [table](Layout::table) that fits the terminal.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    Layout::Wrapped.table(header, rows)
}

impl Layout {
    /// Lays out a table, with columns of numbers aligned to the right. An empty header gives a table
    /// without one.
    pub fn table(self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
        const PADDING: u16 = 2;
        let mut table = Table::new();
        table.load_style(presets::NOTHING);
        if let Some((_, width)) = Term::stdout()
            .size_checked()
            .filter(|_| self == Self::Wrapped)
        {
            table.set_content_arrangement(ContentArrangement::Dynamic);
            table.set_width(width);
        }
        if !header.is_empty() {
            table.set_header(header.iter().map(|title| printable(title)));
        }
        // The width of each column that holds only figures.
        let mut figures = vec![Some(1); header.len()];
        for row in rows {
            for (width, text) in figures.iter_mut().zip(&row) {
                *width = width
                    .filter(|_| is_figure(text))
                    .map(|width: usize| width.max(text.len()));
            }
            table.add_row(row.iter().map(|text| printable(text)));
        }
        for (position, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, PADDING));
            if let Some(&Some(width)) = figures.get(position) {
                column.set_cell_alignment(CellAlignment::Right);
                // A figure that is broken over two lines reads as two figures.
                let least = u16::try_from(width)
                    .unwrap_or(u16::MAX)
                    .saturating_add(PADDING);
                column.set_constraint(ColumnConstraint::LowerBoundary(Width::Fixed(least)));
            }
        }
        table.trim_fmt()
    }
}

fn is_figure(text: &str) -> bool {
    text.chars()
        .all(|c| c.is_ascii_digit() || ".,%-+ ".contains(c))
}

/// The text with what would steer a terminal spelt out, other than its line ends.
fn printable(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(wording::printable).collect();
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn messages_break_between_words_and_keep_paths_and_quoted_lines() {
        let message = "error: no key in a/long-path/to/sweep.toml\n  3 | time limit = 5 minutes";
        assert_eq!(
            super::fitted(message, 16),
            "error: no key in\n  a/long-path/to/sweep.toml\n  3 | time limit = 5 minutes"
        );
    }
}
