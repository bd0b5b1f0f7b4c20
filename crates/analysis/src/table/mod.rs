//! A small table for people to read, with its full-precision values for programs.

mod fitting;
mod latex;
mod row;
mod terminal;

use polars::prelude::{CsvWriter, PolarsResult, SerWriter};

use self::row::Field;
pub(crate) use self::row::{Format, Row};
use crate::batch::{Audience, Batch, Kind, Value};
use crate::format::{self, key};
use crate::{parquet, text};

/// A column as it is printed.
pub(crate) struct Shown<'a> {
    pub heading: &'a str,
    pub format: Format,
    pub cells: Vec<String>,
}

impl Shown<'_> {
    pub(crate) fn is_text(&self) -> bool {
        matches!(self.format, Format::Text | Format::Prose | Format::Flag)
    }
}

/// A table of results. It prints itself for a terminal through [`Display`](std::fmt::Display).
#[derive(Clone, Debug)]
pub struct Table {
    /// The stem of its files' names.
    pub(crate) name: String,
    pub(crate) title: String,
    /// What a reader must know to use the figures.
    pub(crate) note: String,
    fields: Vec<Field>,
    rows: Vec<Vec<[Value<'static>; 2]>>,
    /// A last row that sums the others up. It is printed, but kept out of data files.
    footer: Option<Vec<[Value<'static>; 2]>>,
}

impl Table {
    pub(crate) fn new(name: &str, title: &str, rows: impl IntoIterator<Item = Row>) -> Self {
        let mut table = Self {
            name: name.into(),
            title: title.into(),
            note: String::new(),
            fields: Vec::new(),
            rows: Vec::new(),
            footer: None,
        };
        for row in rows {
            if table.rows.is_empty() {
                table.fields = row.fields;
            }
            table.rows.push(row.values);
        }
        table
    }

    /// Adds a sentence to the note.
    pub(crate) fn noting(mut self, sentence: &str) -> Self {
        self.note = format!("{} {sentence}", self.note).trim().to_owned();
        self
    }

    pub(crate) fn with_footer(mut self, row: Row) -> Self {
        self.footer = Some(row.values);
        self
    }

    pub(crate) fn has_footer(&self) -> bool {
        self.footer.is_some()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// The same table, printing only the text that names its rows, the columns with these keys, and
    /// its daggers.
    pub(crate) fn narrowed(&self, keys: &[&str]) -> Self {
        let mut table = self.clone();
        let values = table
            .fields
            .iter_mut()
            .skip_while(|field| field.format == Format::Text);
        for field in values.filter(|field| field.format != Format::Flag) {
            field.hidden |= !keys.contains(&field.key.as_str());
        }
        table
    }

    /// Whether any row has a flag set.
    pub(crate) fn is_flagged(&self) -> bool {
        self.rows
            .iter()
            .flatten()
            .any(|[value, _]| *value == Value::Bool(true))
    }

    /// The first `rows` rows and the footer, in words. Columns with nothing in them are left out.
    pub(crate) fn shown(&self, rows: usize) -> Vec<Shown<'_>> {
        let column = |(index, field): (usize, &'_ Field)| {
            let values = || self.rows.iter().take(rows).map(|row| &row[index]);
            let format = match field.format {
                Format::UpTo(most) => {
                    Format::Fixed(values().map(|[value, _]| decimals(value, most)).max()?)
                }
                format => format,
            };
            let mut cells: Vec<String> = values().map(|values| words(values, format)).collect();
            let footer_format = match (field.format, format) {
                (Format::UpTo(_), Format::Fixed(decimals)) => Format::Fixed(decimals.max(1)),
                _ => format,
            };
            cells.extend(
                self.footer
                    .iter()
                    .map(|row| words(&row[index], footer_format)),
            );
            let is_zero = |[value, _]: &[Value; 2]| {
                matches!(value, Value::Null | Value::Int(0) | Value::Float(0.0))
            };
            let is_blank = cells.iter().all(|cell| cell.is_empty() || cell == MISSING)
                || (field.unless_zero && values().all(is_zero));
            (!field.hidden && !is_blank).then_some((index, cells))
        };
        let shown = |(index, cells): (usize, _)| {
            let field = &self.fields[index];
            Shown {
                heading: &field.heading,
                format: field.format,
                cells,
            }
        };
        self.fields
            .iter()
            .enumerate()
            .filter_map(column)
            .map(shown)
            .collect()
    }

    fn batch(&self) -> Batch {
        let columns = self
            .fields
            .iter()
            .flat_map(|Field { key, format, .. }| match format {
                Format::Text | Format::Prose => vec![(key.clone(), Kind::Text)],
                Format::Count => vec![(key.clone(), Kind::Int)],
                Format::Flag => vec![(key.clone(), Kind::Bool)],
                Format::Interval(_) => vec![
                    (format!("{key}_low"), Kind::Float),
                    (format!("{key}_high"), Kind::Float),
                ],
                Format::Fixed(_) | Format::UpTo(_) | Format::Probability => {
                    vec![(key.clone(), Kind::Float)]
                }
            });
        let mut batch = Batch::new(columns);
        for row in &self.rows {
            batch.push(row.iter().zip(&self.fields).flat_map(|(values, field)| {
                values
                    .iter()
                    .take(if matches!(field.format, Format::Interval(_)) {
                        2
                    } else {
                        1
                    })
                    .cloned()
            }));
        }
        batch
    }

    pub(crate) fn parquet(&self) -> PolarsResult<Vec<u8>> {
        let (mut bytes, batch) = (Vec::new(), self.batch());
        let mut writer = parquet::Writer::new(&mut bytes, &batch)?;
        writer.write(&batch)?;
        writer.finish(vec![(key::FORMAT.into(), format::VERSION.to_string())])?;
        Ok(bytes)
    }

    pub(crate) fn csv(&self) -> PolarsResult<Vec<u8>> {
        let mut bytes = Vec::new();
        CsvWriter::new(&mut bytes)
            .n_threads(1)
            .finish(&mut self.batch().frame(Audience::Spreadsheets)?)?;
        Ok(bytes)
    }
}

const MISSING: &str = "–";

/// How many decimals `value` needs, up to `most`.
fn decimals(value: &Value, most: usize) -> usize {
    let Value::Float(value) = value else { return 0 };
    text::trimmed(*value, most)
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len())
}

fn words(values: &[Value; 2], format: Format) -> String {
    match (values, format) {
        ([Value::Text(text), _], _) => text::printable(text),
        ([Value::Int(count), _], _) => count.to_string(),
        ([Value::Bool(flag), _], _) => if *flag { "†" } else { "" }.into(),
        ([Value::Float(low), Value::Float(high)], Format::Interval(decimals)) => {
            format!(
                "[{}, {}]",
                text::fixed(*low, decimals),
                text::fixed(*high, decimals)
            )
        }
        ([Value::Float(value), _], Format::Fixed(decimals)) => text::fixed(*value, decimals),
        ([Value::Float(p), _], Format::Probability) if *p < 0.001 => "<0.001".into(),
        ([Value::Float(p), _], Format::Probability) => text::fixed(*p, 3),
        _ => MISSING.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table() -> Table {
        let row = |name, cost, interval| {
            Row::default()
                .text("network", "Network", name)
                .number("cost", "Cost", Format::UpTo(2), cost)
                .interval("cost", "95% interval", 1, interval)
                .number("unused", "Unused", Format::Fixed(1), None)
        };
        Table::new(
            "costs",
            "Costs",
            [
                row("=1+1", Some(2.5), Some([-1.0, 3.0])),
                row("a_b\x1b", Some(7.0), None),
            ],
        )
    }

    #[test]
    fn csv_has_every_column_and_no_formula() {
        let csv = String::from_utf8(table().csv().unwrap()).unwrap();
        assert_eq!(
            csv,
            "network,cost,cost_low,cost_high,unused\n'=1+1,2.5,-1.0,3.0,\na_b\x1b,7.0,,,\n"
        );
    }

    #[test]
    fn printed_forms_drop_empty_columns_and_escape_names() {
        let (latex, terminal) = (table().latex(3.5, false), table().to_string());
        assert!(
            latex.contains("=1+1 & 2.5 & {[}$-$1.0, 3.0] \\\\\na\\_b? & 7.0 & -- \\\\"),
            "{latex}"
        );
        assert!(
            terminal.contains("[−1.0, 3.0]") && !terminal.contains(['\x1b', 'U']),
            "{terminal}"
        );
    }
}
