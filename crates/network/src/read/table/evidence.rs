//! What the cells of a list say about its columns, whatever their headings.

use std::borrow::Cow;
use std::collections::HashSet;

use indexmap::IndexMap;

use super::Row;
use crate::graph::Graph;
use crate::read::names::whole_number;
use crate::read::number::{self, Number, is_missing, is_number};

/// The network that two columns would make, were they the ends.
#[derive(Default)]
pub(super) struct Trial {
    /// The rows that have both.
    pub rows: usize,
    pub names: usize,
    /// The names in each column.
    pub distinct: [usize; 2],
    pub loops: usize,
    /// The rows that repeat an earlier one's ends, in the same order.
    pub repeats: usize,
    pub pieces: usize,
    /// The rows in the piece that has most.
    pub largest: usize,
    /// The numbers in each column.
    pub numbers: [usize; 2],
    pub fractions: usize,
}

impl Trial {
    pub fn of(rows: &[&Row], ends: [usize; 2]) -> Self {
        let mut trial = Self::default();
        // For each name, the columns that hold it.
        let mut names = IndexMap::<_, [bool; 2]>::new();
        let mut links = Vec::with_capacity(rows.len());
        for row in rows {
            if ends.iter().any(|&end| is_missing(row.text(end))) {
                continue;
            }
            let [a, b] = [0, 1].map(|side| {
                let text = row.text(ends[side]);
                trial.numbers[side] += usize::from(is_number(text));
                trial.fractions += usize::from(is_fraction(text));
                let entry = names.entry(name(text));
                let place = entry.index();
                entry.or_default()[side] = true;
                place
            });
            links.push((a, b));
        }
        let piece = Graph::new(names.len(), links.iter().copied()).components();
        let mut sizes = vec![0; names.len()];
        links.iter().for_each(|&(a, _)| sizes[piece[a]] += 1);
        Self {
            rows: links.len(),
            names: names.len(),
            distinct: [0, 1].map(|side| names.values().filter(|held| held[side]).count()),
            loops: links.iter().filter(|(a, b)| a == b).count(),
            repeats: links.len() - HashSet::<_>::from_iter(&links).len(),
            pieces: sizes.iter().filter(|&&size| size > 0).count(),
            largest: sizes.into_iter().max().unwrap_or(0),
            ..trial
        }
    }

    /// The names that are in both columns.
    pub fn shared(&self) -> usize {
        self.distinct[0] + self.distinct[1] - self.names
    }

    pub fn is_numbered(&self) -> bool {
        self.numbers == [self.rows; 2]
    }

    /// Whether both columns could hold names of one kind: not fractions, nor words beside numbers.
    pub fn could_be_names(&self) -> bool {
        let mixed = self.numbers.contains(&0) && self.numbers.contains(&self.rows);
        self.fractions == 0 && !mixed
    }

    /// Whether most rows are links of their own, in one piece.
    pub fn holds_together(&self) -> bool {
        self.largest * 2 > self.rows && (self.loops + self.repeats) * 3 <= self.rows
    }

    /// Whether the two columns name the same nodes, and join them as a network does.
    pub fn is_network(&self) -> bool {
        self.could_be_names() && self.shared() > 0 && self.holds_together()
    }
}

/// A name with its number, if it is one, in one spelling.
pub(super) fn name(text: &str) -> Cow<'_, str> {
    let number = Some(text).filter(|text| text.contains(['.', '+']));
    (number.and_then(whole_number)).map_or(text.into(), |number| number.to_string().into())
}

pub(super) fn is_fraction(text: &str) -> bool {
    matches!(number::parse(text), Some(Number::Certain(value, _)) if value.fract() != 0.0)
}

/// Whether there are cells, and they count up by one.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    rises(cells, |step| step == 1)
}

/// Whether there are cells, and they are whole numbers that rise by steps that `fit`.
pub(super) fn rises<'a>(mut cells: impl Iterator<Item = &'a str>, fit: fn(u64) -> bool) -> bool {
    let first = cells.next().and_then(whole_number);
    let step = |last: u64, text| whole_number(text).filter(|&next| next > last && fit(next - last));
    first.is_some_and(|first| cells.try_fold(first, step).is_some())
}

/// Whether no two rows have the same in a column, as with ids.
pub(super) fn is_unique(rows: &[&Row], column: usize) -> bool {
    let mut seen = HashSet::new();
    rows.iter().all(|row| seen.insert(row.text(column)))
}
