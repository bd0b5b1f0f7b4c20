//! Rows and cells that stand for no link.

use std::collections::{HashMap, HashSet};

use super::pairs::Pairs;
use super::readings::{Way, refusal};
use crate::read::NoLink;
use crate::read::doubt::missing_end;
use crate::read::error::Result;
use crate::read::number::is_missing;
use crate::read::outcome::{Notes, on_line};
use crate::wording::counted;

/// The zeros that are tried as true distances, each against every node.
const MOST_ZEROS: usize = 200;

/// Two nodes, and the number that the table has for them.
pub(super) struct Entry {
    pub ends: [usize; 2],
    pub value: Option<f64>,
    pub line: usize,
    /// Its place among the rows or cells.
    pub place: usize,
}

/// Drops the rows in which a mark such as `NULL` stands for an end, as an outer join leaves them.
/// Such a row is in doubt if it has a length, or if no row has.
pub(super) fn drop_open_ends(
    pairs: &mut Pairs,
    length: Option<usize>,
    said: Option<NoLink>,
    notes: &mut Notes,
) -> Result<()> {
    let names = || pairs.ends.iter().flat_map(|&end| pairs.cells(end));
    // Nan is a town, and NA one of many codes of two capitals.
    let is_mark = |text: &str| is_missing(text) && text != "Nan";
    let is_code = |text: &str| text.len() == 2 && text.bytes().all(|b| b.is_ascii_uppercase());
    if said == Some(NoLink::Never) || !names().any(is_mark) {
        return Ok(());
    }
    let among_codes = names().all(is_code);
    let (mut kept, mut dropped, mut named) = (Vec::new(), Vec::new(), false);
    for &row in &pairs.rows {
        let ends = pairs.ends.map(|end| row.text(end));
        let mark = ends.into_iter().find(|text| is_mark(text));
        let is_bare = length.is_some_and(|column| is_missing(row.text(column)));
        match mark {
            None => kept.push(row),
            Some(_) if said == Some(NoLink::Missing) => dropped.push(row.line),
            Some("") => kept.push(row),
            Some(_) if is_bare => dropped.push(row.line),
            Some(_) if among_codes && length.is_some() => {
                named = true;
                kept.push(row);
            }
            Some(mark) => return Err(missing_end(mark, row.line)),
        }
    }
    pairs.rows = kept;
    if named {
        notes.add(
            "labels",
            "\"NA\" was read as a node, since all names are two capitals; see `no_link`",
        );
    }
    notes.left_out("row", "with a missing end", dropped.iter().map(on_line));
    Ok(())
}

/// Drops the entries whose value means "no link". Unless the user has said which that is, only a
/// table that has every pair of nodes needs one, or a matrix.
pub(super) fn drop_unlinked(
    entries: &mut Vec<Entry>,
    is_matrix: bool,
    said: Option<NoLink>,
    notes: &mut Notes,
) -> Result<()> {
    let is_infinite = |entry: &mut Entry| entry.value == Some(f64::INFINITY);
    let count = entries.extract_if(.., is_infinite).count();
    notes.count("no-link", count, "row", |count| {
        format!("left out {count} with an infinite length")
    });
    let mark = match said {
        Some(said) => said,
        None => mark(entries, is_matrix)?,
    };
    let (value, what) = match mark {
        NoLink::Never => return Ok(()),
        NoLink::Missing => (None, "no length".into()),
        NoLink::Length(0.0) => (Some(0.0), "a length of zero".into()),
        NoLink::Length(length) => (Some(length), format!("a length of {mark}")),
    };
    let count = entries.extract_if(.., |entry| entry.value == value).count();
    if said.is_none() {
        let count = counted(count, if is_matrix { "cell" } else { "row" });
        notes.add(
            "no-link",
            format!(
                "the table has every pair of nodes, so {count} with {what} were read as no link; \
                 `--no-link never` keeps them"
            ),
        );
    }
    Ok(())
}

/// Whether the entries hold every pair of at least `least` nodes.
pub(super) fn has_every_pair(entries: &[Entry], least: usize) -> bool {
    let nodes = nodes(entries).len();
    let all = nodes * nodes.saturating_sub(1) / 2;
    nodes >= least && entries.len() >= all && count_pairs(between(entries)) == all
}

fn nodes(entries: &[Entry]) -> HashSet<usize> {
    entries.iter().flat_map(|entry| entry.ends).collect()
}

/// The entries that are no loops.
fn between(entries: &[Entry]) -> impl Iterator<Item = &Entry> {
    entries.iter().filter(|e| e.ends[0] != e.ends[1])
}

fn pair([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

fn count_pairs<'a>(entries: impl Iterator<Item = &'a Entry>) -> usize {
    HashSet::<_>::from_iter(entries.map(|entry| pair(entry.ends))).len()
}

fn mark(entries: &[Entry], is_matrix: bool) -> Result<NoLink> {
    let is_full = |least| has_every_pair(entries, least);
    let full = is_full(if is_matrix { 3 } else { 4 });
    if !full && !is_matrix {
        return Ok(NoLink::Never);
    }
    // How many pairs have a value, and the first line that does.
    let pairs_with = |value: Option<f64>| {
        let found = || between(entries).filter(move |entry| entry.value == value);
        (count_pairs(found()), found().next().map_or(0, |e| e.line))
    };
    let doubt = |what: &str, mark: NoLink, line| {
        let doubt = format!("{what} may mean that two nodes have no link");
        let never = Way::no_link("a link", NoLink::Never);
        refusal(line, &doubt, [Way::no_link("no link", mark), never])
    };
    let values = || between(entries).filter_map(|entry| entry.value.filter(|&value| value > 0.0));
    let Some(largest) = values().reduce(f64::max) else {
        return Ok(NoLink::Never);
    };
    if !is_matrix {
        match pairs_with(Some(0.0)) {
            (0, _) => {}
            _ if zeros_join_neighbours(entries) => {}
            (1, line) => return Err(doubt("a length of zero", NoLink::Length(0.0), line)),
            _ => return Ok(NoLink::Length(0.0)),
        }
        if let (2.., line) = pairs_with(None) {
            return Err(doubt("a missing length", NoLink::Missing, line));
        }
    }
    let Some(next) = values().filter(|&value| value < largest).reduce(f64::max) else {
        return Ok(NoLink::Never);
    };
    let (pairs, line) = pairs_with(Some(largest));
    let digits = format!("{largest:.0}");
    let nines =
        largest >= 99.0 && largest.fract() == 0.0 && digits.bytes().all(|digit| digit == b'9');
    let is_round = largest >= 1000.0 && digits.trim_end_matches('0') == "1";
    let is_limit = [32767.0, 65535.0].contains(&largest) || largest >= f64::from(i32::MAX);
    let is_usual = nines || is_round || is_limit;
    let on_diagonal = (entries.iter()).any(|e| e.ends[0] == e.ends[1] && e.value == Some(largest));
    let (mark, gap) = (NoLink::Length(largest), largest / next);
    if full && (on_diagonal || (is_usual && gap >= 10.0) || (nines && pairs > 1)) {
        return Ok(mark);
    }
    let stands_out = match full {
        true => {
            (is_usual && (nines || gap >= 3.0 || pairs > 2))
                || (pairs > 1 && gap >= 3.0 && largest >= 99.0)
                || (gap >= 100.0 && is_full(4))
        }
        false => (nines || is_limit) && gap >= 10.0,
    };
    match stands_out {
        true => Err(doubt(&mark.to_string(), mark, line)),
        false => Ok(NoLink::Never),
    }
}

/// Whether the zeros are true distances: between nodes that are equally far from every other.
fn zeros_join_neighbours(entries: &[Entry]) -> bool {
    let values: HashMap<_, _> = entries.iter().map(|e| (pair(e.ends), e.value)).collect();
    let nodes = nodes(entries);
    let zeros = between(entries).filter(|entry| entry.value == Some(0.0));
    zeros.take(MOST_ZEROS).all(|&Entry { ends: [a, b], .. }| {
        let mut others = nodes.iter().filter(|&&node| node != a && node != b);
        others.all(|&node| values.get(&pair([a, node])) == values.get(&pair([b, node])))
    })
}
