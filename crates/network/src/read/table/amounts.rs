//! Tells which column of a list of demands holds the amounts.

use super::Role;
use super::evidence::{counts_up, is_fraction, is_unique, rises};
use super::pairs::{Column, Pairs};
use super::readings::{Way, example, refusal};
use crate::read::error::{ReadError, Result};
use crate::read::outcome::Notes;
use crate::read::words;
use crate::wording::some_of;

/// The one column that can hold the amounts: by its heading, or because no other has numbers.
/// `None` for a list of numbered requests, each of one unit.
pub(super) fn column(pairs: &Pairs, notes: &mut Notes) -> Result<Option<usize>> {
    let line = pairs.line();
    let leads = |column: &Column| column.place < pairs.ends[0].min(pairs.ends[1]);
    let numbers_rows = |column: &&Column| {
        let mut cells = pairs.cells(column.place).peekable();
        let from_start = matches!(cells.peek(), Some(&("0" | "1")));
        leads(column) && counts_up(cells) && (from_start || pairs.rows.len() > 2)
    };
    let (ids, numeric): (Vec<_>, Vec<_>) = pairs.numeric().partition(numbers_rows);
    let is_no_length = |field: &str| words::length(field).is_none();
    let tests: [fn(&str) -> bool; 3] = [words::is_traffic, words::is_amount, is_no_length];
    let passing = |test: fn(&str) -> bool| -> Vec<&Column> {
        numeric
            .iter()
            .copied()
            .filter(|column| test(&column.field))
            .collect()
    };
    let likeliest = tests
        .into_iter()
        .map(passing)
        .find(|columns| !columns.is_empty());
    let way = |&column: &&Column| Way::values_in(column, Role::Demands);
    let one_each = || Way::columns("one unit for each row", Role::Demands, "demand=none");
    let may_be_ids = |column: &Column| {
        let doubt = format!("{column} may number the demands and not give their amounts");
        let ways = ids.iter().chain(&numeric).take(5).map(way);
        refusal(line, &doubt, ways.chain([one_each()]))
    };
    match (likeliest.as_deref(), ids.first()) {
        (Some([only]), id) => {
            let cells = || pairs.cells(only.place);
            let is_headed = words::is_amount(&only.field);
            let has_rival = passing(words::is_amount).len() > 1;
            let like_ids = match leads(only) {
                true if pairs.rows.len() <= 2 => false,
                true if rises(cells(), |_| true) => numeric.len() > 1 || !is_headed,
                true => {
                    has_rival && is_unique(&pairs.rows, only.place) && !cells().any(is_fraction)
                }
                false => pairs.rows.len() > 3 && counts_up(cells()) && has_rival,
            };
            // Beside numbers headed Demand, a column of unknown heading is no surer than they.
            match id.filter(|id| words::is_amount(&id.field) && !is_headed) {
                Some(id) => return Err(may_be_ids(id)),
                None if like_ids => return Err(may_be_ids(only)),
                None => {}
            }
            if !is_headed && (!only.heading.is_empty() || pairs.others.len() > 1) {
                notes.add(
                    "columns",
                    format!("{only} was taken for the demands; see `columns`"),
                );
            }
            Ok(Some(only.place))
        }
        (Some(several), _) if pairs.named => {
            let headings = some_of(several.iter().map(ToString::to_string));
            let doubt = format!("{headings} could each hold the demands");
            Err(refusal(line, &doubt, several.iter().map(way)))
        }
        (Some(_), _) => Err(ReadError::at(
            line,
            format!(
                "this is neither a matrix nor a list of three columns; name the same nodes along \
                 a matrix's top and side, or a list's columns as in `{}`",
                example(Role::Demands)
            ),
        )),
        (None, id) => {
            let is_id = |column: &&Column| id.is_some_and(|id| id.place == column.place);
            let mut others = pairs.others.iter().filter(|column| !is_id(column));
            // Reading a column that has no number in it says what is wrong with its first cell.
            match (others.find(|column| words::is_amount(&column.field)), id) {
                (Some(headed), _) => Ok(Some(headed.place)),
                (None, Some(id)) if words::is_amount(&id.field) || id.heading.is_empty() => {
                    Err(may_be_ids(id))
                }
                (None, Some(id)) => {
                    let number = id.place + 1;
                    notes.add(
                        "columns",
                        format!(
                            "{id} numbers the rows, so each row was read as one unit; `--columns \
                             demand={number}` takes it for the amounts"
                        ),
                    );
                    Ok(None)
                }
                (None, None) => Err(ReadError::at(
                    line,
                    "the demands have no amounts; give the columns From, To, Demand, or count \
                     each row as one unit with `--columns demand=none`",
                )),
            }
        }
    }
}
