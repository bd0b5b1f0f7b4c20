//! The unit of a column: in its heading, in a row under that, or in a column of its own.

use super::Row;
use super::pairs::{Column, Pairs};
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::number::{self, is_missing, is_number};
use crate::read::words;
use crate::wording::quoted;

pub(super) struct LengthUnit {
    /// The kilometres in the unit that is stated for the whole column.
    stated: Option<f64>,
    /// The column that has each row's unit.
    pub column: Option<usize>,
}

impl LengthUnit {
    pub fn of(pairs: &Pairs, lengths: &Column) -> Self {
        let first = pairs.line();
        let below_header = (pairs.skipped.iter())
            .filter(|row| row.line < first && row.text(pairs.ends[0]).len() < 2);
        let in_row = below_header
            .map(|row| number::unit(&fold(row.text(lengths.place))))
            .next_back();
        let holds_units = |column: &&Column| {
            let mut cells = pairs
                .cells(column.place)
                .filter(|text| !is_missing(text))
                .peekable();
            match words::names_unit(&column.field) {
                true if words::names_length_unit(&column.field) => true,
                true => cells.any(|text| number::unit(text).is_some()),
                false => {
                    column.place == lengths.place + 1
                        && column.heading.is_empty()
                        && cells.peek().is_some()
                        && cells.all(|text| number::unit(text).is_some())
                }
            }
        };
        Self {
            stated: words::stated_unit(lengths.heading).or(in_row.flatten()),
            column: pairs
                .others
                .iter()
                .find(holds_units)
                .map(|column| column.place),
        }
    }

    /// The kilometres in one unit of a row's length.
    pub fn of_row(&self, row: &Row) -> Result<f64> {
        let text = self.column.map_or("", |column| row.text(column));
        let fault = match (number::unit(text), self.stated) {
            (Some(own), Some(stated)) if own != stated => {
                "is not the unit in the header; keep one of them"
            }
            (Some(own), _) => return Ok(own),
            (None, stated) if is_missing(text) => return Ok(stated.unwrap_or(1.0)),
            (None, _) => number::NO_UNIT,
        };
        Err(row.fault(format!("{} {fault}", quoted(text))))
    }
}

/// The bit rate in which the amounts of a list are given, if it says. Rows must agree on it.
pub(super) fn rate<'a>(pairs: &Pairs<'a>, amounts: &Column<'a>) -> Result<Option<&'a str>> {
    if amounts.field == words::REQUESTED_RATE {
        return Ok(Some("path bandwidth, in Gbit/s"));
    }
    let is_rate =
        |text: &&str| words::is_rate(text) && !text.contains(|c: char| c.is_ascii_digit());
    let column = (pairs.others.iter()).find(|column| {
        (words::names_unit(&column.field) || column.heading.is_empty())
            && !pairs.cells(column.place).any(is_number)
            && pairs.cells(column.place).any(|text| is_rate(&text))
    });
    let Some(column) = column else {
        let in_rows = pairs.skipped.iter().map(|row| row.text(amounts.place));
        return Ok([amounts.heading]
            .into_iter()
            .chain(in_rows)
            .find(|text| words::is_rate(text)));
    };
    let units = (pairs.rows.iter()).map(|row| (row.line, row.text(column.place)));
    let mut units = units.filter(|(_, text)| !is_missing(text));
    let first = units.next().map_or("", |(_, text)| text);
    let prefix = |text: &str| text.chars().next().map(|c| c.to_lowercase().to_string());
    match units.find(|(_, text)| prefix(text) != prefix(first)) {
        Some((line, other)) => Err(ReadError::at(
            line,
            format!(
                "this demand is in {} and the first in {}; give all in one unit",
                quoted(other),
                quoted(first)
            ),
        )),
        None => Ok(Some(first)),
    }
}
