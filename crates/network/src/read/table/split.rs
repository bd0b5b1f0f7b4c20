//! A text as a table, with whatever separator it turns out to have.

use super::rows::{Rows, SPACES};
use super::separator::separator;
use super::{Table, restate};
use crate::read::error::Result;

pub(in crate::read) fn split(text: &str) -> Result<Table> {
    let table = |rows, separator| Table {
        rows,
        separator: Some(separator),
        ..Table::default()
    };
    if let Some(rows) = restate::bracketed(text)? {
        return Ok(table(rows, SPACES));
    }
    // Excel's way to name the separator.
    let first = text
        .lines()
        .next()
        .unwrap_or_default()
        .trim_matches(['"', ' ']);
    let named = first
        .strip_prefix("sep=")
        .and_then(|rest| rest.chars().next());
    let separator = named.unwrap_or_else(|| separator(text));
    let mut rows = Rows::new(text, separator);
    if named.is_some() {
        rows.skip_line();
    }
    let mut rows = rows.collect::<Result<Vec<_>>>()?;
    restate::align_header(&mut rows, text);
    Ok(table(rows, separator))
}
