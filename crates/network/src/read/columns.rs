//! What a user can say about the layout of a table.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::choice::choice;
use super::names::similar_name;
use crate::wording::{entries, printable, quoted, unquoted};

choice! {
    /// What a column holds.
    #[derive(PartialOrd, Ord)]
    Part {
        Source = "source",
        Target = "target",
        Length = "length",
        Demand = "demand",
        Node = "node",
        Longitude = "longitude",
        Latitude = "latitude",
        X = "x",
        Y = "y",
        Population = "population",
    }
}

const FIRST_ROW: &str = "first_row";

/// Which column of a table is which, by heading or by number from 1.
///
/// ```
/// use spansweep_network::{ReadOptions, read_bytes};
///
/// let mut options = ReadOptions::default();
/// options.columns = Some("source=Here,target=There,length=1".parse()?);
/// let reading = read_bytes("pair", b"Reach,Here,There\n305,Oslo,Bergen", &options)?;
/// assert_eq!(reading.network.spans()[0].length, 305.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Columns {
    pub(super) parts: BTreeMap<Part, String>,
    /// The line on which the rows of data start.
    pub(super) first_row: Option<usize>,
}

impl Columns {
    /// From pairs such as `("source", "A")`.
    pub fn from_pairs<'a>(
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, String> {
        let mut columns = Self::default();
        for (key, value) in pairs {
            columns
                .set(key, value.trim())
                .map_err(|fault| printable(&fault))?;
        }
        for [one, other] in [
            [Part::Source, Part::Target],
            [Part::Longitude, Part::Latitude],
            [Part::X, Part::Y],
        ] {
            if columns.has(one) != columns.has(other) {
                return Err(format!("name the columns `{one}` and `{other}` together"));
            }
        }
        if columns == Self::default() {
            return Err("name some columns, as in source=A,target=Z,length=3".into());
        }
        Ok(columns)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let key = key.trim().to_ascii_lowercase().replace('-', "_");
        let repeated = if key == FIRST_ROW {
            let line = value.parse().ok().filter(|&line| line > 0);
            let line = line.ok_or("`first_row` is the number of a line, from 1")?;
            self.first_row.replace(line).is_some()
        } else if let Ok(part) = key.parse() {
            if value.is_empty() {
                return Err(format!("`{key}` needs a heading, or a number from 1"));
            }
            self.parts.insert(part, value.into()).is_some()
        } else {
            let words = || Part::WORDS.iter().copied().chain([FIRST_ROW]);
            let fix = match similar_name(&key, words()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("use {}", words().collect::<Vec<_>>().join(", ")),
            };
            return Err(format!("{} is no kind of column; {fix}", quoted(&key)));
        };
        match repeated {
            true => Err(format!("`{key}` is given twice")),
            false => Ok(()),
        }
    }

    pub(super) fn has(&self, part: Part) -> bool {
        self.parts.contains_key(&part)
    }

    /// The same with none but these parts.
    pub(super) fn only(&self, parts: &[Part]) -> Self {
        let mut kept = self.clone();
        kept.parts.retain(|part, _| parts.contains(part));
        kept
    }
}

impl FromStr for Columns {
    type Err = String;

    /// A heading that holds a comma goes in double quotes, within which a quote is doubled.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut pairs = Vec::new();
        for entry in entries(text).filter(|entry| !entry.trim().is_empty()) {
            let (key, value) = entry.split_once('=').ok_or_else(|| {
                printable(&format!(
                    "{} does not say what the column holds; write source=A,target=Z,length=3",
                    quoted(entry)
                ))
            })?;
            pairs.push((key, unquoted(value)));
        }
        Self::from_pairs(pairs.iter().map(|(key, value)| (*key, value.as_str())))
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = (self.parts.iter()).map(|(part, column)| match column.contains([',', '"']) {
            true => format!("{part}=\"{}\"", column.replace('"', "\"\"")),
            false => format!("{part}={column}"),
        });
        let first_row = self.first_row.map(|line| format!("{FIRST_ROW}={line}"));
        f.write_str(&parts.chain(first_row).collect::<Vec<_>>().join(","))
    }
}

/// What stands for "no link" in a table of links.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum NoLink {
    /// This number in place of a length.
    Length(f64),
    /// An empty cell, or a mark such as `NA`, in place of a length or an end.
    Missing,
    /// Nothing: every row of a list is a link, as is every value of a matrix above zero.
    Never,
}

impl FromStr for NoLink {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_ascii_lowercase().as_str() {
            "missing" => Ok(Self::Missing),
            "never" => Ok(Self::Never),
            word => (word.parse().ok().filter(|number: &f64| number.is_finite()))
                .map(Self::Length)
                .ok_or_else(|| format!("{text:?} is not a number, `missing` or `never`")),
        }
    }
}

impl fmt::Display for NoLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length(length) if length.abs() < 1e16 => write!(f, "{length}"),
            Self::Length(length) => write!(f, "{length:e}"),
            Self::Missing => f.write_str("missing"),
            Self::Never => f.write_str("never"),
        }
    }
}

/// Lets serde hold each as the text of its flag.
macro_rules! as_text {
    ($($name:ident),+) => {$(
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }
    )+};
}

as_text!(Columns, NoLink);
