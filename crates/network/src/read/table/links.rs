//! Links from a list, or from a matrix of lengths.

use super::block::Block;
use super::matrix::Matrix;
use super::pairs::{Column, Pairs};
use super::spellings::Spellings;
use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::names::{Finder, fold};
use crate::read::number::Value;
use crate::read::outcome::Notes;
use crate::read::{ReadOptions, formats, syntax, words};
use crate::wording::{quoted, some_of};

pub(super) fn read(
    draft: &mut Draft,
    block: &Block,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    if let Some(matrix) = Matrix::of(block, &|_| false, options) {
        return from_matrix(draft, &matrix, notes);
    }
    let pairs = Pairs::of(block, notes)?;
    let length = length_column(&pairs, options, notes)?;
    let weight = pairs.headed(words::is_weight).map(|column| column.place);
    let used = length.map(|(place, _)| place).or(weight);
    let numbers = block.numbers(
        used.into_iter().flat_map(|place| pairs.cells(place)),
        options,
    );
    for spare in pairs
        .numeric()
        .filter(|column| Some(column.place) != used && !column.heading.is_empty())
    {
        draft.add_spare_field(spare.heading);
    }
    if let Some(traffic) = pairs.headed(words::is_traffic) {
        let heading = quoted(traffic.heading);
        notes.add(
            "ignored",
            format!("the column {heading} was not read: demands go in a table of their own"),
        );
    }
    let mut spellings = Spellings::default();
    for row in &pairs.rows {
        let [source, target] = pairs
            .ends
            .map(|end| spellings.node(draft, row.text(end), row.line));
        let mut link = Link::new([source?, target?], row.line, None);
        match (length, weight) {
            (Some((column, _)), _) if row.text(column).starts_with('{') => {
                link = with_attributes(draft, &link, row.text(column), options)?;
            }
            (Some((column, unit)), _) => link.length = numbers.value(row, column).length(unit)?,
            (None, Some(column)) => link.weight = numbers.value(row, column).amount("weight")?,
            (None, None) => {}
        }
        draft.add_link(link)?;
    }
    spellings.note(draft, notes);
    let (nodes, links) = (draft.nodes.len(), pairs.rows.len());
    if let Some(count) = pairs
        .counts
        .iter()
        .find(|&&count| ![nodes, links, links * 2, links / 2].contains(&count))
    {
        notes.add(
            "counts",
            format!(
                "the file starts with a count of {count}, but lists {nodes} nodes and {links} \
                 links; is it whole?"
            ),
        );
    }
    Ok(())
}

/// The column of lengths, and the kilometres in its unit.
fn length_column(
    pairs: &Pairs,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<(usize, f64)>> {
    let with_unit = |column: &Column| (column.place, words::length(&column.field).unwrap_or(1.0));
    let first = pairs.others.first();
    if first.is_some_and(|column| pairs.cells(column.place).all(|text| text.starts_with('{'))) {
        return Ok(first.map(with_unit));
    }
    if let Some(wanted) = &options.length_field {
        let column = pairs.headed(|field| field == fold(wanted)).ok_or_else(|| {
            let others = some_of(pairs.others.iter().map(|column| quoted(column.heading)));
            ReadError::new(format!(
                "no column is headed {}; besides the ends there are: {others}",
                quoted(wanted)
            ))
        })?;
        return Ok(Some(with_unit(column)));
    }
    let known: Vec<_> = pairs
        .others
        .iter()
        .filter(|column| words::length(&column.field).is_some())
        .collect();
    let guess = match known[..] {
        [only] => return Ok(Some(with_unit(only))),
        [first, ..] => Some(first),
        [] if pairs.named => pairs
            .numeric()
            .find(|column| words::hints_at_length(&column.field)),
        [] => {
            if pairs.others.len() > 1 || first.is_some_and(|column| !column.heading.is_empty()) {
                notes.add(
                    "columns",
                    "no header is known, so the first three columns were read as From, To and \
                     Length",
                );
            }
            return Ok(first.map(with_unit));
        }
    };
    if let Some(Column { heading, .. }) = guess {
        notes.add(
            "lengths",
            format!(
                "the column {} was taken for the lengths; see `length_field`",
                quoted(heading)
            ),
        );
    }
    Ok(guess.map(with_unit))
}

/// A link of NetworkX's edge list, whose attributes are a Python dictionary.
fn with_attributes(
    draft: &mut Draft,
    link: &Link,
    dictionary: &str,
    options: &ReadOptions,
) -> Result<Link> {
    let json = dictionary
        .replace('\'', "\"")
        .replace("True", "true")
        .replace("False", "false")
        .replace("None", "null");
    let at_line = |error: ReadError| {
        ReadError::at(
            link.line,
            format!("in the link's attributes, {}", error.message()),
        )
    };
    let item = syntax::json::parse(&json).map_err(at_line)?;
    Ok(Link {
        line: link.line,
        ..formats::link_from(draft, link.ends, &item, options).map_err(at_line)?
    })
}

fn from_matrix(draft: &mut Draft, matrix: &Matrix, notes: &mut Notes) -> Result<()> {
    let line = matrix.rows[0].line;
    for (place, row) in matrix.rows.iter().enumerate() {
        draft.declare(
            matrix
                .names
                .as_ref()
                .map_or(&(place + 1).to_string(), |[down, _]| down[place]),
            row.line,
        )?;
    }
    let columns: Vec<usize> = match &matrix.names {
        Some([_, across]) => {
            let finder = Finder::new(draft, across.iter().copied());
            across
                .iter()
                .map(|name| finder.find(draft, name, line))
                .collect::<Result<_>>()?
        }
        None => (0..matrix.rows.len()).collect(),
    };
    let is_link = |value: &Value| value.text != "-1";
    for ([row, column], value) in matrix.values().filter(|(_, value)| is_link(value)) {
        if let Some(length) = value.length(1.0)?.filter(|&length| length > 0.0) {
            draft.add_link(Link::new([row, columns[column]], value.line, Some(length)))?;
        }
    }
    let meaning = if draft.links.iter().all(|link| link.length == Some(1.0)) {
        draft.links.iter_mut().for_each(|link| link.length = None);
        "each 1 is a link"
    } else {
        "each value above zero is a link of that length"
    };
    notes.add(
        "matrix",
        format!(
            "the table was read as a matrix in which {meaning}; a matrix of traffic goes with a \
             network, as its `demands`"
        ),
    );
    Ok(())
}
