//! Tells which two columns are the ends, in a list whose header does not say.

use super::block::is_total;
use super::evidence::{Trial, counts_up, is_unique};
use super::readings::{Way, example, refusal};
use super::{Role, Row};
use crate::read::error::{ReadError, Result};
use crate::read::names::whole_number;
use crate::read::number::is_number;

/// The first two `columns`, unless others make a network and they do not. `indexed` says that a
/// header of numbers leaves out the first column.
pub(super) fn find(
    all: &[&Row],
    columns: &[usize],
    indexed: bool,
    role: Role,
) -> Result<[usize; 2]> {
    let usual = [columns[0], columns[1]];
    if columns.len() == 2 {
        return Ok(usual);
    }
    let next = [columns[1], columns[2]];
    if indexed {
        return Ok(next);
    }
    let (above, rows) = body(all, columns);
    let Some(line) = rows.first().map(|row| row.line) else {
        return Ok(usual);
    };
    let trial = Trial::of(&rows, usual);
    let numbered = counts_up(rows.iter().map(|row| row.text(usual[0])));
    let heads_rest = |row: &Row| !row.has_number() && row.filled() == columns.len() - 1;
    let above = above.filter(|row| numbered && heads_rest(row));
    if above.is_some_and(|row| row.text(usual[0]).is_empty()) {
        return Ok(next);
    }
    // A list from one node to several is no network, but still shows an index for what it is.
    let after_index = numbered.then(|| Trial::of(&rows, next));
    let after_index =
        after_index.filter(|rival| rival.could_be_names() && rival.loops == 0 && rival.rows > 0);
    let has_index =
        after_index.is_some() && columns.len() > 3 && (role == Role::Demands || trial.loops > 0);
    let mut rivals = Vec::new();
    if !trial.is_network() {
        let pairs = columns[1..].windows(2).map(|pair| [pair[0], pair[1]]);
        let mut found: Vec<_> = pairs.map(|ends| (ends, Trial::of(&rows, ends))).collect();
        found.retain(|(_, rival)| rival.is_network());
        // Small numbers in two columns hold together by chance, as words do not.
        let is_worded = |rival: &Trial| rival.numbers[0] * 2 < rival.rows;
        let worded = found.iter().any(|(_, rival)| is_worded(rival));
        if worded || !trial.could_be_names() || (trial.is_numbered() && columns.len() > 3) {
            found.retain(|(_, rival)| is_worded(rival) == worded);
            rivals.extend(found.iter().map(|(ends, _)| *ends));
        }
        let has_ids = is_unique(&rows, usual[0]);
        if let ([only], true) = (&rivals[..], has_ids && (worded || !trial.could_be_names())) {
            return Ok(*only);
        }
    }
    let is_worded_list = |rival: &Trial| {
        rival.numbers == [0; 2] && (role == Role::Demands || rival.holds_together())
    };
    if rivals.is_empty() && after_index.as_ref().is_some_and(is_worded_list) {
        return Ok(next);
    }
    if has_index || may_number_rows(&rows, &trial, next, numbered, columns.len()) {
        if above.is_some() {
            return Ok(next);
        }
        rivals.retain(|&ends| ends != next);
        rivals.insert(0, next);
    }
    if !rivals.is_empty() {
        let doubt = match rivals[0] == next && is_unique(&rows, usual[0]) {
            true => "the first column may number the rows and not name nodes",
            false => "no header says which columns are the ends",
        };
        let ways = (rivals.into_iter().chain([usual])).map(|ends| {
            let [source, target] = ends.map(|end| end + 1);
            let what = format!("ends in columns {source} and {target}");
            Way::columns(what, role, format!("source={source},target={target}"))
        });
        return Err(refusal(line, doubt, ways));
    }
    let apart = trial.shared() == 0 && trial.pieces > 1;
    let scattered = (trial.is_numbered() || apart) && !trial.holds_together();
    let zeros = rows
        .iter()
        .filter(|row| whole_number(row.text(columns[2])) == Some(0));
    let scattered = scattered || (trial.is_numbered() && trial.loops > 0 && zeros.count() > 0);
    if role == Role::Links && columns.len() > 3 && trial.rows > 2 && scattered {
        return Err(ReadError::at(
            line,
            format!(
                "this is neither a square matrix with an empty diagonal, nor a list whose first \
                 two columns make a network; name the ends, as in `{}`",
                example(role)
            ),
        ));
    }
    Ok(usual)
}

/// The rows from the first that has its numbers where later rows do, and the row above them.
fn body<'a>(rows: &[&'a Row], columns: &[usize]) -> (Option<&'a Row>, Vec<&'a Row>) {
    let is_data = |row: &&Row| row.filled() > 1 && !row.texts().any(is_total);
    let Some(model) = rows[rows.len() / 2..].iter().copied().find(is_data) else {
        return (None, Vec::new());
    };
    let is_like = |row: &&Row| {
        let same = |&column: &usize| is_number(row.text(column)) == is_number(model.text(column));
        is_data(row) && columns.iter().take(3).all(same) && row.has_number() == model.has_number()
    };
    let start = rows.iter().position(is_like).unwrap_or(0);
    let body = rows[start..].iter().copied().filter(is_data).collect();
    (start.checked_sub(1).map(|above| rows[above]), body)
}

/// In `id from to` the first column never repeats, and the `next` two hold the same names.
fn may_number_rows(
    rows: &[&Row],
    usual: &Trial,
    next: [usize; 2],
    numbered: bool,
    width: usize,
) -> bool {
    if usual.distinct[0] < usual.rows {
        return false;
    }
    let rival = Trial::of(rows, next);
    // The first column of a ring never repeats either.
    let is_ring = usual.distinct == [usual.names; 2] && usual.loops == 0;
    if is_ring {
        return rival.names > 2
            && rival.distinct == [rival.names; 2]
            && rival.loops == 0
            && (rival.rows > 3 || width > 3);
    }
    let is_mesh = rival.could_be_names()
        && rival.pieces == 1
        && rival.loops == 0
        && rival.names <= rival.rows;
    match rival.distinct[1] {
        ..=2 => numbered && is_mesh && width > 3,
        names => rival.shared() * 2 >= names || (numbered && is_mesh),
    }
}
