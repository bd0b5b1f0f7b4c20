//! A header one cell shorter than its rows. R writes one over rows that start with their names,
//! but the odd cell may also be a remark at the end.

use super::evidence::{Trial, counts_up, is_unique};
use super::header::Header;
use super::readings::{Way, refusal};
use super::{Role, Row};
use crate::read::error::Result;
use crate::read::number::{bare, is_missing, is_number};
use crate::read::words;

pub(super) const NOTE: &str = "the header is one cell short, so the first column was read as the names of the rows, as R writes them";

/// Whether the rows are a cell wider than their header, and start with something of their own.
pub(super) fn may_be_there(headings: usize, rows: &[&Row]) -> bool {
    let wider = rows.iter().filter(|row| row.cells.len() == headings + 1);
    wider.count() * 2 > rows.len() && is_unique(rows, 0)
}

/// Whether such rows start with their numbers.
pub(super) fn are_numbers(headings: usize, rows: &[&Row]) -> bool {
    may_be_there(headings, rows) && counts_up(rows.iter().map(|row| row.text(0)))
}

/// Whether rows as wide as their header are so only because its last column is empty: they count
/// up, and make a mesh after that, where the header's own ends make loops.
fn fill_empty_column(header: &Header, ends: [usize; 2], rows: &[&Row]) -> bool {
    let is_mesh =
        |trial: Trial| trial.is_network() && trial.loops == 0 && trial.names <= trial.rows;
    ends.contains(&0)
        && rows
            .iter()
            .all(|row| row.cells.len() <= header.fields.len())
        && counts_up(rows.iter().map(|row| row.text(0)))
        && Trial::of(rows, ends).loops > 0
        && is_mesh(Trial::of(rows, ends.map(|end| end + 1)))
}

/// Whether the header starts over the second column.
pub(super) fn are_there(
    header: &Header,
    ends: Option<[usize; 2]>,
    rows: &[&Row],
    role: Role,
) -> Result<bool> {
    if !may_be_there(header.fields.len(), rows) {
        return Ok(ends.is_some_and(|ends| fill_empty_column(header, ends, rows)));
    }
    let holds_values = |field: &String| match ends {
        Some(_) => words::length(field).is_some() || words::is_amount(field),
        None => words::node_field(field).is_some_and(words::NodeField::is_number),
    };
    let values: Vec<_> = (0..header.fields.len())
        .filter(|&place| holds_values(&header.fields[place]))
        .collect();
    let has_values = |shift: usize| {
        let mut cells =
            (rows.iter()).flat_map(|row| values.iter().map(move |v| row.text(v + shift)));
        cells.all(|text| is_number(bare(text)) || is_missing(text))
    };
    let numbered = are_numbers(header.fields.len(), rows);
    let Some(ends) = ends else {
        let unnamed = values.len() == header.fields.len();
        return Ok(has_values(1) && (unnamed || numbered || !has_values(0)));
    };
    let [plain, shifted] = [0, 1].map(|shift| Trial::of(rows, ends.map(|end| end + shift)));
    let fits = |trial: &Trial, shift| {
        has_values(shift) && trial.could_be_names() && trial.loops * 2 < trial.rows
    };
    let is_whole = |trial: &Trial| trial.pieces == 1 && trial.loops == 0 && trial.shared() > 0;
    match (fits(&plain, 0), fits(&shifted, 1)) {
        (_, false) => return Ok(false),
        (false, true) => return Ok(true),
        // Demands need not hold together as links do.
        _ if role == Role::Demands && shifted.loops == 0 && plain.loops > 0 => return Ok(true),
        _ if role == Role::Demands => {}
        _ if is_whole(&shifted) && (numbered || !is_whole(&plain)) => return Ok(true),
        _ if plain.loops == 0 && plain.shared() > 0 && shifted.names > shifted.rows + 1 => {
            return Ok(false);
        }
        _ => {}
    }
    let way = |what, shift: usize| {
        let [source, target] = ends.map(|end| end + shift + 1);
        Way::columns(what, role, format!("source={source},target={target}"))
    };
    Err(refusal(
        header.row.line,
        "the header is one cell shorter than its rows",
        [
            way("rows that start with their names", 1),
            way("a last column with no heading", 0),
        ],
    ))
}
