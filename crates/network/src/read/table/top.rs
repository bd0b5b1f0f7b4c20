//! What stands above the rows of a list that has no known header.

use std::collections::HashMap;

use super::Row;
use crate::read::number::{bare, is_number};

#[derive(Default)]
pub(super) struct Top<'a> {
    /// The position of the first row of data.
    pub start: usize,
    /// Numbers on lines of their own, such as the counts of nodes and links.
    pub counts: Vec<usize>,
    /// Rows of text, the heading among them.
    pub titles: Vec<&'a Row>,
    /// A header in words that are not known.
    pub heading: Option<&'a Row>,
}

impl<'a> Top<'a> {
    /// `columns` are those in use: the two ends, then any others.
    pub fn of(rows: &[&'a Row], columns: &[usize]) -> Self {
        let (ends, others) = columns.split_at(2);
        let names = |row: &'a Row| ends.iter().map(move |&end| row.text(end));
        let mut uses = HashMap::<&str, usize>::new();
        for name in rows.iter().flat_map(|row| names(row)) {
            *uses.entry(name).or_default() += 1;
        }
        let later = rows[rows.len() / 2..].iter().filter(|row| row.filled() > 1);
        let numbered = later.flat_map(|row| names(row)).all(is_number);
        let mut top = Self::default();
        for (place, pair) in rows.windows(2).enumerate() {
            let (row, next) = (pair[0], pair[1]);
            let is_stranger = |name: &str| name.is_empty() || uses[name] == 1;
            let strangers = names(row).filter(|name| is_stranger(name)).count();
            // In a list of bare pairs, only counts that are both right can be told from a link.
            let are_counts = |nodes: usize, links: usize| match others {
                [] => links == rows.len() - 1 && nodes == uses.len() - strangers,
                _ => links == rows.len() - 1 || strangers > 0,
            };
            let is_title = match numbered {
                true => !names(row).any(is_number) || row.filled() < columns.len(),
                false => strangers == 2 && !row.texts().skip(2).any(|text| is_number(bare(text))),
            };
            let whole: Option<Vec<usize>> = row.texts().map(|text| text.parse().ok()).collect();
            match whole.as_deref() {
                Some(&[count]) => top.counts.push(count),
                Some(&[nodes, links]) if place == 0 && are_counts(nodes, links) => {
                    top.counts.extend([nodes, links]);
                }
                None if is_title && top.heading.is_none() => {
                    let fits = columns.iter().all(|&column| !row.text(column).is_empty());
                    if fits && !row.has_number() && next.has_number() {
                        top.heading = Some(row);
                    }
                    top.titles.push(row);
                }
                _ => break,
            }
            top.start = place + 1;
        }
        top
    }
}
