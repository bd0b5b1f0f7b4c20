//! Rows of numbers that are shaped like links, but may be something else: the numbers of the
//! columns, counts, a list of nodes, a matrix, or a second list.

use std::collections::HashSet;

use super::block::Block;
use super::evidence::{Trial, name};
use super::matrix::leading_square;
use super::readings::{Way, flag, refusal};
use super::{Role, Row};
use crate::read::error::{ReadError, Result};
use crate::read::names::{fold, whole_number};
use crate::read::number::is_number;
use crate::read::outcome::Notes;
use crate::read::words::among;

/// The two readings of a list whose data may start at its first row or at a later one.
fn either(doubt: &str, what: &str, first: &Row, later: &Row, role: Role) -> ReadError {
    let way = |what: &str, row: &Row| Way::columns(what, role, format!("first_row={}", row.line));
    let all = match role {
        Role::Links => "a link in every row",
        _ => "a demand in every row",
    };
    refusal(first.line, doubt, [way(what, later), way(all, first)])
}

fn note_kept(row: &Row, next: &Row, what: &str, role: Role, notes: &mut Notes) {
    let flag = flag(role, &format!("first_row={}", next.line));
    notes.add(
        "columns",
        format!(
            "line {} was read as data; if it is {what}, set `{flag}`",
            row.line
        ),
    );
}

/// Whether the first row is the `0,1,2` with which pandas heads columns that have no names.
pub(super) fn is_column_numbers(
    rows: &[&Row],
    separator: Option<char>,
    role: Role,
    notes: &mut Notes,
) -> Result<bool> {
    let [first, rest @ ..] = rows else {
        return Ok(false);
    };
    let left = first.texts().take_while(|text| text.is_empty()).count();
    let mut numbers = first.texts().skip(left).enumerate();
    let Some(next) = rest.first() else {
        return Ok(false);
    };
    if first.filled() < 2
        || first.cells.len() < next.cells.len()
        || !numbers.all(|(place, text)| text == place.to_string())
    {
        return Ok(false);
    }
    let ends = [left, left + 1];
    let is_under_index = left > 0 && !next.text(left - 1).is_empty();
    if is_under_index || Trial::of(rest, ends).numbers == [0; 2] {
        return Ok(true);
    }
    let has = |names: [&str; 2]| {
        let found = (rest.iter()).find(|row| ends.map(|end| name(row.text(end))) == names);
        found.copied()
    };
    let mirrored = has(["1", "0"])
        .is_some_and(|row| row.texts().skip(left + 2).eq(first.texts().skip(left + 2)));
    let zero_recurs = (rest.iter()).any(|row| ends.iter().any(|&end| name(row.text(end)) == "0"));
    // Its 2 is like the other values if they are whole, and some is as small.
    let values = || rest.iter().map(|row| whole_number(row.text(left + 2)));
    let is_like_others =
        values().all(|value| value.is_some()) && values().flatten().min() < Some(10);
    let spaced = separator == Some(' ');
    let is_data = match first.filled() {
        2 => zero_recurs || spaced,
        _ => spaced && zero_recurs && is_like_others && has(["0", "1"]).is_none(),
    };
    if mirrored || (is_data && spaced && first.filled() == 2) {
        return Ok(false);
    }
    if is_data {
        note_kept(first, next, "a header", role, notes);
        return Ok(false);
    }
    let doubt = "this row may be the numbers of the columns, as pandas writes them";
    Err(either(doubt, "a header", first, next, role))
}

/// Whether the first row counts the nodes and the links below it, and perhaps more.
pub(super) fn is_counts(rows: &[&Row], ends: [usize; 2], notes: &mut Notes) -> Result<bool> {
    let [first, rest @ ..] = rows else {
        return Ok(false);
    };
    let cells = first.texts().filter(|text| !text.is_empty());
    let counts: Option<Vec<_>> = cells.map(whole_number).collect();
    let (Some(counts @ [_, _, ..]), [next, _, ..]) = (counts.as_deref(), rest) else {
        return Ok(false);
    };
    let names: HashSet<_> = (rest.iter())
        .flat_map(|row| ends.map(|end| name(row.text(end))))
        .collect();
    let is_nodes = |count: u64| count == names.len() as u64;
    let is_links = |count: u64| [count, count.saturating_mul(2)].contains(&(rest.len() as u64));
    let own = ends.map(|end| name(first.text(end)));
    let strangers: Vec<_> = own.iter().filter(|own| !names.contains(*own)).collect();
    let last = names.iter().filter_map(|name| whole_number(name)).max();
    // A new node would take the next number.
    let is_link = own[0] != own[1]
        && match strangers[..] {
            [] => true,
            [new] => last.is_some_and(|last| whole_number(new) == last.checked_add(1)),
            _ => false,
        };
    let [a, b] = [counts[0], counts[1]];
    let leads = (is_nodes(a) && is_links(b)) || (is_links(a) && is_nodes(b));
    let holds = counts.iter().any(|&c| is_nodes(c)) && counts.iter().any(|&c| is_links(c));
    let may_count = holds || (is_nodes(a) && last <= Some(a));
    let what = "a line of counts";
    match (is_link, leads) {
        (false, true) => return Ok(true),
        (true, true) if strangers.is_empty() => note_kept(first, next, what, Role::Links, notes),
        (true, false) => {}
        (false, false) if !may_count => {}
        _ => {
            let doubt = "this row may count the nodes and links";
            return Err(either(doubt, what, first, next, Role::Links));
        }
    }
    Ok(false)
}

/// Refuses rows that each describe a node, above rows that join those nodes and no others.
pub(super) fn check_nodes_above(rows: &[&Row], ends: [usize; 2]) -> Result<()> {
    let mut listed = HashSet::new();
    let mut joined = HashSet::new();
    let most = (rows.iter())
        .take_while(|row| listed.insert(name(row.text(ends[0]))))
        .count();
    let (above, below) = rows.split_at(most);
    joined.extend((below.iter()).flat_map(|row| ends.map(|end| name(row.text(end)))));
    let (Some(first), Some(link)) = (above.first(), below.first()) else {
        return Ok(());
    };
    let seconds = above.iter().map(|row| name(row.text(ends[1])));
    let strangers: Vec<_> = seconds.filter(|second| !listed.contains(second)).collect();
    let is_unlike_link = |row: &&Row| {
        let second = row.text(ends[1]);
        row.cells.len() != link.cells.len()
            || is_number(second) != is_number(link.text(ends[1]))
            || (is_number(second) && row.filled() > 2)
    };
    // Small coordinates can pass for nodes' numbers, but then they make loops.
    let is_odd = (strangers.len() * 2 > most
        && strangers.iter().any(|other| *other != strangers[0]))
        || Trial::of(above, ends).loops > 0;
    if most > 2
        && is_odd
        && above.iter().all(is_unlike_link)
        && joined.is_subset(&listed)
        && joined.len() * 4 > most * 3
    {
        let doubt = format!("the {most} rows from here may list the nodes");
        let what = "the links below them";
        return Err(either(&doubt, what, first, link, Role::Links));
    }
    Ok(())
}

/// Refuses a matrix that has more rows below it.
pub(super) fn check_matrix_above(rows: &[&Row]) -> Result<()> {
    match leading_square(rows).and_then(|size| Some((size, rows.get(size)?))) {
        Some((size, next)) => Err(next.fault(format!(
            "a matrix of {size} rows ends above this line, and more rows follow; keep one \
                 matrix in a file, and name a file of traffic with `--demands`"
        ))),
        None => Ok(()),
    }
}

/// Refuses a list in the midst of which a title or a count opens another.
pub(super) fn check_sections(block: &Block, rows: &[&Row], skipped: &[&Row]) -> Result<()> {
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
        return Ok(());
    };
    let opens_list = |row: &&Row| {
        let words = fold(&row.texts().collect::<String>());
        let title = words.trim_end_matches(|c: char| c.is_ascii_digit());
        let below = rows.len() - rows.partition_point(|other| other.line < row.line);
        let titles = "demand demands traffic requests demandlist trafficdemands trafficmatrix \
                      demandmatrix nodes coordinates";
        among(title, titles) || (!row.comment && words == below.to_string())
    };
    let comments = block.rows.iter().filter(|row| row.comment);
    let mut between = (skipped.iter().copied().chain(comments))
        .filter(|row| (first.line..last.line).contains(&row.line));
    match between.find(opens_list) {
        Some(row) => Err(row.fault(
            "another list seems to start here; give each its own header, such as From, To, Length \
             and From, To, Demand, or remove this line if the rows below it are links too",
        )),
        None => Ok(()),
    }
}
