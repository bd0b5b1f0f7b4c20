//! A row of a table, and the kinds of column.

use crate::batch::Value;

/// How a column's values are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Text,
    /// Sentences, in which backticks mark code.
    Prose,
    Count,
    /// A flag, shown as a dagger where it is set.
    Flag,
    /// A number with this many decimals.
    Fixed(usize),
    /// A number with at most this many decimals, as few as the whole column allows.
    UpTo(usize),
    /// Two numbers with this many decimals: `KEY_low` and `KEY_high` in data files.
    Interval(usize),
    Probability,
}

#[derive(Clone, Debug)]
pub(super) struct Field {
    /// The column's name in data files.
    pub key: String,
    pub heading: String,
    pub format: Format,
    /// Whether the column is in data files only.
    pub hidden: bool,
    /// Whether a column of zeros is left out when the table is printed.
    pub unless_zero: bool,
}

/// One row, built column by column. The first row of a table gives it its columns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub(super) fields: Vec<Field>,
    pub(super) values: Vec<[Value<'static>; 2]>,
}

impl Row {
    fn with(
        mut self,
        key: &str,
        heading: &str,
        format: Format,
        values: [Value<'static>; 2],
    ) -> Self {
        self.fields.push(Field {
            key: key.into(),
            heading: heading.into(),
            format,
            hidden: false,
            unless_zero: false,
        });
        self.values.push(values);
        self
    }

    pub(crate) fn text(self, key: &str, heading: &str, value: &str) -> Self {
        self.with(
            key,
            heading,
            Format::Text,
            [value.to_owned().into(), Value::Null],
        )
    }

    pub(crate) fn prose(self, key: &str, heading: &str, value: &str) -> Self {
        self.with(
            key,
            heading,
            Format::Prose,
            [value.to_owned().into(), Value::Null],
        )
    }

    pub(crate) fn count(self, key: &str, heading: &str, value: usize) -> Self {
        self.with(key, heading, Format::Count, [value.into(), Value::Null])
    }

    /// A count that is printed only if some row has any.
    pub(crate) fn exceptions(self, key: &str, heading: &str, value: usize) -> Self {
        self.count(key, heading, value).unless_zero()
    }

    pub(crate) fn flag(self, key: &str, value: bool) -> Self {
        self.with(key, "", Format::Flag, [value.into(), Value::Null])
    }

    pub(crate) fn number(
        self,
        key: &str,
        heading: &str,
        format: Format,
        value: Option<f64>,
    ) -> Self {
        self.with(key, heading, format, [value.into(), Value::Null])
    }

    pub(crate) fn interval(
        self,
        key: &str,
        heading: &str,
        decimals: usize,
        value: Option<[f64; 2]>,
    ) -> Self {
        let ends = value.map_or([Value::Null, Value::Null], |ends| ends.map(Value::from));
        self.with(key, heading, Format::Interval(decimals), ends)
    }

    /// Prints the column that was added last only if some value in it is not zero.
    pub(crate) fn unless_zero(mut self) -> Self {
        if let Some(field) = self.fields.last_mut() {
            field.unless_zero = true;
        }
        self
    }

    /// Keeps the column that was added last for data files, unless it is to be `shown`.
    pub(crate) fn shown_if(self, shown: bool) -> Self {
        if shown { self } else { self.data_only() }
    }

    /// Keeps the column that was added last out of the page, the terminal and LaTeX.
    pub(crate) fn data_only(mut self) -> Self {
        if let Some(field) = self.fields.last_mut() {
            field.hidden = true;
        }
        self
    }
}
