//! Square tables, with or without the nodes' names along their edges.

use super::block::{Block, Numbers, is_total};
use super::evidence::counts_up;
use super::pairs::note_unread;
use super::picks::Picks;
use super::shape::{Shape, is_blank, is_value, is_zero, key, mostly};
use super::{Row, annotated};
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::number::{self, Value, is_number};
use crate::read::outcome::Notes;
use crate::read::{ReadOptions, words};
use crate::wording::quoted;

pub(super) struct Matrix<'a> {
    pub shape: Shape<'a>,
    /// The rows above it.
    titles: Vec<&'a Row>,
    /// The row with the names of the columns.
    top: Option<&'a Row>,
    numbers: Numbers,
}

impl<'a> Matrix<'a> {
    /// The block as a matrix, if it has that shape. Among known nodes it need not be square.
    pub fn of(
        block: &Block<'a>,
        picks: &Picks,
        is_node: &dyn Fn(&str) -> bool,
        options: &ReadOptions,
    ) -> Option<Self> {
        if block.header.is_some() || picks.any() {
            return None;
        }
        let all: Vec<_> = block.data().collect();
        let above = all.partition_point(|row| Some(row.line) < picks.first_row);
        let (titles, shape) = (above..all.len().min(above + 8)).find_map(|titles| {
            let is_title =
                |row: &&Row| row.filled() == 1 || !row.has_number() || !row.texts().all(is_value);
            let rows = &all[titles..];
            all[above..titles].iter().all(is_title).then(|| {
                let shape = labelled(rows)
                    .or_else(|| annotated::shape(rows, is_node))
                    .or_else(|| partial(rows, is_node))
                    .or_else(|| bare(rows))
                    .or_else(|| numbered(rows))
                    .or_else(|| flat(rows));
                Some((titles, shape?))
            })?
        })?;
        if is_indexed_list(&shape) {
            return None;
        }
        // A column of sums may show the decimal mark too.
        let lines = match shape.stride {
            0 => &shape.rows,
            _ => &shape.rows[..1],
        };
        let cells = lines
            .iter()
            .flat_map(|row| row.texts().enumerate().skip(shape.columns[0]));
        let cells = cells.filter(|(column, _)| {
            Some(*column) != shape.label && shape.unread.binary_search(column).is_err()
        });
        Some(Self {
            titles: all[..titles].to_vec(),
            top: Some(all[titles]).filter(|&top| !std::ptr::eq(top, shape.rows[0])),
            numbers: block.numbers(cells.map(|(_, text)| text), options),
            shape,
        })
    }

    /// Each value that passes a test, with its row and column.
    fn cells(&self, test: fn(&str) -> bool) -> impl Iterator<Item = ([usize; 2], Value<'a>)> {
        let passing = (self.shape.cells()).filter(move |(_, row, cell)| test(row.text(*cell)));
        passing.map(|(place, row, cell)| (place, self.numbers.value(row, cell)))
    }

    /// Those that are filled in.
    pub fn values(&self) -> impl Iterator<Item = ([usize; 2], Value<'a>)> {
        self.cells(|text| !is_blank(text))
    }

    /// The row and column of each cell that says its value is unknown or infinite, where a dash or
    /// an empty cell would say that there is none.
    pub fn unknowns(&self) -> impl Iterator<Item = ([usize; 2], Value<'a>)> {
        self.cells(|text| is_blank(text) && !["", "-", "–", "—", "x", "X"].contains(&text))
    }

    /// What stands above the names of the rows.
    fn corner(&self) -> &'a str {
        let is_whole = |top: &&Row| top.cells.len() > self.shape.columns.len();
        (self.top.filter(is_whole).zip(self.shape.label)).map_or("", |(top, label)| top.text(label))
    }

    /// The unit that a row of units gives, where `unit` knows it. The columns must agree.
    fn unit_in_row<T: PartialEq>(
        &self,
        unit: impl Fn(&'a str) -> Option<T>,
    ) -> Result<Option<&'a str>> {
        let mut units = self.shape.skipped.iter().flat_map(|row| {
            let texts = row
                .texts()
                .enumerate()
                .filter(|(column, _)| self.shape.unread.binary_search(column).is_err());
            texts.filter_map(|(_, text)| Some((unit(text)?, text, row.line)))
        });
        let Some((first, name, _)) = units.next() else {
            return Ok(None);
        };
        match units.find(|(other, ..)| *other != first) {
            Some((_, other, line)) => Err(ReadError::at(
                line,
                format!(
                    "the columns are in {} and in {}; give all in one unit",
                    quoted(name),
                    quoted(other)
                ),
            )),
            None => Ok(Some(name)),
        }
    }

    /// The kilometres in the unit of a matrix of lengths.
    pub fn length_unit(&self) -> Result<f64> {
        let unit = |text: &str| number::unit(&fold(text));
        let in_row = self.unit_in_row(unit)?.and_then(unit);
        Ok(in_row.or(words::stated_unit(self.corner())).unwrap_or(1.0))
    }

    /// The text that gives a matrix of traffic a bit rate.
    pub fn rate(&self, sheet: &'a str) -> Result<Option<&'a str>> {
        let prefix = |text: &str| fold(text).chars().next().filter(|_| words::is_rate(text));
        let titles = self.titles.iter().flat_map(|row| row.texts());
        let mut labels = [self.corner(), sheet].into_iter().chain(titles);
        Ok(self
            .unit_in_row(prefix)?
            .or(labels.find(|text| words::is_rate(text))))
    }

    /// Names the rows and columns around it that were left out.
    pub fn note_margins(&self, block: &Block, notes: &mut Notes) {
        block.note_skipped(&[&self.titles[..], &self.shape.skipped].concat(), notes);
        let heading = |place| self.top.map_or("", |top| top.text(place));
        let unread = (self.shape.unread.iter()).map(|&place| (place, heading(place)));
        note_unread(unread, notes);
    }
}

/// The columns that are empty in every row, at the left.
fn margin(rows: &[&Row]) -> usize {
    rows.iter()
        .map(|row| row.texts().take_while(|text| text.is_empty()).count())
        .min()
        .unwrap_or(0)
}

/// A row of names, then rows that each start with one of the same names, or that have none.
fn labelled<'a>(rows: &[&'a Row]) -> Option<Shape<'a>> {
    let (top, mut across, body) = without_totals(rows)?;
    let left = margin(body);
    let sums = top.cells.len() - across.len();
    // What is left of the names is the corner, which may say anything.
    let corner = across
        .len()
        .checked_sub(body.len())
        .filter(|&corner| corner <= left + 1 && body.len() > 1)?;
    let across = across.split_off(corner);
    let down: Vec<_> = body.iter().map(|row| row.text(left)).collect();
    let sorted = |names: &[&str]| {
        let mut names = Vec::from_iter(names.iter().map(|name| key(name)));
        names.sort_unstable();
        names
    };
    let distinct = sorted(&across).windows(2).all(|pair| pair[0] != pair[1]);
    let fits = |first: usize| {
        body.iter()
            .all(|row| row.cells.len() <= first + body.len() + sums)
    };
    // A bare symmetric matrix also repeats its first row down its first column, but in no order.
    let numbered = across.len() > 3
        && across.iter().all(|name| name.parse::<u32>().is_ok())
        && counts_up(across.iter().copied());
    let bare_corner = corner > left && is_number(top.text(left)) && !numbered;
    // With no corner, the rows are wider than the top, as those of a list of numbers are not.
    let is_list = corner == left
        && across.iter().all(|name| is_number(name))
        && body.iter().all(|row| row.cells.len() <= top.cells.len());
    if distinct
        && !down.contains(&"")
        && !bare_corner
        && !is_list
        && sorted(&down) == sorted(&across)
        && fits(left + 1)
    {
        return Some(Shape::plain(body, Some([down, across]), left + 1));
    }
    (distinct && corner == left && values_only(body) && no_diagonal(body, left) && fits(left))
        .then(|| Shape::plain(body, Some([across.clone(), across]), left))
}

/// Whether the names are only the numbers that pandas gives the rows and columns of a list, which
/// unlike a matrix has all sorts on its diagonal.
fn is_indexed_list(shape: &Shape) -> bool {
    let (rows, columns) = (&shape.rows, &shape.columns);
    let Some([down, across]) = &shape.names else {
        return false;
    };
    let is_index = |names: &[&str]| names.first() == Some(&"0") && counts_up(names.iter().copied());
    let diagonal = || (rows.iter().zip(columns)).map(|(row, &column)| row.text(column));
    (across.len() <= 3 || across.len() != down.len())
        && is_index(down)
        && is_index(across)
        && !diagonal().all(is_nothing)
        && diagonal().any(|text| text != rows[0].text(columns[0]))
}

fn is_nothing(text: &str) -> bool {
    is_blank(text) || is_zero(text)
}

/// Whether the diagonal from the column `left` is empty.
fn no_diagonal(rows: &[&Row], left: usize) -> bool {
    (rows.iter().zip(left..)).all(|(row, column)| is_nothing(row.text(column)))
}

fn values_only(rows: &[&Row]) -> bool {
    rows.iter().all(|row| row.texts().all(is_value))
}

/// Whether the rows have a square of values from the column `left`, with an empty diagonal.
fn is_hollow_square(rows: &[&Row], left: usize) -> bool {
    rows.iter().all(|row| row.cells.len() == left + rows.len())
        && no_diagonal(rows, left)
        && values_only(rows)
}

/// Known nodes along the top and down the side, though not the same ones. Most being known is
/// enough, so that a misspelt name is reported as that.
fn partial<'a>(rows: &[&'a Row], is_node: &dyn Fn(&str) -> bool) -> Option<Shape<'a>> {
    let (top, mut across, body) = without_totals(rows)?;
    let left = margin(body);
    let across = across.split_off((left + 1).min(across.len()));
    let down: Vec<_> = body.iter().map(|row| row.text(left)).collect();
    let corner = top.text(left);
    let named = !is_node(corner)
        && !is_number(corner)
        && mostly(&across, is_node)
        && mostly(&down, is_node);
    (named && across.len() > 1 && body.iter().all(|row| row.cells.len() <= top.cells.len()))
        .then(|| Shape::plain(body, Some([down, across]), left + 1))
}

/// The top row, its cells and the rows under it, without a last column and row of sums.
fn without_totals<'a, 'r>(rows: &'r [&'a Row]) -> Option<(&'a Row, Vec<&'a str>, &'r [&'a Row])> {
    let (top, body) = rows.split_first()?;
    let mut across: Vec<_> = top.texts().collect();
    across.pop_if(|name| is_total(name));
    let has_sums = is_total(body.last()?.text(margin(body)));
    Some((top, across, &body[..body.len() - usize::from(has_sums)]))
}

/// Values alone, in a square or a triangle. A short list of links can be square too, so the
/// diagonal must be empty unless the square is large, or is regular as no list is.
fn bare<'a>(rows: &[&'a Row]) -> Option<Shape<'a>> {
    let (left, size) = (margin(rows), rows.len());
    let widths = || rows.iter().map(|row| row.cells.len() - left);
    let shaped = match no_diagonal(rows, left) {
        true => {
            widths().max() == Some(size)
                && (size > 4
                    || widths().take(size - 1).all(|width| width == size)
                    || widths().eq(1..=size))
        }
        false if widths().any(|width| width != size) => false,
        false => {
            let cell = |row: usize, column: usize| rows[row].text(left + column);
            let level = (0..size).all(|place| cell(place, place) == cell(0, 0));
            let mirrored = || {
                (0..size).all(|row| (0..row).all(|column| cell(row, column) == cell(column, row)))
            };
            match size {
                ..=2 => false,
                3 => level && mirrored(),
                4..=8 => level || mirrored(),
                _ => true,
            }
        }
    };
    (size > 1 && shaped && values_only(rows)).then(|| Shape::plain(rows, None, left))
}

/// A square with an empty diagonal whose rows start with their numbers, as R writes one.
fn numbered<'a>(rows: &[&'a Row]) -> Option<Shape<'a>> {
    let left = margin(rows);
    let names: Vec<_> = rows.iter().map(|row| row.text(left)).collect();
    (rows.len() > 2 && is_hollow_square(rows, left + 1) && counts_up(names.iter().copied()))
        .then(|| Shape::plain(rows, Some([names.clone(), names]), left + 1))
}

/// A square written row after row on one line. Nine values could as well be three links or
/// demands, unless the diagonal is empty.
fn flat<'a>(rows: &[&'a Row]) -> Option<Shape<'a>> {
    let &[row] = rows else { return None };
    let (left, size) = (margin(rows), (row.cells.len() - margin(rows)).isqrt());
    let no_diagonal = (0..size).all(|place| is_nothing(row.text(left + place * (size + 1))));
    let is_square = left + size * size == row.cells.len() && row.texts().all(is_value);
    (is_square && (size > 3 || (size == 3 && no_diagonal))).then(|| Shape {
        stride: size,
        ..Shape::plain(&vec![row; size], None, left)
    })
}

/// The size of a square of values with an empty diagonal, if the rows start with one.
pub(super) fn leading_square(rows: &[&Row]) -> Option<usize> {
    let size = rows.first()?.filled();
    let is_square =
        |rows: Option<&[&Row]>| rows.is_some_and(|rows| is_hollow_square(rows, margin(rows)));
    // Three links can start so by chance.
    let is_sure =
        size > 3 || (size == 3 && rows.len() >= 6 && is_square(rows.get(rows.len() - 3..)));
    (is_sure && is_square(rows.get(..size))).then_some(size)
}

/// The node for each row of a matrix of demands that names none.
pub(in crate::read) fn matrix_order(
    draft: &Draft,
    size: usize,
    line: usize,
    notes: &mut Notes,
) -> Result<Vec<usize>> {
    let fix = "name the nodes in its first row and column";
    if size != draft.nodes.len() {
        let nodes = draft.nodes.len();
        return Err(ReadError::at(
            line,
            format!("the matrix has {size} rows and the network {nodes} nodes; {fix}"),
        ));
    }
    let (order, rule) = draft.matrix_order().ok_or_else(|| {
        ReadError::at(
            line,
            format!(
                "nothing says which node each row of the matrix is; {fix}, or give a `nodes` file \
                 in its order"
            ),
        )
    })?;
    notes.add(
        "matrix",
        format!("the matrix of demands names no nodes, so its rows are the nodes in {rule}"),
    );
    Ok(order)
}
