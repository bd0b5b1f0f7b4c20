//! Tells what parts the cells of a text, by splitting its first lines in each way.

use super::Row;
use super::evidence::Trial;
use super::header::Header;
use super::rows::{GAPS, Rows, SPACES, head};
use crate::read::number::{bare, is_number};

/// The rows, and the bytes, on which a separator is judged.
const SAMPLE: (usize, usize) = (400, 1 << 18);

/// Whether one of the first lines is a table's header.
pub(in crate::read) fn has_header(text: &str) -> bool {
    let rows = |separator| {
        Rows::new(head(text, 2_000), separator)
            .take(5)
            .map_while(Result::ok)
    };
    ['\t', ';', ',']
        .into_iter()
        .flat_map(rows)
        .any(|row| Header::of(&row).is_some())
}

pub(super) fn separator(text: &str) -> char {
    let spaced = Sample::new(text, SPACES);
    let samples = ['\t', ';', '|', ','].map(|separator| (separator, Sample::new(text, separator)));
    let most = samples
        .iter()
        .map(|(_, sample)| sample.split())
        .fold(spaced.split(), usize::max);
    let any_headed = samples.iter().any(|(_, sample)| sample.is_headed());
    for (separator, sample) in samples {
        let headed = sample.is_headed();
        if !headed && (any_headed || sample.split() * 2 <= most) {
            continue;
        }
        let really_spaced = match separator {
            '\t' => !tabs_keep_columns(text, &sample) && tabs_only_align(&sample, &spaced),
            ',' => {
                !headed && (commas_are_in_values(&spaced) || commas_are_in_names(&sample, &spaced))
            }
            _ => false,
        };
        if !really_spaced {
            return separator;
        }
    }
    if names_hold_spaces(&Sample::new(text, GAPS), &spaced) {
        GAPS
    } else {
        SPACES
    }
}

/// Whether every row has the header's tabs, and its ends under their headings. Its other cells may
/// then be empty.
fn tabs_keep_columns(text: &str, tabbed: &Sample) -> bool {
    let headed = |(place, row)| Some((place, row, Header::of(row)?.ends?));
    let Some((top, header, ends)) = tabbed.rows.iter().enumerate().find_map(headed) else {
        return false;
    };
    let tabs = Vec::from_iter(
        head(text, SAMPLE.1)
            .lines()
            .map(|line| line.matches('\t').count()),
    );
    let fits = |row: &Row| {
        tabs.get(row.line - 1) == Some(&(header.cells.len() - 1))
            && ends.iter().all(|&end| !row.text(end).is_empty())
    };
    header.filled() == header.cells.len() && tabbed.rows[top..].iter().all(fits)
}

/// Whether tabs are doubled or mixed with spaces, in rows that spaces split alike.
fn tabs_only_align(tabbed: &Sample, spaced: &Sample) -> bool {
    let numbers_joined = tabbed.later().iter().all(|row| row.cells.len() == 2)
        && spaced.later().iter().all(|row| row.texts().all(is_number));
    (even(&spaced.rows) && !even(&tabbed.rows))
        || (even(spaced.later()) && (numbers_joined || !even(tabbed.later())))
}

/// Whether every comma is a decimal one, or is among NetworkX's attributes.
fn commas_are_in_values(spaced: &Sample) -> bool {
    let in_value = |(column, text): (usize, &str)| {
        !text.contains(',') || (column > 1 && (is_number(text) || text.starts_with('{')))
    };
    even(spaced.later())
        && spaced
            .later()
            .iter()
            .all(|row| row.cells.len() > 2 && row.texts().enumerate().all(in_value))
}

/// Whether spaces part two columns that name the same nodes, and commas do not.
fn commas_are_in_names(parted: &Sample, spaced: &Sample) -> bool {
    let trial = |sample: &Sample| Trial::of(&Vec::from_iter(&sample.rows), [0, 1]);
    let ends_in_comma = |row: &Row| row.texts().any(|text| text.ends_with(','));
    even(spaced.later())
        && !spaced.later().iter().any(ends_in_comma)
        && trial(spaced).is_network()
        && trial(spaced).shared() > trial(parted).shared()
}

/// Whether wide gaps make a table where single spaces do not.
fn names_hold_spaces(aligned: &Sample, spaced: &Sample) -> bool {
    let name_for_value = |row: &Row| row.cells.len() > 3 && !is_number(bare(row.text(2)));
    let joins_numbers = |text: &str| text.contains(' ') && text.split(' ').all(is_number);
    (!even(&spaced.rows) || spaced.later().iter().all(name_for_value))
        && even(&aligned.rows)
        && aligned.split() + 1 >= spaced.split()
        && aligned.later().iter().any(|row| row.cells.len() > 1)
        && !aligned.rows.iter().flat_map(Row::texts).any(joins_numbers)
}

/// Whether the rows that are split at all have one width.
fn even(rows: &[Row]) -> bool {
    let mut widths = rows
        .iter()
        .map(|row| row.cells.len())
        .filter(|&width| width > 1);
    let first = widths.next();
    widths.all(|width| Some(width) == first)
}

struct Sample {
    rows: Vec<Row>,
}

impl Sample {
    fn new(text: &str, separator: char) -> Self {
        let rows = Rows::new(head(text, SAMPLE.1), separator).map_while(Result::ok);
        Self {
            rows: rows.filter(|row| !row.comment).take(SAMPLE.0).collect(),
        }
    }

    /// Whether a header is followed by a row that is split too, as a title's words are not.
    fn is_headed(&self) -> bool {
        let above = match &self.rows[..] {
            [_] => 1,
            rows => {
                (rows.iter().rposition(|row| row.cells.len() > 1)).map_or(0, |last| last.min(50))
            }
        };
        self.rows[..above]
            .iter()
            .any(|row| Header::of(row).is_some())
    }

    /// The number of rows with more than one cell.
    fn split(&self) -> usize {
        self.rows.iter().filter(|row| row.cells.len() > 1).count()
    }

    /// The later half of the rows, which is clear of titles.
    fn later(&self) -> &[Row] {
        &self.rows[self.rows.len() / 2..]
    }
}
