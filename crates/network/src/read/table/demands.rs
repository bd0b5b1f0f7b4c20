//! Demands from a list or a matrix.

use super::block::Block;
use super::matrix::{Matrix, matrix_order};
use super::pairs::Pairs;
use super::picks::Picks;
use super::shape::is_value;
use super::{Role, Row, amounts, units};
use crate::read::ReadOptions;
use crate::read::columns::Part;
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::finder::Finder;
use crate::read::number::is_error;
use crate::read::outcome::Notes;

pub(super) fn read(
    draft: &mut Draft,
    block: &Block,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let mut picks = Picks::of_demands(block, options, draft)?;
    let finder = Finder::new(draft, std::iter::empty());
    let is_node = |name: &str| finder.get(name, 0) != Ok(None);
    if let Some(matrix) = Matrix::of(block, &picks, &is_node, options) {
        matrix.note_margins(block, notes);
        notes.bit_rate(matrix.rate(&block.table.name)?, options);
        return from_matrix(draft, &matrix, notes);
    }
    if !picks.any() {
        check_series(block, draft.nodes.len())?;
    }
    let pairs = Pairs::of(block, &mut picks, Role::Demands, notes)?;
    pairs.check_ends()?;
    let column = match picks.get(Part::Demand) {
        Some(picked) => picked,
        None => amounts::column(&pairs, notes)?,
    };
    add(draft, block, &pairs, column, options, notes)?;
    pairs.note_unread(column.as_slice(), notes);
    Ok(())
}

/// Refuses a series of matrices, each on its own line.
fn check_series(block: &Block, nodes: usize) -> Result<()> {
    let is_matrix =
        |row: &Row| Some(row.cells.len()) == nodes.checked_mul(nodes) && row.texts().all(is_value);
    match block.data().nth(1) {
        Some(second) if nodes > 2 && block.header.is_none() && block.data().all(is_matrix) => {
            Err(second.fault("each line holds a whole matrix; put each in its own file, and list those as `demands` \
             in a sweep",
            ))
        }
        _ => Ok(()),
    }
}

fn from_matrix(draft: &mut Draft, matrix: &Matrix, notes: &mut Notes) -> Result<()> {
    let line = matrix.shape.rows[0].line;
    let [down, across]: [Vec<usize>; 2] = match &matrix.shape.names {
        Some([down, across]) => {
            let finder = Finder::new(draft, down.iter().chain(across).copied());
            let down = down.iter().zip(&matrix.shape.rows);
            let down = down.map(|(name, row)| finder.find(draft, name, row.line));
            [
                down.collect::<Result<_>>()?,
                finder.find_all(draft, across, line - 1)?,
            ]
        }
        None => {
            let order = matrix_order(draft, matrix.shape.rows.len(), line, notes)?;
            [order.clone(), order]
        }
    };
    for ([row, column], value) in matrix.values() {
        let ends = [down[row], across[column]];
        draft.add_traffic(ends, value.required("demand")?, value.line)?;
    }
    let unknown = (matrix.unknowns()).filter(|&([row, column], _)| down[row] != across[column]);
    let unknown = Vec::from_iter(unknown.map(|(_, value)| value));
    if let Some(error) = unknown.iter().find(|value| is_error(value.text)) {
        error.stated("demand")?;
    }
    notes.blank_demands(&Vec::from_iter(unknown.iter().map(|value| value.line)));
    Ok(())
}

/// Adds the amount in a `column` of each row, or without one a unit for each.
pub(super) fn add<'a>(
    draft: &mut Draft,
    block: &Block<'a>,
    pairs: &Pairs<'a>,
    column: Option<usize>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let numbers = block.numbers(column.iter().flat_map(|&place| pairs.cells(place)), options);
    if let Some(place) = column {
        notes.bit_rate(units::rate(pairs, pairs.column(place))?, options);
    }
    let finder = Finder::new(draft, pairs.ends.iter().flat_map(|&end| pairs.cells(end)));
    let mut blank = Vec::new();
    for row in &pairs.rows {
        let [source, target] = pairs
            .ends
            .map(|end| finder.find(draft, row.text(end), row.line));
        let ends = [source?, target?];
        match column.map_or(Ok(Some(1.0)), |place| {
            numbers.value(row, place).stated("demand")
        })? {
            Some(amount) => draft.add_traffic(ends, amount, row.line)?,
            None => blank.push(row.line),
        }
    }
    notes.blank_demands(&blank);
    Ok(())
}
