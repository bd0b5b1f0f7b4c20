//! The refusal of a file that has several readings, with the flag that picks each.

use super::NoLink;
use super::error::ReadError;
use crate::wording::quoted;

/// One way to read a file.
pub(super) struct Way {
    pub what: String,
    pub flag: String,
}

impl Way {
    pub fn no_link(what: impl Into<String>, value: impl std::fmt::Display) -> Self {
        Self {
            what: what.into(),
            flag: format!("--no-link {value}"),
        }
    }
}

pub(super) fn refusal(line: usize, doubt: &str, ways: impl IntoIterator<Item = Way>) -> ReadError {
    let ways: Vec<_> = (ways.into_iter().take(6))
        .map(|Way { what, flag }| format!("{what} (`{flag}`)"))
        .collect();
    ReadError::at(line, format!("{doubt}; choose {}", ways.join(", or ")))
}

pub(super) fn missing_end(mark: &str, line: usize) -> ReadError {
    let ways = [
        Way::no_link("no link in such rows", NoLink::Missing),
        Way::no_link("a node of that name", NoLink::Never),
    ];
    let doubt = format!("{} may mark a missing end", quoted(mark));
    refusal(line, &doubt, ways)
}
