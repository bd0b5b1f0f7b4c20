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
            let strangers = names(row)
                .filter(|name| !name.is_empty() && uses[name] == 1)
                .count();
            let whole: Option<Vec<usize>> = row.texts().map(|text| text.parse().ok()).collect();
            match whole.as_deref() {
                Some(&[count]) => top.counts.push(count),
                // In a list of bare pairs, only counts that are both right can be told from a link.
                Some(&[nodes, links])
                    if place == 0
                        && (links == rows.len() - 1
                            && (!others.is_empty() || nodes == uses.len() - strangers)
                            || (!others.is_empty() && strangers > 0)) =>
                {
                    top.counts.extend([nodes, links])
                }
                None if top.heading.is_none() => {
                    let unknown = names(row).all(|name| name.is_empty() || uses[name] == 1);
                    let has_value = row.cells.len() > 2
                        && row.texts().skip(2).any(|text| is_number(bare(text)));
                    let is_title = match numbered {
                        true => !names(row).any(is_number) || row.filled() < columns.len(),
                        false => unknown && !has_value,
                    };
                    if !is_title {
                        break;
                    }
                    let fits = row.filled() == columns.len()
                        && columns.iter().all(|&column| !row.text(column).is_empty());
                    if fits && !row.texts().any(is_number) && next.texts().any(is_number) {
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
