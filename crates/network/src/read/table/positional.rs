//! Lists with no known header, whose columns and first row are told from their cells.

use std::collections::BTreeSet;

use super::block::Block;
use super::evidence::is_fraction;
use super::pairs::{Column, Pairs};
use super::picks::Picks;
use super::readings::example;
use super::top::Top;
use super::{Role, Row, ends, opening};
use crate::read::error::{ReadError, Result};
use crate::read::number::is_number;
use crate::read::outcome::Notes;
use crate::read::words;

/// Later columns are read only if the user names them.
const MOST_COLUMNS: usize = 16;

pub(super) fn pairs<'a>(
    block: &Block<'a>,
    picks: &Picks<'a>,
    role: Role,
    notes: &mut Notes,
) -> Result<Pairs<'a>> {
    let mut rows: Vec<_> = block.data().collect();
    let start = picks.first_row.or(picks.heading.map(|row| row.line + 1));
    let mut skipped: Vec<_> = rows
        .drain(..rows.partition_point(|row| Some(row.line) < start))
        .collect();
    // Titles come first, so the later half of the rows shows the columns.
    let columns = filled_columns(&rows[rows.len() / 2..]);
    if columns.len() < 2 {
        return Err(ReadError::new(match (start, rows.is_empty()) {
            (Some(line), true) => format!("the table has no rows from line {line} on"),
            _ => "this is no network format that can be read; a table needs a column for each end \
                  of a link, not whole rows in one cell"
                .into(),
        }));
    }
    let titles = rows.iter().take_while(|row| row.filled() == 1).count();
    let mut indexed = false;
    if start.is_none()
        && opening::is_column_numbers(&rows[titles..], block.table.separator, role, notes)?
    {
        indexed = rows[titles].text(columns[0]).is_empty();
        skipped.extend(rows.drain(..=titles));
    }
    let ends = match picks.ends() {
        Some(ends) => ends,
        None => {
            let is_data = |row: &&Row| row.filled() > 2 && row.has_number();
            let data = &rows[rows.iter().position(is_data).unwrap_or(0)..];
            opening::check_matrix_above(data)?;
            if start.is_none() && role == Role::Links {
                opening::check_nodes_above(data, [columns[0], columns[1]])?;
            }
            ends::find(&rows, &columns, indexed, role)?
        }
    };
    let mut top = Top::default();
    if start.is_none() {
        let later = columns
            .iter()
            .copied()
            .filter(|&column| column > ends[0].max(ends[1]));
        top = Top::of(&rows, &ends.into_iter().chain(later).collect::<Vec<_>>());
        rows.drain(..top.start);
        skipped.append(&mut top.titles);
        if role == Role::Links {
            if top.counts.is_empty() && opening::is_counts(&rows, ends, notes)? {
                skipped.push(rows.remove(0));
            }
            opening::check_nodes_above(&rows, ends)?;
        }
    } else {
        let is_heading =
            |row: &&Row| !row.has_number() && row.cells.len() > columns[columns.len() - 1];
        top.heading = picks.heading.or(skipped.last().copied().filter(is_heading));
        skipped.retain(|row| picks.heading.is_none_or(|named| named.line != row.line));
    }
    let heading = |place: usize| {
        let row = top.heading.zip(place.checked_sub(picks.shift));
        row.map_or("", |(row, place)| row.text(place))
    };
    let holds_amount = |&end: &usize| {
        let field = Column::new(end, heading(end)).field;
        words::length(&field).is_some() || words::is_amount(&field)
    };
    if let Some(row) = top
        .heading
        .filter(|_| picks.ends().is_none() && ends.iter().any(holds_amount))
    {
        return Err(row.fault(format!(
            "the header does not say which columns are the ends; name them From and To, or as \
                 in `{}`",
            example(role)
        )));
    }
    if picks.ends().is_none() && ends != columns[..2] {
        let [source, target] = ends.map(|end| Column::new(end, heading(end)));
        notes.add(
            "columns",
            format!("{source} and {target} name the same nodes, and were read as the ends; see `columns`"),
        );
    }
    let mut others: BTreeSet<_> = filled_columns(&rows).into_iter().collect();
    others.extend(picks.places());
    let others = others.into_iter().filter(|place| !ends.contains(place));
    Ok(Pairs {
        others: others
            .map(|place| Column::new(place, heading(place)))
            .collect(),
        rows,
        ends,
        named: picks.heading.is_some() && picks.ends().is_some(),
        counts: top.counts,
        skipped,
    })
}

pub(super) fn filled_columns(rows: &[&Row]) -> Vec<usize> {
    let mut filled = BTreeSet::new();
    for row in rows.iter().filter(|row| row.filled() > 1) {
        filled.extend(row.places());
    }
    filled.into_iter().take(MOST_COLUMNS).collect()
}

/// Refuses ends that were taken by position, and do not look like names.
pub(super) fn check_ends(pairs: &Pairs, role: Role) -> Result<()> {
    let has_fraction = |row: &&&Row| pairs.ends.iter().any(|&end| is_fraction(row.text(end)));
    let (line, fault) = match pairs.rows.iter().find(has_fraction) {
        Some(row) => (
            row.line,
            "should name nodes, but this row has a fraction there",
        ),
        None if pairs.rows.is_empty() || ends_look_like_names(pairs) => return Ok(()),
        None => (pairs.line(), "do not both look like names of nodes"),
    };
    Err(ReadError::at(
        line,
        format!(
            "the first two columns {fault}; add a header such as From, To, Length, or name the \
             columns as in `{}`",
            example(role)
        ),
    ))
}

/// A comma or a space in a name or number shifts the cells after it.
pub(super) fn check_widths(pairs: &Pairs, separator: char) -> Result<()> {
    let lacks_length =
        |row: &Row| separator == ',' && row.cells.len() == pairs.ends[0].max(pairs.ends[1]) + 1;
    let mut rows = pairs.rows.iter().filter(|row| !lacks_length(row));
    let Some(first) = rows.next() else {
        return Ok(());
    };
    let Some(odd) = rows.find(|row| row.cells.len() != first.cells.len()) else {
        return Ok(());
    };
    Err(odd.fault(format!(
        "this row has {} cells and line {} has {}; give every row the same columns, with \
             quotes around a name or number that holds a comma or space",
        odd.cells.len(),
        first.line,
        first.cells.len()
    )))
}

/// They do not in `Oslo 700000`, `(1,2)` or `7 {}`.
fn ends_look_like_names(pairs: &Pairs) -> bool {
    let [source, target] = pairs.ends;
    let cut_bracket =
        |text: &str| text.starts_with(['(', '[', '{']) && !text.contains([')', ']', '}']);
    (pairs.cells(source).any(is_number) || !pairs.cells(target).all(is_number))
        && !pairs.cells(source).all(cut_bracket)
        && !pairs.cells(target).any(|text| text.starts_with('{'))
}
