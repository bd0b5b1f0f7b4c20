//! Rows that name their columns in known words.

use std::collections::HashSet;

use super::{Role, Row, TOP_ROWS, Table};
use crate::read::names::fold;
use crate::read::number::is_number;
use crate::read::words::{self, MOST_COLUMNS, NodeField};

pub(super) struct Header<'a> {
    pub row: &'a Row,
    pub headings: Vec<&'a str>,
    /// The headings, folded.
    pub fields: Vec<String>,
    pub ends: Option<[usize; 2]>,
    pub role: Role,
    /// Two cells that may be nodes' names after all, as in `Site A,Site B` or `source,sink,5`.
    doubt: Option<[&'a str; 2]>,
}

impl<'a> Header<'a> {
    /// The row as a header, judged by itself.
    pub fn of(row: &'a Row) -> Option<Self> {
        if !(2..=MOST_COLUMNS).contains(&row.cells.len()) || row.texts().take(2).any(is_number) {
            return None;
        }
        let fields: Vec<_> = row.texts().map(fold).collect();
        let has_number = row.has_number();
        let is_length = |field: &String| words::length(field).is_some();
        let is_value =
            |field: &String| is_length(field) || words::is_amount(field) || words::is_weight(field);
        let ends = words::ends(&fields, !has_number && fields.iter().any(is_value));
        let role = match ends {
            Some(_) if fields.iter().any(is_length) => Role::Links,
            Some(_) if fields.iter().any(|field| words::is_traffic(field)) => Role::Demands,
            Some(_) => Role::Links,
            None if has_number => return None,
            None => role_without_ends(&fields)?,
        };
        // A value's heading settles it, unless it stands in a matrix's corner.
        let settled = ends.is_some() && fields[1..].iter().any(is_value);
        let has_corner = words::node_field(&fields[0]).is_none() && fields.len() > 2;
        let doubted = ends.unwrap_or(if has_corner { [1, 2] } else { [0, 1] });
        let doubt = (!settled).then(|| doubted.map(|column| row.text(column)));
        Some(Self {
            row,
            headings: row.texts().collect(),
            fields,
            ends,
            role,
            doubt,
        })
    }

    /// The headers of a table, with their positions among its rows. A repeated one counts once.
    pub fn all(table: &'a Table) -> Vec<(usize, Self)> {
        let rows = &table.rows;
        let candidates: Vec<_> = (rows.iter().enumerate())
            .filter(|&(place, row)| place < TOP_ROWS || !row.has_number())
            .filter_map(|(place, row)| Some((place, Self::of(row)?)))
            .filter(|&(place, _)| heads_rows(table, place))
            .collect();
        let places: HashSet<_> = candidates.iter().map(|&(place, _)| place).collect();
        let doubted: HashSet<_> = candidates
            .iter()
            .flat_map(|(_, header)| header.doubt)
            .flatten()
            .collect();
        let others = rows
            .iter()
            .enumerate()
            .filter(|(place, _)| !doubted.is_empty() && !places.contains(place));
        let names: HashSet<_> = others
            .flat_map(|(_, row)| row.texts())
            .filter(|text| doubted.contains(text))
            .collect();
        let mut headers: Vec<(usize, Self)> = Vec::new();
        for (place, header) in candidates {
            if header.is_data(&names) {
                continue;
            }
            // A title in a header's words gives way to the header under it.
            headers.pop_if(|(above, _)| *above + 1 == place);
            if headers
                .last()
                .is_none_or(|(_, last)| last.fields != header.fields)
            {
                headers.push((place, header));
            }
        }
        headers
    }

    /// Whether its doubtful cells are among the `names` that other rows hold.
    fn is_data(&self, names: &HashSet<&str>) -> bool {
        let recurring = self
            .doubt
            .iter()
            .flatten()
            .filter(|text| names.contains(*text))
            .count();
        let is_link = self.ends.is_some() && self.row.has_number();
        recurring == 2 || (recurring == 1 && is_link)
    }
}

fn role_without_ends(fields: &[String]) -> Option<Role> {
    let kinds = Vec::from_iter(fields.iter().filter_map(|field| words::node_field(field)));
    let has = |kind| kinds.contains(&kind);
    if has(NodeField::Longitude) && has(NodeField::Latitude)
        || has(NodeField::X) && has(NodeField::Y) && fields.len() > 2
    {
        Some(Role::Nodes)
    } else if has(NodeField::Population) {
        Some(Role::Populations)
    } else {
        (has(NodeField::Id) && (has(NodeField::Name) || has(NodeField::Label)))
            .then_some(Role::Nodes)
    }
}

/// Whether the rows below fit a header at `place`, as they do not a sentence in the same words.
fn heads_rows(table: &Table, place: usize) -> bool {
    let (row, below) = (&table.rows[place], &table.rows[place + 1..]);
    if row.comment {
        return below
            .first()
            .is_some_and(|next| !next.comment && next.cells.len() == row.cells.len());
    }
    // Between spaces no cell is empty, so some row must be as wide.
    table.separator != Some(' ')
        || below.is_empty()
        || below
            .iter()
            .take(20)
            .any(|next| next.cells.len() >= row.cells.len())
}
