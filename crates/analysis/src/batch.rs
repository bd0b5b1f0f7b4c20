//! Rows collected column by column, on their way to Parquet or CSV.

use std::borrow::Cow;

use polars::prelude::*;

use crate::text;

/// The four column types that pandas, R and DuckDB read alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Int,
    Float,
    Bool,
    Text,
}

/// One field of one row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value<'a> {
    Null,
    Int(i64),
    Float(f64),
    Bool(bool),
    Text(Cow<'a, str>),
}

macro_rules! value_from {
    ($($from:ty => $make:expr),* $(,)?) => {$(
        impl<'a> From<$from> for Value<'a> {
            fn from(value: $from) -> Self {
                $make(value)
            }
        }
    )*};
}

value_from! {
    bool => Value::Bool,
    f64 => |value: f64| if value.is_finite() { Value::Float(value) } else { Value::Null },
    u32 => |value| Value::Int(i64::from(value)),
    u64 => |value| i64::try_from(value).map_or(Value::Null, Value::Int),
    usize => |value| Value::from(value as u64),
    &'a str => |value| Value::Text(Cow::Borrowed(value)),
    String => |value| Value::Text(Cow::Owned(value)),
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Value::Null, Into::into)
    }
}

enum Values {
    Int(Vec<Option<i64>>),
    Float(Vec<Option<f64>>),
    Bool(Vec<Option<bool>>),
    /// All the text end to end, and where each field lies in it.
    Text(String, Vec<Option<std::ops::Range<usize>>>),
}

impl Values {
    fn new(kind: Kind) -> Self {
        match kind {
            Kind::Int => Self::Int(Vec::new()),
            Kind::Float => Self::Float(Vec::new()),
            Kind::Bool => Self::Bool(Vec::new()),
            Kind::Text => Self::Text(String::new(), Vec::new()),
        }
    }

    fn push(&mut self, value: Value) {
        match (self, value) {
            (Self::Int(values), Value::Int(value)) => values.push(Some(value)),
            (Self::Float(values), Value::Float(value)) => values.push(Some(value)),
            (Self::Bool(values), Value::Bool(value)) => values.push(Some(value)),
            (Self::Text(all, ranges), Value::Text(value)) => {
                ranges.push(Some(all.len()..all.len() + value.len()));
                all.push_str(&value);
            }
            (Self::Int(values), Value::Null) => values.push(None),
            (Self::Float(values), Value::Null) => values.push(None),
            (Self::Bool(values), Value::Null) => values.push(None),
            (Self::Text(_, ranges), Value::Null) => ranges.push(None),
            (_, value) => unreachable!("{value:?} does not have the type declared for its column"),
        }
    }

    fn clear(&mut self) {
        match self {
            Self::Int(values) => values.clear(),
            Self::Float(values) => values.clear(),
            Self::Bool(values) => values.clear(),
            Self::Text(all, ranges) => {
                all.clear();
                ranges.clear();
            }
        }
    }

    fn column(&self, name: PlSmallStr, audience: Audience) -> Column {
        match self {
            Self::Int(values) => {
                Int64Chunked::from_iter_options(name, values.iter().copied()).into_column()
            }
            Self::Float(values) => {
                Float64Chunked::from_iter_options(name, values.iter().copied()).into_column()
            }
            Self::Bool(values) => {
                BooleanChunked::from_iter_options(name, values.iter().copied()).into_column()
            }
            Self::Text(all, ranges) => {
                let fields = ranges.iter().map(|range| {
                    range.clone().map(|range| match audience {
                        Audience::Programs => Cow::Borrowed(&all[range]),
                        Audience::Spreadsheets => text::inert(&all[range]),
                    })
                });
                StringChunked::from_iter_options(name, fields).into_column()
            }
        }
    }
}

/// Who will open a file: text for spreadsheets must not look like a formula.
#[derive(Clone, Copy)]
pub(crate) enum Audience {
    Programs,
    Spreadsheets,
}

/// Some rows of a table.
pub(crate) struct Batch {
    columns: Vec<(PlSmallStr, Values)>,
    rows: usize,
}

impl Batch {
    pub(crate) fn new<N: AsRef<str>>(columns: impl IntoIterator<Item = (N, Kind)>) -> Self {
        let columns = columns
            .into_iter()
            .map(|(name, kind)| (name.as_ref().into(), Values::new(kind)));
        Self {
            columns: columns.collect(),
            rows: 0,
        }
    }

    /// Adds a row, which has a value for each column, in their order.
    pub(crate) fn push<'a>(&mut self, row: impl IntoIterator<Item = Value<'a>>) {
        for ((_, values), value) in self.columns.iter_mut().zip(row) {
            values.push(value);
        }
        self.rows += 1;
    }

    pub(crate) fn schema(&self) -> Schema {
        let kind = |values: &Values| match values {
            Values::Int(_) => DataType::Int64,
            Values::Float(_) => DataType::Float64,
            Values::Bool(_) => DataType::Boolean,
            Values::Text(..) => DataType::String,
        };
        self.columns
            .iter()
            .map(|(name, values)| (name.clone(), kind(values)))
            .collect()
    }

    /// The number of fields held, which is what memory goes by.
    pub(crate) fn fields(&self) -> usize {
        self.rows * self.columns.len()
    }

    pub(crate) fn clear(&mut self) {
        self.columns
            .iter_mut()
            .for_each(|(_, values)| values.clear());
        self.rows = 0;
    }

    pub(crate) fn frame(&self, audience: Audience) -> PolarsResult<DataFrame> {
        let columns = self
            .columns
            .iter()
            .map(|(name, values)| values.column(name.clone(), audience));
        DataFrame::new(self.rows, columns.collect())
    }
}
