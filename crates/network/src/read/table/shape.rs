//! Where a matrix has its values, and what counts as one.

use super::Row;
use crate::read::names::{clean, likeness};
use crate::read::number::{UNSAVED, Value, is_infinite, is_missing, is_number};

/// Where a matrix has its values.
pub(super) struct Shape<'a> {
    pub rows: Vec<&'a Row>,
    /// The names of the rows and of the columns, which may be in different orders.
    pub names: Option<[Vec<&'a str>; 2]>,
    /// The columns of the first row's values, rising.
    pub columns: Vec<usize>,
    /// How much further right each row's are, where all share one line.
    pub stride: usize,
    /// The column with the names of the rows.
    pub label: Option<usize>,
    /// The rows of units, sums and remarks.
    pub skipped: Vec<&'a Row>,
    /// The columns of remarks.
    pub unread: Vec<usize>,
}

impl<'a> Shape<'a> {
    /// Values side by side from the column `first`.
    pub fn plain(rows: &[&'a Row], names: Option<[Vec<&'a str>; 2]>, first: usize) -> Self {
        let width = names
            .as_ref()
            .map_or(rows.len(), |[_, across]| across.len());
        Self {
            rows: rows.to_vec(),
            names,
            columns: (first..first + width).collect(),
            stride: 0,
            label: first.checked_sub(1),
            skipped: Vec::new(),
            unread: Vec::new(),
        }
    }

    /// The row and column of each value, and its cell.
    pub fn cells(&self) -> impl Iterator<Item = ([usize; 2], &'a Row, usize)> {
        self.rows.iter().enumerate().flat_map(move |(place, &row)| {
            let cells = self
                .columns
                .iter()
                .map(move |column| column + place * self.stride);
            (cells.take_while(|&cell| cell < row.cells.len()).enumerate())
                .map(move |(column, cell)| ([place, column], row, cell))
        })
    }
}

pub(super) fn is_zero(text: &str) -> bool {
    Value::plain(text, 0).number("") == Ok(Some(0.0))
}

/// What the spellings of a name along a matrix's edges have in common.
pub(super) fn key(name: &str) -> String {
    likeness(&clean(name, 0).unwrap_or_default())
}

pub(super) fn mostly(names: &[&str], is_node: &dyn Fn(&str) -> bool) -> bool {
    names.iter().filter(|name| is_node(name)).count() * 2 > names.len()
}

pub(super) fn is_blank(text: &str) -> bool {
    is_missing(text) || is_infinite(text) || text.eq_ignore_ascii_case("x")
}

pub(super) fn is_value(text: &str) -> bool {
    is_number(text) || is_blank(text) || text == UNSAVED
}
