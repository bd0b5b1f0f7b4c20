//! Lists with no known header, whose first two columns are the ends.

use std::collections::{BTreeSet, HashSet};

use super::Row;
use super::pairs::{Column, Pairs};
use super::top::Top;
use crate::read::error::{ReadError, Result};
use crate::read::number::{self, Number, is_missing, is_number};
use crate::read::words;

/// Later columns are never read, so they are not looked at.
const MOST_COLUMNS: usize = 16;

pub(super) fn pairs(mut rows: Vec<&Row>) -> Result<Pairs<'_>> {
    // Titles come first, so the later half of the rows shows the columns.
    let columns = filled_columns(&rows[rows.len() / 2..]);
    let [source, target, ..] = columns[..] else {
        return Err(ReadError::new(
            "this is no network format that can be read; a table needs a column for each end of a \
             link, not whole rows in one cell",
        ));
    };
    let top = Top::of(&rows, &columns);
    rows.drain(..top.start);
    let holds_amount = |row: &&Row| {
        let fields = [source, target].map(|end| Column::new(end, Some(row)).field);
        fields
            .iter()
            .any(|field| words::length(field).is_some() || words::is_amount(field))
    };
    if let Some(row) = top.heading.filter(holds_amount) {
        return Err(ReadError::at(
            row.line,
            "the header does not say which columns are the ends; name them From and To",
        ));
    }
    let others = filled_columns(&rows)
        .into_iter()
        .filter(|&place| place > target);
    let others = others
        .map(|place| Column::new(place, top.heading))
        .collect();
    Ok(Pairs {
        rows,
        ends: [source, target],
        others,
        named: false,
        counts: top.counts,
        skipped: top.titles,
    })
}

fn filled_columns(rows: &[&Row]) -> Vec<usize> {
    let cells = rows
        .iter()
        .filter(|row| row.filled() > 1)
        .flat_map(|row| row.texts().enumerate());
    let mut filled = BTreeSet::new();
    filled.extend(
        cells
            .filter(|(_, text)| !text.is_empty())
            .map(|(place, _)| place),
    );
    filled.into_iter().take(MOST_COLUMNS).collect()
}

/// Refuses what reading by position would get wrong.
pub(super) fn check(pairs: &Pairs, separator: Option<char>) -> Result<()> {
    let Some(first) = pairs.rows.first() else {
        return Ok(());
    };
    if let Some(separator @ (',' | ' ')) = separator {
        check_widths(pairs, separator)?;
    }
    let has_fraction = |row: &&&Row| pairs.ends.iter().any(|&end| is_fraction(row.text(end)));
    let (line, fault) = if let Some(row) = pairs.rows.iter().find(has_fraction) {
        (
            row.line,
            "the first two columns should name nodes, but this row has a fraction there",
        )
    } else if !ends_look_like_names(pairs) {
        (
            first.line,
            "the first two columns do not both look like names of nodes",
        )
    } else if first_column_numbers_rows(pairs) {
        (
            first.line,
            "the first column may number the rows and not name nodes",
        )
    } else {
        return Ok(());
    };
    Err(ReadError::at(
        line,
        format!("{fault}; add a header such as From, To, Length"),
    ))
}

/// A comma or a space in a name or number shifts the cells after it.
fn check_widths(pairs: &Pairs, separator: char) -> Result<()> {
    let lacks_length = |row: &Row| separator == ',' && row.cells.len() == pairs.ends[1] + 1;
    let mut rows = pairs.rows.iter().filter(|row| !lacks_length(row));
    let Some(first) = rows.next() else {
        return Ok(());
    };
    let Some(odd) = rows.find(|row| row.cells.len() != first.cells.len()) else {
        return Ok(());
    };
    Err(ReadError::at(
        odd.line,
        format!(
            "this row has {} cells and line {} has {}; give every row the same columns, with \
             quotes around a name or number that holds a comma or space",
            odd.cells.len(),
            first.line,
            first.cells.len()
        ),
    ))
}

fn is_fraction(text: &str) -> bool {
    matches!(number::parse(text), Some(Number::Certain(value, _)) if value.fract() != 0.0)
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

/// In `id from to` the first column never repeats, and the third holds the second's names.
fn first_column_numbers_rows(pairs: &Pairs) -> bool {
    let Some(third) = pairs.others.first() else {
        return false;
    };
    let set = |place| {
        pairs
            .cells(place)
            .filter(|text| !is_missing(text))
            .collect::<HashSet<_>>()
    };
    let [firsts, seconds, thirds] = [pairs.ends[0], pairs.ends[1], third.place].map(set);
    firsts.len() == pairs.rows.len()
        && firsts != seconds
        && thirds.len() > 2
        && thirds.intersection(&seconds).count() * 2 >= thirds.len()
}
