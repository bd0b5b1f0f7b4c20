//! Finds the headers in a table, and reads numbers from the rows under each.

use super::{Role, Row, Table};
use crate::read::draft::Draft;
use crate::read::names::fold;
use crate::read::number::{self, Number, Value, is_number};
use crate::read::outcome::{Notes, ReadError, Result, quoted, some_of};
use crate::read::words::{self, NodeField};
use crate::read::{Decimal, ReadOptions};

/// Cells that a header may have.
const MOST: usize = 256;

/// A row that names its columns in known words.
pub(super) struct Header<'a> {
    pub row: &'a Row,
    pub fields: Vec<String>,
    pub ends: Option<[usize; 2]>,
    role: Role,
}

impl<'a> Header<'a> {
    pub fn of(row: &'a Row) -> Option<Self> {
        // Past its first columns a header may hold numbers, such as years.
        if !(2..=MOST).contains(&row.cells.len()) || row.texts().take(2).any(is_number) {
            return None;
        }
        let fields: Vec<_> = row.texts().map(fold).collect();
        let any = |test: fn(&str) -> bool| fields.iter().any(|field| test(field));
        let has_length = any(|field| words::length(field).is_some());
        let has = |kind| {
            fields
                .iter()
                .any(|field| words::node_field(field) == Some(kind))
        };
        let numbers = row.texts().any(is_number);
        let ends = words::ends(
            &fields,
            !numbers && (has_length || any(words::is_amount) || any(words::is_weight)),
        );
        let role = match ends {
            Some(_) if any(words::is_traffic) && !has_length => Role::Demands,
            Some(_) => Role::Links,
            None if numbers => return None,
            None if has(NodeField::Longitude) && has(NodeField::Latitude) => Role::Nodes,
            None if has(NodeField::X)
                && has(NodeField::Y)
                && fields.len() > 2
                && fields.iter().filter(|f| f.len() == 1).count() < 3 =>
            {
                Role::Nodes
            }
            None if has(NodeField::Population) => Role::Populations,
            None if has(NodeField::Id) && (has(NodeField::Name) || has(NodeField::Label)) => {
                Role::Nodes
            }
            None => return None,
        };
        Some(Self {
            row,
            fields,
            ends,
            role,
        })
    }
}

/// A header and the rows under it, or a whole table that has no known header.
pub(super) struct Block<'a> {
    pub table: &'a Table,
    pub header: Option<Header<'a>>,
    pub role: Option<Role>,
    rows: &'a [Row],
    /// The rows above a table's first header.
    preamble: &'a [Row],
}

impl<'a> Block<'a> {
    pub fn cut(table: &'a Table) -> Vec<Self> {
        let rows = &table.rows[..];
        let mut headers: Vec<(usize, Header)> = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            // A header with numbers in it, such as years, is only looked for near the top.
            if place > 50 && row.texts().any(is_number) {
                continue;
            }
            let Some(header) = Header::of(row) else {
                continue;
            };
            let next = rows.get(place + 1).filter(|next| !next.comment);
            // A comment is a header only just above rows of its width; a title is none above a header.
            if row.comment && next.is_none_or(|next| next.cells.len() != row.cells.len()) {
                continue;
            }
            // Between spaces no cell is empty, so words that outnumber the columns are a sentence.
            let mut below = rows[place + 1..]
                .iter()
                .take(20)
                .filter(|row| !row.comment)
                .peekable();
            if table.separator == Some(' ')
                && below.peek().is_some()
                && below.all(|below| below.cells.len() < row.cells.len())
            {
                continue;
            }
            headers.pop_if(|(above, _)| *above + 1 == place);
            if headers
                .last()
                .is_none_or(|(_, last)| last.fields != header.fields)
            {
                headers.push((place, header));
            }
        }
        let named = role_of_sheet(&table.name);
        if headers.is_empty() {
            let whole = Self {
                table,
                header: None,
                role: named,
                rows,
                preamble: &[],
            };
            let has_rows = rows.iter().any(|row| !row.comment);
            return Vec::from_iter(has_rows.then_some(whole));
        }
        let ends: Vec<_> = headers
            .iter()
            .skip(1)
            .map(|(place, _)| *place)
            .chain([rows.len()])
            .collect();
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

    /// The rows that are no comment and no repeat of the header.
    pub fn data(&self) -> impl Iterator<Item = &'a Row> {
        let repeats = |row: &Row| {
            self.header
                .as_ref()
                .is_some_and(|header| row.texts().eq(header.row.texts()))
        };
        self.rows
            .iter()
            .filter(move |row| !row.comment && !repeats(row))
    }

    pub fn in_sheet<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.in_sheet(&self.table.name))
    }

    /// Refuses to take for a title what names two of the network's nodes.
    pub fn check_preamble(&self, draft: &Draft) -> Result<()> {
        let names_two = |row: &&Row| {
            !row.comment
                && row
                    .texts()
                    .take(2)
                    .filter(|text| draft.get(text).is_some())
                    .count()
                    == 2
        };
        let is_counts = |row: &&Row| {
            row.cells.len() == 2 && self.preamble.len() < 3 && row.texts().all(is_number)
        };
        match self
            .preamble
            .iter()
            .filter(|row| !is_counts(row))
            .find(names_two)
        {
            Some(row) => self.in_sheet(Err(ReadError::at(
                row.line,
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
            row.comment && row.cells.len() == width && (width == 2 || row.texts().any(is_number))
        };
        let rows = skipped
            .iter()
            .copied()
            .chain(self.rows.iter().filter(like_data));
        let start = |row: &Row| {
            quoted(
                &row.texts()
                    .filter(|text| !text.is_empty())
                    .take(6)
                    .collect::<Vec<_>>()
                    .join(" "),
            )
        };
        let rows = some_of(rows.map(|row| format!("line {} ({})", row.line, start(row))));
        if !rows.is_empty() {
            notes.add(
                "ignored",
                format!("skipped as a title, header, total or comment: {rows}"),
            );
        }
    }

    /// Refuses a row with cells past the header's: a comma in a name or number has shifted them.
    pub fn check_width(&self, row: &Row) -> Result<()> {
        match (&self.header, self.table.separator) {
            (Some(header), Some(',' | ' ')) if row.cells.len() > header.fields.len() => {
                Err(ReadError::at(
                    row.line,
                    format!(
                        "this row has {} cells and the header {}; put quotes around a name or number that holds a comma or space",
                        row.cells.len(),
                        header.fields.len()
                    ),
                ))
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
        let shown = (point != comma).then_some(if point {
            Decimal::Point
        } else {
            Decimal::Comma
        });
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
