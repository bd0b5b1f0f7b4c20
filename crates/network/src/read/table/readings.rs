//! The rule for tables: one that has a single reading is read, and one that has several is refused
//! with each of them and the flag that picks it.

use super::Role;
use super::pairs::Column;
pub(super) use crate::read::doubt::{Way, refusal};

impl Way {
    /// The reading in which this column holds the lengths of links, or the amounts of demands.
    pub(super) fn values_in(column: &Column, role: Role) -> Self {
        let part = if role == Role::Links {
            "length"
        } else {
            "demand"
        };
        let columns = format!("{part}={}", column.place + 1);
        Self::columns(column.to_string(), role, columns)
    }
    /// A reading that these `columns` pick, in a table of this role.
    pub(super) fn columns(what: impl Into<String>, role: Role, columns: impl AsRef<str>) -> Self {
        Self {
            what: what.into(),
            flag: flag(role, columns.as_ref()),
        }
    }
}

/// The flag that says `columns` of a table of this role.
pub(super) fn flag(role: Role, columns: &str) -> String {
    // The amounts alone can only be those of demands.
    match role == Role::Demands && !columns.starts_with("demand=") {
        true => format!("--demand-columns {columns}"),
        false => format!("--columns {columns}"),
    }
}

/// An example of that flag, for a table that has no reading without it.
pub(super) fn example(role: Role) -> String {
    match role {
        Role::Demands => flag(role, "source=1,target=2,demand=3"),
        _ => flag(role, "source=1,target=2,length=3"),
    }
}
