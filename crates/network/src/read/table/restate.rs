//! Tables that are not laid out as rows of cells alone: a matrix in MATLAB's brackets or in
//! JSON's, and a header whose cells are parted otherwise than those of its rows.

use super::header::Header;
use super::positional::filled_columns;
use super::rows::{GAPS, Rows, SPACES};
use super::shape::is_value;
use super::{Cell, Row, Table};
use crate::read::error::{ReadError, Result};
use crate::read::number::is_number;
use crate::read::syntax::Item;
use crate::read::words;

/// The rows of `name = [ 0 5; 5 0 ];`, each with its own line. `None` for any other text.
pub(super) fn bracketed(text: &str) -> Result<Option<Vec<Row>>> {
    let code = || {
        let lines = (1..).zip(text.lines());
        let lines =
            lines.map(|(line, text)| (line, text.split('%').next().unwrap_or_default().trim()));
        let is_frame = |text: &str| {
            matches!(text, "" | "end" | "end;" | "endfunction") || text.starts_with("function ")
        };
        lines.filter(move |(_, text)| !is_frame(text))
    };
    let other = || match code().find(|(_, text)| is_assignment(text)) {
        Some((line, _)) => Err(ReadError::at(
            line,
            "this seems to be code, such as MATLAB's; keep one matrix in a file and no other code, \
             or save the matrix as CSV",
        )),
        None => Ok(None),
    };
    let Some((opened, (start, first))) = code()
        .next()
        .and_then(|(line, text)| Some((line, text.split_once('[')?)))
    else {
        return other();
    };
    let opens_row = first
        .trim_start()
        .starts_with(|c: char| c.is_ascii_digit() || "IiN-".contains(c));
    if !start.trim_end().strip_suffix('=').map_or(
        start.is_empty() && opens_row && !first.contains(']')
            || start.is_empty() && first.contains(';')
            || start.is_empty() && opens_row && first.ends_with(']') && code().nth(1).is_none(),
        is_variable,
    ) {
        return other();
    }
    let mut lines = [(opened, first)].into_iter().chain(code().skip(1));
    let mut rows: Vec<Row> = Vec::new();
    let (mut continues, mut cells) = (false, 0);
    while let Some((line, text)) = lines.next() {
        let (inside, after) = text
            .split_once(']')
            .map_or((text, None), |(a, b)| (a, Some(b)));
        let cut = inside.split_once("...");
        for (place, piece) in cut
            .map_or(inside, |(before, _)| before)
            .split(';')
            .enumerate()
        {
            if !(continues && place == 0) && rows.last().is_none_or(|row| !row.cells.is_empty()) {
                rows.push(Row::default());
            }
            let Some(row) = rows.last_mut() else { continue };
            for text in piece
                .split([',', ' ', '\t'])
                .filter(|text| !text.is_empty())
            {
                crate::read::draft::within(cells, crate::limits::VALUES, "cells", line)?;
                cells += 1;
                row.line = if row.cells.is_empty() { line } else { row.line };
                row.cells.push(Cell::new(text, is_number(text)));
            }
        }
        continues = cut.is_some();
        if let Some(after) = after {
            let more = [(line, after)]
                .into_iter()
                .chain(lines)
                .find(|(_, text)| !text.trim_matches([';', ' ']).is_empty());
            rows.pop_if(|row| row.cells.is_empty());
            return match more {
                Some((line, _)) => Err(ReadError::at(
                    line,
                    "more follows the matrix's closing bracket; keep one matrix in a file, and no other code",
                )),
                None => Ok(Some(rows)),
            };
        }
    }
    Err(ReadError::at(
        opened,
        "a bracket opens here and is not closed",
    ))
}

fn is_variable(name: &str) -> bool {
    (name.trim_end().chars()).all(|c| c.is_alphanumeric() || "_.".contains(c))
}

/// Whether a line sets a matrix, as `d = [0 5` does, or one of its cells, as `d(1,2) = 5;` does.
fn is_assignment(text: &str) -> bool {
    let opens_row = |rest: &str| {
        rest.chars()
            .all(|c| c.is_ascii_digit() || " \t[]();,.-InfNa".contains(c))
    };
    text.split_once('=')
        .is_some_and(|(left, right)| match left.split_once('(') {
            Some((name, cell)) => is_variable(name) && cell.contains(',') && right.ends_with(';'),
            None => {
                is_variable(left)
                    && right
                        .split_once('[')
                        .is_some_and(|(_, rest)| opens_row(rest))
            }
        })
}

/// The table of a square of JSON's lists, if its diagonal is empty as that of no list of links is.
pub(in crate::read) fn of_lists(root: &Item) -> Option<Table> {
    let row = |(place, list): (usize, &Item)| {
        let is_row = list.is_array()
            && list.children.len() == root.children.len()
            && list
                .children
                .iter()
                .all(|item| item.children.is_empty() && is_value(&item.text))
            && !list.children[place]
                .text
                .contains(|c| matches!(c, '1'..='9'));
        let cell = |item: &Item| match &*item.text {
            "" => Cell::new("0", true),
            text => Cell::new(text, true),
        };
        is_row.then(|| Row::new(list.line, list.children.iter().map(cell).collect()))
    };
    let rows = root
        .children
        .iter()
        .enumerate()
        .map(row)
        .collect::<Option<Vec<_>>>()?;
    (root.is_array() && rows.len() > 2).then(|| Table {
        rows,
        ..Table::default()
    })
}

/// Splits a header that has come out as one cell, or as too many in a comment, and sets its
/// headings over the rows' columns.
pub(super) fn align_header(rows: &mut [Row], file: &str) {
    let Some(first) = rows
        .iter()
        .take(50)
        .position(|row| !row.comment && row.filled() > 1)
    else {
        return;
    };
    let (above, below) = rows.split_at_mut(first);
    let Some(row) = above
        .last_mut()
        .filter(|row| (row.filled() == 1 || row.comment) && Header::of(&below[0]).is_none())
    else {
        return;
    };
    let sample: Vec<_> = below.iter().filter(|row| !row.comment).take(400).collect();
    let columns = filled_columns(&sample);
    let text: String = match row.filled() {
        1 => row.texts().collect(),
        count if count > columns.len() => file.lines().nth(row.line - 1).unwrap_or_default().into(),
        _ => return,
    };
    let says_more = |split: &Row| {
        let Some(header) = Header::of(split).filter(|_| split.cells.len() == columns.len()) else {
            return false;
        };
        // Two ends and a length are how such rows are read anyway.
        let is_plain = |field: &String| {
            !words::is_traffic(field) && words::length(field).is_none_or(|km| km == 1.0)
        };
        match header.ends {
            Some([0, 1] | [1, 0]) => columns.len() > 3 || !header.fields[2..].iter().all(is_plain),
            Some([source, target]) => source.abs_diff(target) == 1,
            None => false,
        }
    };
    let splits = [',', ';', '\t', GAPS, SPACES].map(|separator| Rows::new(&text, separator).next());
    if let Some(split) = splits.into_iter().flatten().flatten().find(says_more) {
        row.cells = vec![Cell::default(); columns[columns.len() - 1] + 1];
        for (&column, cell) in columns.iter().zip(split.cells) {
            row.cells[column] = cell;
        }
        row.comment = false;
    }
}
