//! Lists whose rows each name two nodes: links or demands.

use std::collections::HashSet;

use super::block::{Block, is_total};
use super::header::Header;
use super::{Row, positional};
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::number::is_number;
use crate::read::outcome::Notes;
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
    pub fn new(place: usize, header: Option<&'a Row>) -> Self {
        let heading = header.map_or("", |row| row.text(place));
        Self {
            place,
            heading,
            field: fold(heading),
        }
    }
}

impl<'a> Pairs<'a> {
    pub fn of(block: &Block<'a>, notes: &mut Notes) -> Result<Self> {
        let mut pairs = match &block.header {
            Some(header) => Self::under(header, block.data().collect())?,
            None => positional::pairs(block.data().collect())?,
        };
        pairs.drop_margins();
        for row in &pairs.rows {
            block.check_width(row)?;
            pairs
                .ends
                .iter()
                .try_for_each(|&end| check_end(row.text(end), row.line))?;
        }
        if !pairs.named {
            positional::check(&pairs, block.table.separator)?;
        }
        block.note_skipped(&pairs.skipped, notes);
        Ok(pairs)
    }

    fn under(header: &Header<'a>, rows: Vec<&'a Row>) -> Result<Self> {
        let ends = header.ends.ok_or_else(|| {
            ReadError::at(header.row.line, "the header has no columns From and To")
        })?;
        let others = (0..header.fields.len()).filter(|place| !ends.contains(place));
        let others = others
            .map(|place| Column::new(place, Some(header.row)))
            .collect();
        Ok(Self {
            rows,
            ends,
            others,
            named: true,
            counts: Vec::new(),
            skipped: Vec::new(),
        })
    }

    /// Drops totals, a row of units under the header, and remarks that stand alone on a row.
    fn drop_margins(&mut self) {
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
            let nameless = (place == 0 || below) && names(row) == ["", ""];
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

    /// The cells of a column.
    pub fn cells(&self, place: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| row.text(place))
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
        self.others.iter().filter(move |column| {
            !numbers_rows(&column.field) && self.cells(column.place).any(is_number)
        })
    }
}

fn check_end(name: &str, line: usize) -> Result<()> {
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
