//! Text to rows of cells.
//!
//! A CSV library would not do: files also part cells by runs of spaces, put spaces around quotes
//! and have comments, and a quote that is never closed must be an error, not the file's last cell.

use super::{Cell, Row};
use crate::limits;
use crate::read::draft::within;
use crate::read::error::{ReadError, Result};
use crate::read::number::is_error;

/// Any run of spaces and tabs.
pub(super) const SPACES: char = ' ';
/// A tab, or a run of two or more spaces, as between aligned columns whose names hold a space.
pub(super) const GAPS: char = '\u{1}';

pub(super) fn head(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

pub(super) struct Rows<'a> {
    rest: &'a str,
    separator: char,
    line: usize,
    cells: usize,
    width: usize,
}

impl Iterator for Rows<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        while !self.rest.is_empty() {
            match self.row() {
                // Rules of dashes go, as empty rows do.
                Ok(row)
                    if row.texts().all(|text| {
                        text.is_empty()
                            || (text.len() > 2 && text.chars().all(|c| "-=+:_".contains(c)))
                    }) => {}
                row => return Some(row),
            }
        }
        None
    }
}

impl<'a> Rows<'a> {
    pub fn new(rest: &'a str, separator: char) -> Self {
        Self {
            rest,
            separator,
            line: 1,
            cells: 0,
            width: 0,
        }
    }

    pub fn skip_line(&mut self) {
        self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        self.line += 1;
    }

    fn row(&mut self) -> Result<Row> {
        within(self.line - 1, limits::ROWS, "lines", self.line)?;
        // Most rows are as wide as the one before, and then need no second allocation.
        let mut row = Row::new(self.line, Vec::with_capacity(self.width));
        self.skip_padding();
        // A first column may be headed `#`.
        let uncommented = self
            .rest
            .strip_prefix(['#', '%'])
            .or(self.rest.strip_prefix("//"))
            .filter(|_| !is_error(self.rest));
        if let Some(rest) =
            uncommented.filter(|rest| self.is_spaced() || !rest.starts_with(self.separator))
        {
            (self.rest, row.comment) = (rest.trim_start_matches('#'), true);
        }
        loop {
            within(self.cells, limits::VALUES, "cells", self.line)?;
            self.cells += 1;
            self.skip_padding();
            let text = match self.rest.starts_with('"') && !row.comment {
                true => self.quoted()?,
                false => self.bare().to_owned(),
            };
            if self.is_spaced() && text.starts_with('#') && !is_error(&text) && row.cells.len() > 1
            {
                self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
            } else {
                row.cells.push(Cell::new(plain(&text), false));
            }
            self.skip_padding();
            if self.rest.is_empty() || self.rest.starts_with('\n') {
                break;
            }
            self.rest = self.rest.strip_prefix(self.separator).unwrap_or(self.rest);
        }
        self.rest = self.rest.get(1..).unwrap_or_default();
        self.line += 1;
        self.width = row.places().last().map_or(0, |last| last + 1);
        row.cells.truncate(self.width);
        row.cells.shrink_to_fit();
        Ok(row)
    }

    fn is_spaced(&self) -> bool {
        matches!(self.separator, SPACES | GAPS)
    }

    fn skip_padding(&mut self) {
        let keeps = |c| c == '\n' || (c == self.separator && !self.is_spaced());
        self.rest = self
            .rest
            .trim_start_matches(|c: char| c.is_whitespace() && !keeps(c));
    }

    fn bare(&mut self) -> &'a str {
        let rest = self.rest;
        let ends = |&(at, c): &(usize, char)| match self.separator {
            _ if c == '\n' => true,
            // NetworkX ends a line with `{'weight': 3}`, and a header has `Length (km)`.
            SPACES => {
                c.is_whitespace()
                    && !rest.starts_with('{')
                    && !starts_with_unit(&rest[at + c.len_utf8()..])
            }
            GAPS => c == '\t' || rest[at..].starts_with("  "),
            separator => c == separator,
        };
        let end = rest.char_indices().find(ends);
        let text;
        (text, self.rest) = rest.split_at(end.map_or(rest.len(), |(at, _)| at));
        text
    }

    /// A cell in quotes, with whatever follows them before the separator.
    fn quoted(&mut self) -> Result<String> {
        let mut text = String::new();
        while let Some(inside) = self.rest.strip_prefix('"') {
            let (piece, rest) = inside.split_once('"').ok_or_else(|| self.open_quote())?;
            text += piece;
            text.extend(rest.starts_with('"').then_some('"'));
            self.rest = rest;
        }
        let breaks = text.matches('\n').count();
        let after = self.bare();
        // A quote left open pairs with a later cell's opening one, and that cell's text follows.
        if breaks > 0 && !after.trim().is_empty() {
            return Err(self.open_quote());
        }
        self.line += breaks;
        Ok(text + after)
    }

    fn open_quote(&self) -> ReadError {
        ReadError::at(self.line, "a quote opens here and is not closed")
    }
}

fn starts_with_unit(text: &str) -> bool {
    let word = head(text, 12)
        .split(char::is_whitespace)
        .next()
        .unwrap_or_default();
    word.starts_with(['(', '[']) && word.ends_with([')', ']']) && word.contains(char::is_alphabetic)
}

/// A cell without its padding, or the `="007"` and single quotes that keep it text.
fn plain(text: &str) -> &str {
    let text = text.trim();
    let inside = |open: &str, close: char| text.strip_prefix(open)?.strip_suffix(close);
    inside("=\"", '"')
        .or(inside("'", '\''))
        .unwrap_or(text)
        .trim()
}
