//! Fits a table to a width without making its text smaller. Lengths are in TeX's points.

use std::ops::Range;

use super::{Format, Shown};
use crate::text;

/// The size of all text, and the distance between its lines.
pub(super) const FONT: [f64; 2] = [8.0, 9.5];
/// The space between two columns.
pub(super) const SPACE: f64 = 7.0;
/// A heading is stacked in up to this many lines, to keep its column narrow.
const HEADING_LINES: usize = 3;
/// The columns that name the rows take at most this share of a table that has to be split.
const NAMES_SHARE: f64 = 0.5;

/// No less than the width of `words` in Computer Modern, which is wider than Times.
pub(super) fn width(words: &str) -> f64 {
    let share = |letter| match letter {
        '.' | ',' | ':' | ';' | '[' | ']' | '\'' | '!' | 'i' | 'l' => 0.3,
        ' ' | '-' | '(' | ')' | 'f' | 'j' | 'r' | 's' | 't' | 'I' => 0.42,
        '0'..='9' | '/' | '–' | '†' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' => 0.535,
        'm' | 'w' | '%' => 0.89,
        'a'..='z' => 0.6,
        'M' | 'W' | '…' | '—' => 1.1,
        _ if letter.is_ascii() || letter == '−' => 0.84,
        _ => 1.0,
    };
    FONT[0] * words.chars().map(share).sum::<f64>()
}

pub(super) struct Column<'a> {
    pub shown: &'a Shown<'a>,
    pub heading: Vec<String>,
    pub width: f64,
    /// Whether its cells are broken into lines.
    pub wraps: bool,
}

impl<'a> Column<'a> {
    fn new(shown: &'a Shown<'a>) -> Self {
        let words = shown
            .cells
            .iter()
            .map(String::as_str)
            .chain(shown.heading.split(' '));
        let letters = words.map(|words| words.chars().count()).max().unwrap_or(1);
        let mut stacks =
            (letters.clamp(1, 20)..).map(|letters| text::wrapped(shown.heading, letters));
        let heading = stacks
            .find(|lines| lines.len() <= HEADING_LINES)
            .unwrap_or_default();
        let widths = heading.iter().chain(&shown.cells).map(|words| width(words));
        Self {
            shown,
            width: widths.fold(0.0, f64::max),
            heading,
            wraps: false,
        }
    }

    fn narrow_to(&mut self, most: f64) {
        if self.shown.is_text() && self.width > most {
            (self.width, self.wraps) = (most, true);
        }
    }

    /// About how many lines a cell takes.
    pub(super) fn lines(&self, row: usize) -> usize {
        match self.wraps {
            true => (1.2 * width(&self.shown.cells[row]) / self.width)
                .ceil()
                .max(1.0) as usize,
            false => 1,
        }
    }
}

fn total(columns: &[Column]) -> f64 {
    columns.iter().map(|column| column.width + SPACE).sum()
}

/// Takes out the columns that have one value in every row, and gives a sentence in their place.
pub(super) fn without_constants(shown: &mut Vec<Shown>) -> String {
    let is_interval = |column: &Shown| matches!(column.format, Format::Interval(_));
    let is_constant = |index: usize| {
        let Shown { cells, format, .. } = &shown[index];
        let has_interval = shown[index..].iter().take(2).any(is_interval);
        *format != Format::Flag && !has_interval && cells.iter().all(|cell| *cell == cells[0])
    };
    let constants = Vec::from_iter((0..shown.len()).filter(|&index| is_constant(index)));
    // A table of one row, or of little else, would vanish.
    if constants.is_empty() || shown[0].cells.len() < 2 || shown.len() < constants.len() + 3 {
        return String::new();
    }
    let taken = Vec::from_iter(constants.iter().rev().map(|&index| shown.remove(index)));
    let values =
        (taken.iter().rev()).map(|column| format!("{}: {}", column.heading, column.cells[0]));
    format!(
        "These are the same in every row. {}. ",
        Vec::from_iter(values).join("; ")
    )
}

/// A table's columns, in as many parts as it takes. The parts stand one below the other.
pub(super) struct Fitted<'a> {
    /// Names that do not fit as columns, and so head each run of rows that share them.
    pub above: Vec<Column<'a>>,
    /// The other names of the rows, and their daggers, which every part repeats.
    names: Vec<Column<'a>>,
    flags: Vec<Column<'a>>,
    values: Vec<Column<'a>>,
    parts: Vec<Range<usize>>,
}

impl<'a> Fitted<'a> {
    pub(super) fn new(shown: &'a [Shown<'a>], line: f64) -> Self {
        let (flags, mut above): (Vec<_>, Vec<_>) =
            (shown.iter().map(Column::new)).partition(|column| column.shown.format == Format::Flag);
        let is_name = |column: &&Column| column.shown.format == Format::Text;
        let mut values = above.split_off(above.iter().take_while(is_name).count());

        let free = line + SPACE - total(&flags);
        let most = (free - total(&values)).max(NAMES_SHARE * line);
        let first = (0..above.len()).find(|&first| total(&above[first..]) <= most);
        let mut names = above.split_off(first.unwrap_or(above.len().saturating_sub(1)));
        (names.iter_mut()).for_each(|name| name.narrow_to(most - SPACE));

        let free = free - total(&names);
        let (mut parts, mut start, mut next) = (Vec::new(), 0, 0);
        while next < values.len() {
            // An interval stays with the value before it.
            let is_interval = |column: &Column| matches!(column.shown.format, Format::Interval(_));
            let mut end = next + 1 + usize::from(values.get(next + 1).is_some_and(is_interval));
            if total(&values[next..end]) > free {
                end = next + 1;
            }
            // Long text takes what is left of a part, if that is enough to be read.
            let left = free - total(&values[start..next]) - SPACE;
            let is_enough = left > (0.35 * line).max(values[next].width / 8.0);
            values[next].narrow_to(if is_enough { left } else { free - SPACE });
            if next > start && total(&values[start..end]) > free {
                parts.push(start..next);
                start = next;
            }
            next = end;
        }
        parts.push(start..next);
        Self {
            above,
            names,
            flags,
            values,
            parts,
        }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Vec<&Column<'a>>> {
        self.parts.iter().map(|part| {
            (self.names.iter().chain(&self.values[part.clone()]))
                .chain(&self.flags)
                .collect()
        })
    }
}
