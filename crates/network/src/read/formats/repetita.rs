//! REPETITA's `.graph` and `.demands`: counted sections, whose links and demands name nodes by
//! their row.

use crate::read::ReadOptions;
use crate::read::attributes::{check_length_field, link_from, point};
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::syntax::Item;
use crate::read::words::{self, MOST_COLUMNS};
use crate::wording::{counted, quoted};

/// The lines that hold something, each with its number and its words.
fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let words = |line| Vec::from_iter(str::split_whitespace(line).take(MOST_COLUMNS));
    let lines = (1..).zip(text.lines().map(words));
    lines.filter(|(_, words)| words.first().is_some_and(|word| !word.starts_with('#')))
}

/// The section that a line such as `NODES 11` opens, and its count of rows.
fn opening(line: &[&str]) -> Option<(&'static str, usize)> {
    let [word, count] = line else { return None };
    let mut sections = ["NODES", "EDGES", "DEMANDS"].into_iter();
    let section = sections.find(|section| word.eq_ignore_ascii_case(section))?;
    Some((section, count.parse().ok()?))
}

/// Whether the text needs this reader. Where each end is a node's label, it is a plain table.
pub(super) fn is(text: &str) -> bool {
    let mut lines = lines(text).map(|(_, words)| words);
    let section = lines.next().and_then(|line| opening(&line));
    let header = lines.next().unwrap_or_default();
    let has_rows_for_ends = |row: Option<Vec<&str>>| {
        let is_row = |end: &&str| end.parse::<usize>().is_ok();
        row.is_some_and(|row| row.get(1..3).is_some_and(|ends| ends.iter().all(is_row)))
    };
    match section {
        Some(("DEMANDS", _)) => {
            words::is(&header.concat(), "labelsrcdestbw") && has_rows_for_ends(lines.next())
        }
        Some(("NODES", _)) if header.first().is_some_and(|word| words::is(word, "label")) => {
            let nodes = lines.by_ref().take_while(|line| opening(line).is_none());
            let labelled = (0_usize..)
                .zip(nodes)
                .filter(|(row, line)| line[0] != row.to_string());
            labelled.count() > 0 && has_rows_for_ends(lines.nth(1))
        }
        _ => false,
    }
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let mut draft = Draft::default();
    let mut lines = lines(text).peekable();
    while let Some((opened, line)) = lines.next() {
        let (section, count) = opening(&line).ok_or_else(|| {
            ReadError::at(
                opened,
                "a section must open here, as in NODES 11, EDGES 28 or DEMANDS 110",
            )
        })?;
        let header = lines.next().map(|(_, words)| words).unwrap_or_default();
        let mut rows = 0;
        while let Some((line, words)) = lines.next_if(|(_, line)| opening(line).is_none()) {
            if words.len() != header.len() {
                let (found, wanted) = (counted(words.len(), "value"), header.len());
                return Err(ReadError::at(
                    line,
                    format!("this row has {found} and the header {wanted}; a label holds no space"),
                ));
            }
            let cells = header.iter().zip(&words);
            let cells = cells.map(|(key, text)| Item::leaf(short(key), text, line));
            let row = Item::list("row", cells.collect(), line);
            match section {
                "NODES" => node(&mut draft, &row)?,
                "EDGES" => {
                    let ends = ends(&mut draft, &row)?;
                    let mut link = link_from(&mut draft, ends, &row, options)?;
                    link.facts.ids.extend(row.text_of("label").map(Into::into));
                    draft.add_link(link)?;
                }
                _ => {
                    let ends = ends(&mut draft, &row)?;
                    draft.add_traffic(ends, row.required("bw", "demand")?, line)?;
                }
            }
            rows += 1;
        }
        if rows != count {
            let rows = counted(rows, "row");
            return Err(ReadError::at(
                opened,
                format!("{section} has a count of {count}, but {rows}; is the file whole?"),
            ));
        }
    }
    check_length_field(&draft, options)?;
    // A weight steers routing, and says less of a length than a map does.
    let first = draft.nodes.iter().find_map(|node| node.position);
    if (draft.nodes.iter()).any(|node| node.position.is_some() && node.position != first) {
        draft.links.iter_mut().for_each(|link| link.weight = None);
        draft.add_spare_field("weight");
    }
    draft.ids_are_places = true;
    Ok(draft)
}

/// A heading is copied for each row, so it must not be as long as the file.
fn short(heading: &str) -> &str {
    &heading[..heading.floor_char_boundary(64)]
}

fn node(draft: &mut Draft, row: &Item) -> Result<()> {
    let node = draft.declare(&draft.nodes.len().to_string(), row.line)?;
    node.set_label(row.text_of("label"), row.line)?;
    // The origin stands for an unknown place.
    node.position = point(row.get("x"), row.get("y"))?.filter(|&at| at != [0.0; 2]);
    Ok(())
}

fn ends(draft: &mut Draft, row: &Item) -> Result<[usize; 2]> {
    let [source, target] = ["src", "dest"].map(|key| {
        let end = &row.need(key)?.text;
        match draft.lists_nodes {
            true => draft.get(end).ok_or_else(|| {
                let (end, last) = (quoted(end), draft.nodes.len() - 1);
                row.fault(format!(
                    "{end} is no row of NODES, which run from 0 to {last}"
                ))
            }),
            false => draft.mention(end, row.line),
        }
    });
    Ok([source?, target?])
}
