//! Cuts a table at its headers, and reads numbers from the rows under each.

use super::header::Header;
use super::{Role, Row, Table};
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::names::fold;
use crate::read::number::{self, Number, Value, is_number};
use crate::read::outcome::Notes;
use crate::read::words;
use crate::read::{Decimal, ReadOptions};
use crate::wording::quoted;

/// A header and the rows under it, or a whole table that has no known header.
pub(super) struct Block<'a> {
    pub table: &'a Table,
    pub header: Option<Header<'a>>,
    pub role: Option<Role>,
    /// All its rows, the comments too.
    pub rows: &'a [Row],
    /// The rows above a table's first header.
    preamble: &'a [Row],
}

impl<'a> Block<'a> {
    pub fn cut(table: &'a Table) -> Vec<Self> {
        let rows = &table.rows[..];
        let headers = Header::all(table);
        let named = role_of_sheet(&table.name);
        if headers.is_empty() {
            let has_rows = rows.iter().any(|row| !row.comment);
            return Vec::from_iter(has_rows.then(|| Self::whole(table)));
        }
        let starts = headers.iter().map(|(place, _)| *place);
        let ends = Vec::from_iter(starts.skip(1).chain([rows.len()]));
        let alone = headers.len() == 1;
        let mut preamble = &rows[..headers[0].0];
        (headers.into_iter().zip(ends))
            .map(|((place, header), end)| {
                let role = match (named, header.role) {
                    (Some(named @ (Role::Links | Role::Demands)), Role::Links | Role::Demands)
                        if alone =>
                    {
                        named
                    }
                    (_, role) => role,
                };
                Self {
                    table,
                    header: Some(header),
                    role: Some(role),
                    rows: &rows[place + 1..end],
                    preamble: std::mem::take(&mut preamble),
                }
            })
            .collect()
    }

    /// All of a table, as if it had no known header.
    pub fn whole(table: &'a Table) -> Self {
        Self {
            table,
            header: None,
            role: role_of_sheet(&table.name),
            rows: &table.rows,
            preamble: &[],
        }
    }

    /// Whether it is GNPy's sheet of service requests.
    pub fn lists_requests(&self) -> bool {
        let mut fields = self.header.iter().flat_map(|header| &header.fields);
        !self.table.name.is_empty() && fields.any(|field| field == words::REQUESTED_RATE)
    }

    /// The rows that are no comment and no repeat of the header.
    pub fn data(&self) -> impl Iterator<Item = &'a Row> {
        let repeats = |row: &Row| {
            self.top().is_some_and(|top| {
                row.cells.len() == top.cells.len()
                    && (row.texts().zip(top.texts())).all(|(a, b)| a.eq_ignore_ascii_case(b))
            })
        };
        self.rows
            .iter()
            .filter(move |row| !row.comment && !repeats(row))
    }

    /// The row of its header.
    pub fn top(&self) -> Option<&'a Row> {
        self.header.as_ref().map(|header| header.row)
    }

    pub fn is_among(&self, blocks: &[&Block]) -> bool {
        blocks.iter().any(|&other| std::ptr::eq(other, self))
    }

    /// The cells in its widest row.
    pub fn width(&self) -> usize {
        let rows = self
            .rows
            .iter()
            .filter(|row| !row.comment)
            .chain(self.top());
        rows.map(|row| row.cells.len()).max().unwrap_or(0)
    }

    /// Whether it has a header that names two ends.
    pub fn has_ends(&self) -> bool {
        (self.header.as_ref()).is_some_and(|header| header.ends.is_some())
    }

    /// Where it is, for a message.
    pub fn place(&self) -> String {
        let line = self.top().or(self.rows.first()).map_or(0, |row| row.line);
        match &*self.table.name {
            "" => format!("line {line}"),
            sheet => format!("row {line} of {}", quoted(sheet)),
        }
    }

    pub fn in_sheet<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_sheet(&self.table.name))
    }

    /// Refuses to take for a title what names two of the network's nodes.
    pub fn check_preamble(&self, draft: &Draft) -> Result<()> {
        let names_two =
            |row: &&Row| !row.comment && (0..2).all(|end| draft.get(row.text(end)).is_some());
        let is_counts = |row: &&Row| {
            row.cells.len() == 2 && self.preamble.len() < 3 && row.texts().all(is_number)
        };
        match (self.preamble.iter()).find(|row| !is_counts(row) && names_two(row)) {
            Some(row) => self.in_sheet(Err(row.fault(
                "this row comes before any header; put a header such as From, To, Length above it",
            ))),
            None => Ok(()),
        }
    }

    /// Notes the rows that were left out although they might be data: `skipped`, and comments that
    /// are as wide as the table, since a name may start with `#`.
    pub fn note_skipped(&self, skipped: &[&Row], notes: &mut Notes) {
        let width = self.data().last().map_or(0, |row| row.cells.len());
        let like_data = |row: &&Row| {
            row.comment && row.cells.len() == width && (width == 2 || row.has_number())
        };
        let rows = (self.preamble.iter().filter(|row| !row.comment))
            .chain(skipped.iter().copied())
            .chain(self.rows.iter().filter(like_data));
        let place = |row: &Row| {
            let start = Vec::from_iter(row.texts().filter(|text| !text.is_empty()).take(6));
            format!("line {} ({})", row.line, quoted(&start.join(" ")))
        };
        notes.list("ignored", rows.map(place), |rows| {
            format!("skipped as a title, header, total or comment: {rows}")
        });
    }

    /// Refuses a row with more than `extra` cells past the header's: a comma in a name or number
    /// has shifted them.
    pub fn check_width(&self, row: &Row, extra: usize) -> Result<()> {
        match (&self.header, self.table.separator) {
            (Some(header), Some(',' | ' ')) if row.cells.len() > header.fields.len() + extra => {
                Err(row.fault(format!(
                    "this row has {} cells and the header {}; put quotes around a name or \
                         number that holds a comma or space",
                    row.cells.len(),
                    header.fields.len()
                )))
            }
            _ => Ok(()),
        }
    }

    /// Settles the decimal mark from the cells that are to be read as numbers.
    pub fn numbers(&self, cells: impl Iterator<Item = &'a str>, options: &ReadOptions) -> Numbers {
        let (mut point, mut comma, mut whole) = (false, false, false);
        for text in cells {
            match number::parse(number::bare(text)) {
                Some(Number::Certain(_, Some(Decimal::Point))) => point = true,
                Some(Number::Certain(_, Some(Decimal::Comma))) => comma = true,
                Some(Number::Certain(value, None)) => whole |= value.abs() >= 100.0,
                _ => {}
            }
        }
        let shown = match (point, comma) {
            (true, false) => Some(Decimal::Point),
            (false, true) => Some(Decimal::Comma),
            _ => None,
        };
        // Semicolons come from lands that write 1.234 for a thousand, and so may 1.234 beside 850.
        let trusts_point = !comma
            && (self.table.separator == Some(',') || (self.table.separator != Some(';') && !whole));
        Numbers {
            decimal: options.decimal.or(shown),
            trusts_point,
        }
    }
}

/// How a block writes its numbers.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    decimal: Option<Decimal>,
    /// Whether `1.234` is a fraction when nothing shows the decimal mark.
    trusts_point: bool,
}

impl Numbers {
    pub fn value<'a>(&self, row: &'a Row, column: usize) -> Value<'a> {
        let text = row.text(column);
        let decimal = match row.cells.get(column).is_some_and(|cell| cell.exact) {
            true => Some(Decimal::Point),
            false => self
                .decimal
                .or((self.trusts_point && !text.contains(',')).then_some(Decimal::Point)),
        };
        Value {
            text,
            line: row.line,
            decimal,
        }
    }
}

pub(super) fn role_of_sheet(name: &str) -> Option<Role> {
    let name = fold(name);
    let roles = [
        (Role::Demands, "demand traffic"),
        (Role::Links, "link edge span fibre fiber"),
        (Role::Populations, "population"),
        (Role::Nodes, "node sites cities"),
    ];
    roles.into_iter().find_map(|(role, words)| {
        words
            .split(' ')
            .any(|word| name.contains(word))
            .then_some(role)
    })
}

/// Whether a cell heads a row or column of sums.
pub(super) fn is_total(text: &str) -> bool {
    [
        "total",
        "totals",
        "grandtotal",
        "sum",
        "summe",
        "gesamt",
        "average",
        "mean",
    ]
    .iter()
    .any(|word| words::is(text, word))
}
