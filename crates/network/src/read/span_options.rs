//! What a user can say about single spans: the units in place, and the room for more.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::wording::{entries, quoted, unquoted};

const IN_FILE: &str = "file";
/// In a list of caps, the name of all the spans that it does not name.
const DEFAULT: &str = "default";

/// Numbers by span name: `A-B` or `B-A` for the span between the nodes `A` and `B`.
type BySpan = BTreeMap<String, u32>;

/// The forms that the options take in a sweep file.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Written {
    Number(u32),
    Text(String),
    Table(BySpan),
}

/// The wavelengths in place on spans: `file`, or a list such as `A-B=24,C-D=12`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Installed {
    /// `None` stands for what the network's file gives.
    pub(super) listed: Option<BySpan>,
}

/// The most new modules on a span: a number for all, a list such as `A-B=1,C-D=0`, or both, as in
/// `2,A-B=1`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct MaxModules {
    pub(super) default: Option<u32>,
    pub(super) listed: BySpan,
}

impl Installed {
    pub(super) fn is_in_file(&self) -> bool {
        self.listed.is_none()
    }
}

/// A bare number goes under [`DEFAULT`].
fn by_span(text: &str, example: &str) -> Result<BySpan, String> {
    let mut table = BySpan::new();
    for entry in entries(text) {
        let (name, number) = entry.rsplit_once('=').unwrap_or((DEFAULT, entry));
        let number = number.trim().parse().map_err(|_| {
            let entry = quoted(entry.trim());
            format!("{entry} gives no whole number from 0 up; write {example}")
        })?;
        if table.insert(unquoted(name), number).is_some() {
            return Err(format!("{} is listed twice; keep one", quoted(name.trim())));
        }
    }
    Ok(table)
}

impl TryFrom<Written> for Installed {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        const EXAMPLE: &str = "`file`, or the units on each span as in A-B=24,C-D=12";
        let listed = match written {
            Written::Text(text) if text.trim().eq_ignore_ascii_case(IN_FILE) => None,
            Written::Text(text) => Some(by_span(&text, EXAMPLE)?),
            Written::Table(table) => Some(table),
            Written::Number(units) => Some([(DEFAULT.into(), units)].into()),
        };
        match listed.as_ref().is_some_and(|all| all.contains_key(DEFAULT)) {
            true => Err(format!("`installed` takes {EXAMPLE}")),
            false => Ok(Self { listed }),
        }
    }
}

impl TryFrom<Written> for MaxModules {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        let mut listed = match written {
            Written::Number(cap) => [(DEFAULT.into(), cap)].into(),
            Written::Text(text) => by_span(&text, "a number, or caps by span as in A-B=1,C-D=0")?,
            Written::Table(table) => table,
        };
        Ok(Self {
            default: listed.remove(DEFAULT),
            listed,
        })
    }
}

impl From<Installed> for Written {
    fn from(installed: Installed) -> Self {
        (installed.listed).map_or(Self::Text(IN_FILE.into()), Self::Table)
    }
}

impl From<MaxModules> for Written {
    fn from(
        MaxModules {
            default,
            mut listed,
        }: MaxModules,
    ) -> Self {
        match default {
            Some(cap) if listed.is_empty() => Self::Number(cap),
            _ => {
                listed.extend(default.map(|cap| (DEFAULT.into(), cap)));
                Self::Table(listed)
            }
        }
    }
}

impl FromStr for Installed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Written::Text(text.into()).try_into()
    }
}

impl FromStr for MaxModules {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Written::Text(text.into()).try_into()
    }
}
