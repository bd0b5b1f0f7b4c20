//! A matrix with more around its values than names: a column of remarks, a row of units, or its
//! names in another column than the first.

use std::collections::HashSet;

use super::Row;
use super::block::is_total;
use super::shape::{Shape, is_value, key, mostly};
use crate::read::number::{UNSAVED, is_number};
use crate::read::words;

/// The rows that say whether a column is that of the names.
const SAMPLE: usize = 12;

/// `rows` start with the names of the columns.
pub(super) fn shape<'a>(rows: &[&'a Row], is_node: &dyn Fn(&str) -> bool) -> Option<Shape<'a>> {
    let (top, body) = rows.split_first().filter(|(top, _)| top.filled() > 1)?;
    let headings: HashSet<_> = top
        .texts()
        .filter(|text| !text.is_empty())
        .map(key)
        .collect();
    let is_name = |text: &str| !text.is_empty() && (is_node(text) || headings.contains(&key(text)));
    let sample = &body[..body.len().min(SAMPLE)];
    let holds_names = |&column: &usize| {
        let heading = top.text(column);
        let names = Vec::from_iter(sample.iter().map(|row| row.text(column)));
        !is_number(heading) && !is_node(heading) && mostly(&names, &is_name)
    };
    // An empty corner at the right end is no cell of the top row.
    let mut columns = (0..=top.cells.len()).filter(holds_names).take(4);
    columns.find_map(|label| with_names_in(label, top, body, is_node))
}

fn with_names_in<'a>(
    label: usize,
    top: &'a Row,
    body: &[&'a Row],
    is_node: &dyn Fn(&str) -> bool,
) -> Option<Shape<'a>> {
    let mut side = HashSet::new();
    let mut names = body
        .iter()
        .map(|row| row.text(label))
        .filter(|name| !name.is_empty());
    if !names.all(|name| side.insert(key(name))) {
        return None;
    }
    let is_amount = |text: &str| is_number(text) || text == UNSAVED;
    let width = body
        .iter()
        .map(|row| row.cells.len())
        .fold(top.cells.len(), usize::max);
    let (mut filled, mut numeric) = (vec![false; width], vec![false; width]);
    for (column, text) in body.iter().flat_map(|row| row.texts().enumerate()) {
        filled[column] |= !text.is_empty();
        numeric[column] |= is_amount(text);
    }
    let (mut columns, mut unread) = (Vec::new(), Vec::new());
    for column in (0..width).filter(|&column| column != label) {
        let heading = top.text(column);
        let is_name = is_node(heading) || (!heading.is_empty() && side.contains(&key(heading)));
        match heading {
            _ if is_total(heading) && !is_node(heading) => {}
            "" if numeric[column] => return None,
            // Numbers under an unknown name are a misspelt node's, and are reported as that.
            _ if is_name || (numeric[column] && !words::is_remark(heading)) => columns.push(column),
            "" if !filled[column] => {}
            _ => unread.push(column),
        }
    }
    let across = Vec::from_iter(columns.iter().map(|&column| top.text(column)));
    let tops: HashSet<_> = across.iter().map(|name| key(name)).collect();
    let is_data = |row: &&Row| {
        let name = row.text(label);
        let has_amount = || {
            columns
                .iter()
                .take_while(|&&column| column < row.cells.len())
                .any(|&column| is_amount(row.text(column)))
        };
        is_node(name) || (!is_total(name) && (tops.contains(&key(name)) || has_amount()))
    };
    let (rows, skipped): (Vec<_>, Vec<_>) = body.iter().copied().partition(is_data);
    let down = Vec::from_iter(rows.iter().map(|row| row.text(label)));

    let is_square = down.len() == across.len() && down.iter().all(|name| tops.contains(&key(name)));
    // Small amounts look like the names of numbered nodes, so those must be all there, or come first.
    let is_sure = label < *columns.first()? || !down.iter().all(|name| is_number(name));
    let has_values = || {
        rows.iter()
            .all(|row| columns.iter().all(|&column| is_value(row.text(column))))
    };
    let is_plain = unread.is_empty() && skipped.is_empty() && label < columns[0];
    let fits = (is_square && has_values())
        || (is_sure && mostly(&across, is_node) && mostly(&down, is_node));
    (fits && !is_plain && across.len() > 1 && tops.len() == across.len()).then_some(Shape {
        rows,
        names: Some([down, across]),
        columns,
        stride: 0,
        label: Some(label),
        skipped,
        unread,
    })
}
