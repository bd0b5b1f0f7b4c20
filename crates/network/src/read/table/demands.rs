//! Demands from a list or a matrix.

use super::block::Block;
use super::matrix::{Matrix, matrix_order};
use super::pairs::Pairs;
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::names::Finder;
use crate::read::outcome::Notes;
use crate::read::{ReadOptions, words};
use crate::wording::{quoted, some_of};

pub(super) fn read(
    draft: &mut Draft,
    block: &Block,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let finder = Finder::new(draft, std::iter::empty());
    match Matrix::of(block, &|name| finder.get(name, 0) != Ok(None), options) {
        Some(matrix) => from_matrix(draft, &matrix, notes),
        None => from_list(draft, block, options, notes),
    }
}

fn from_matrix(draft: &mut Draft, matrix: &Matrix, notes: &mut Notes) -> Result<()> {
    let line = matrix.rows[0].line;
    let [down, across]: [Vec<usize>; 2] = match &matrix.names {
        Some([down, across]) => {
            let finder = Finder::new(draft, down.iter().chain(across).copied());
            let down = down
                .iter()
                .zip(&matrix.rows)
                .map(|(name, row)| finder.find(draft, name, row.line));
            let across = across.iter().map(|name| finder.find(draft, name, line - 1));
            [down.collect::<Result<_>>()?, across.collect::<Result<_>>()?]
        }
        None => {
            let order = matrix_order(draft, matrix.rows.len(), line, notes)?;
            [order.clone(), order]
        }
    };
    for ([row, column], value) in matrix.values() {
        draft.add_traffic(
            [down[row], across[column]],
            value.required("demand")?,
            value.line,
        )?;
    }
    Ok(())
}

fn from_list(
    draft: &mut Draft,
    block: &Block,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let pairs = Pairs::of(block, notes)?;
    let line = pairs.rows.first().map_or(0, |row| row.line);
    let column = amount_column(&pairs, line)?;
    let numbers = block.numbers(pairs.cells(column), options);
    let finder = Finder::new(draft, pairs.ends.iter().flat_map(|&end| pairs.cells(end)));
    let mut blank = Vec::new();
    for row in &pairs.rows {
        let [source, target] = pairs
            .ends
            .map(|end| finder.find(draft, row.text(end), row.line));
        let ends = [source?, target?];
        match numbers.value(row, column).amount("demand")? {
            Some(amount) => draft.add_traffic(ends, amount, row.line)?,
            None => blank.push(row.line),
        }
    }
    notes.blank_demands(&blank);
    Ok(())
}

/// The one column that can hold the amounts: by its heading, or because no other has numbers.
fn amount_column(pairs: &Pairs, line: usize) -> Result<usize> {
    let numeric: Vec<_> = pairs.numeric().collect();
    let is_no_length = |field: &str| words::length(field).is_none();
    let tests: [fn(&str) -> bool; 3] = [words::is_traffic, words::is_amount, is_no_length];
    let passing = |test: fn(&str) -> bool| {
        numeric
            .iter()
            .filter(|column| test(&column.field))
            .collect::<Vec<_>>()
    };
    let likeliest = tests
        .into_iter()
        .map(passing)
        .find(|columns| !columns.is_empty());
    let fault = match (likeliest.as_deref(), pairs.headed(words::is_amount)) {
        (Some([only]), _) => return Ok(only.place),
        // Reading a column that has no number in it says what is wrong with its first cell.
        (None, Some(headed)) => return Ok(headed.place),
        (None, None) => "the demands have no amounts; give the columns From, To, Demand".into(),
        (Some(several), _) if pairs.named => {
            let headings = some_of(several.iter().map(|column| quoted(column.heading)));
            format!(
                "the columns {headings} could each hold the demands; head just one of them Demand"
            )
        }
        (Some(_), _) => "this is neither a matrix nor a list of three columns; name the same \
                         nodes along a matrix's top and side, or give a list the header From, To, \
                         Demand"
            .into(),
    };
    Err(ReadError::at(line, fault))
}
