//! Lists whose rows each name two nodes: links or demands.

use std::collections::HashSet;
use std::fmt;

use super::Row;
use super::block::is_total;
use super::evidence::counts_up;
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::number::{UNSAVED, is_missing, is_number, unsaved};
use crate::read::outcome::Notes;
use crate::read::words;
use crate::wording::quoted;

pub(super) struct Pairs<'a> {
    pub rows: Vec<&'a Row>,
    pub ends: [usize; 2],
    /// The columns other than the ends.
    pub others: Vec<Column<'a>>,
    /// Whether the header is one of known words, so that position says nothing about a column.
    pub named: bool,
    /// The numbers on lines of their own above the rows, such as the counts of nodes and links.
    pub counts: Vec<usize>,
    /// The rows that were taken for titles, totals and remarks.
    pub skipped: Vec<&'a Row>,
}

pub(super) struct Column<'a> {
    pub place: usize,
    /// Empty without a header.
    pub heading: &'a str,
    /// The heading, folded.
    pub field: String,
}

impl<'a> Column<'a> {
    pub fn new(place: usize, heading: &'a str) -> Self {
        Self {
            place,
            heading,
            field: fold(heading),
        }
    }
}

impl fmt::Display for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.heading {
            "" => write!(f, "column {}", self.place + 1),
            heading => write!(f, "the column {}", quoted(heading)),
        }
    }
}

impl<'a> Pairs<'a> {
    pub fn check_ends(&self) -> Result<()> {
        let mut ends =
            (self.rows.iter()).flat_map(|row| self.ends.map(|end| (row.text(end), row.line)));
        ends.try_for_each(|(name, line)| check_end(name, line))
    }

    /// Drops totals, a row of units under the header, and remarks that stand alone on a row.
    pub fn drop_margins(&mut self) {
        let names = |row: &'a Row| self.ends.map(|end| row.text(end));
        let complete = |row: &&'a Row| !names(row).contains(&"");
        let rows = std::mem::take(&mut self.rows);
        let known: HashSet<_> = rows
            .iter()
            .copied()
            .filter(complete)
            .flat_map(names)
            .collect();
        let last = rows
            .iter()
            .rposition(|row| complete(row) && !is_total(names(row)[0]));
        // A whole link in one cell is no remark, but a row with another separator.
        let unsplit = |text: &str| {
            text.contains([',', ';', '\t', ' ']) && text.ends_with(|c: char| c.is_ascii_digit())
        };
        for (place, row) in rows.into_iter().enumerate() {
            let below = place > last.unwrap_or(0);
            let total = (below || !complete(&row)) && row.texts().any(is_total);
            let nameless = (place == 0 || below) && names(row) == ["", ""]
                || (place == 0 && names(row).into_iter().all(is_missing) && !row.has_number());
            let remark = row.filled() == 1
                && !names(row).iter().any(|name| known.contains(name))
                && (below || !row.texts().any(unsplit));
            if total || nameless || remark {
                self.skipped.push(row)
            } else {
                self.rows.push(row)
            }
        }
    }

    /// The line of the first row.
    pub fn line(&self) -> usize {
        self.rows.first().map_or(0, |row| row.line)
    }

    /// The cells of a column.
    pub fn cells(&self, place: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| row.text(place))
    }

    /// One of the other columns.
    pub fn column(&self, place: usize) -> &Column<'a> {
        &self.others[self.others.partition_point(|column| column.place < place)]
    }

    /// Names the columns that hold something and were not `taken`, but for an index.
    pub fn note_unread(&self, taken: &[usize], notes: &mut Notes) {
        let filled: HashSet<_> = self.rows.iter().flat_map(|row| row.places()).collect();
        let is_index = |column: &Column| {
            column.place == 0 && column.heading.is_empty() && counts_up(self.cells(0))
        };
        let unread = (self.others.iter()).filter(|column| {
            filled.contains(&column.place) && !taken.contains(&column.place) && !is_index(column)
        });
        note_unread(unread.map(|column| (column.place, column.heading)), notes);
    }

    /// The first of the other columns whose folded heading passes `test`.
    pub fn headed(&self, test: impl Fn(&str) -> bool) -> Option<&Column<'a>> {
        self.others.iter().find(|column| test(&column.field))
    }

    /// The other columns that hold numbers, but for those that only number the rows.
    pub fn numeric(&self) -> impl Iterator<Item = &Column<'a>> {
        let numbers_rows = |field: &str| {
            field.ends_with("id")
                || matches!(field, "no" | "nr" | "index")
                || (self.named && field.is_empty())
        };
        self.others
            .iter()
            .take(words::MOST_COLUMNS)
            .filter(move |column| {
                !numbers_rows(&column.field)
                    && self
                        .cells(column.place)
                        .any(|text| is_number(text) || text == UNSAVED)
            })
    }
}

/// Names the columns at these places, with these headings.
pub(super) fn note_unread<'c>(columns: impl Iterator<Item = (usize, &'c str)>, notes: &mut Notes) {
    let names = columns.map(|column| match column {
        (place, "") => format!("number {}", place + 1),
        (_, heading) => quoted(heading),
    });
    notes.list("ignored", names, |unread| {
        format!("these columns were not read: {unread}")
    });
}

fn check_end(name: &str, line: usize) -> Result<()> {
    if name == UNSAVED {
        return Err(unsaved("name", line));
    }
    let fault = if name.is_empty() {
        "this row does not name two nodes; fill in both ends, or start the line with #".into()
    } else if name.starts_with('#') && (name.ends_with(['!', '?']) || name == "#N/A") {
        format!(
            "{} is a spreadsheet's date or error, not a node; retype the cell as text",
            quoted(name)
        )
    } else {
        return Ok(());
    };
    Err(ReadError::at(line, fault))
}
