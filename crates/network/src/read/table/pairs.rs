//! Lists whose rows each name two nodes: links or demands.

use std::collections::HashSet;

use super::Row;
use super::block::{Block, is_total};
use super::top::Top;
use crate::read::names::fold;
use crate::read::number::{self, is_missing, is_number};
use crate::read::outcome::{Notes, ReadError, Result, quoted};
use crate::read::words;

pub(super) struct Pairs<'a> {
    pub rows: Vec<&'a Row>,
    pub ends: [usize; 2],
    /// The columns other than the ends, with their headings and those folded. Without a header
    /// the headings are empty.
    pub others: Vec<(usize, &'a str, String)>,
    /// Whether the header is one of known words, so that position says nothing about a column.
    pub named: bool,
    /// The numbers on lines of their own above the rows, such as the counts of nodes and links.
    pub counts: Vec<usize>,
}

impl<'a> Pairs<'a> {
    pub fn of(block: &Block<'a>, notes: &mut Notes) -> Result<Self> {
        let mut skipped = Vec::new();
        let mut pairs = match &block.header {
            Some(header) => {
                let ends = header.ends.ok_or_else(|| {
                    ReadError::at(header.row.line, "the header has no columns From and To")
                })?;
                let columns = header.row.texts().zip(header.fields.clone()).enumerate();
                let others = columns
                    .filter(|(column, _)| !ends.contains(column))
                    .map(|(column, (name, field))| (column, name, field));
                Self {
                    rows: block.data().collect(),
                    ends,
                    others: others.collect(),
                    named: true,
                    counts: Vec::new(),
                }
            }
            None => Self::by_position(block, &mut skipped)?,
        };
        pairs.drop_margins(&mut skipped);
        for row in &pairs.rows {
            block.check_width(row)?;
            for end in pairs.ends.map(|end| row.text(end)) {
                if end.is_empty() {
                    return Err(ReadError::at(
                        row.line,
                        "this row does not name two nodes; fill in both ends, or start the line with #",
                    ));
                }
                if end.starts_with('#') && (end.ends_with(['!', '?']) || end == "#N/A") {
                    return Err(ReadError::at(
                        row.line,
                        format!(
                            "{} is a spreadsheet's date or error, not a node; retype the cell as text",
                            quoted(end)
                        ),
                    ));
                }
            }
        }
        if !pairs.named {
            pairs.check_positions(block)?;
        }
        block.note_skipped(&skipped, notes);
        Ok(pairs)
    }

    /// Without a known header, the first two columns are the ends.
    fn by_position(block: &Block<'a>, skipped: &mut Vec<&'a Row>) -> Result<Self> {
        let all: Vec<_> = block.data().collect();
        let later = &all[all.len() / 2..];
        let width = later.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let mut filled = vec![false; width];
        for row in later.iter().filter(|row| row.filled() > 1) {
            filled
                .iter_mut()
                .zip(row.texts())
                .for_each(|(filled, text)| *filled |= !text.is_empty());
        }
        let columns: Vec<_> = (0..width).filter(|&column| filled[column]).collect();
        let [source, target, ref rest @ ..] = columns[..] else {
            return Err(ReadError::new(
                "this is no network format that can be read; a table needs a column for each end of a link, not whole rows in one cell",
            ));
        };
        let ends = [source, target];
        let top = Top::of(&all, &columns);
        skipped.extend(&top.titles);
        let Top {
            start,
            counts,
            heading,
            ..
        } = top;
        let holds_amount = |row: &&Row| {
            ends.iter()
                .map(|&end| fold(row.text(end)))
                .any(|field| words::length(&field).is_some() || words::is_amount(&field))
        };
        if let Some(row) = heading.filter(holds_amount) {
            return Err(ReadError::at(
                row.line,
                "the header does not say which columns are the ends; name them From and To",
            ));
        }
        let name = |column| heading.map_or("", |row: &'a Row| row.text(column));
        let others = rest
            .iter()
            .map(|&column| (column, name(column), fold(name(column))))
            .collect();
        Ok(Self {
            rows: all[start..].to_vec(),
            ends,
            others,
            named: false,
            counts,
        })
    }

    /// Drops totals, a row of units under the header, and remarks that stand alone on a row.
    fn drop_margins(&mut self, skipped: &mut Vec<&'a Row>) {
        let ends = self.ends;
        let complete = |row: &Row| ends.iter().all(|&end| !row.text(end).is_empty());
        let known: HashSet<&str> = self
            .rows
            .iter()
            .filter(|row| complete(row))
            .flat_map(|row| ends.map(|end| row.text(end)))
            .collect();
        let last = self
            .rows
            .iter()
            .rposition(|row| complete(row) && !is_total(row.text(ends[0])))
            .unwrap_or(0);
        let mut place = 0;
        self.rows.retain(|row| {
            let nameless = ends.iter().all(|&end| row.text(end).is_empty());
            let unknown = !ends.iter().any(|&end| known.contains(row.text(end)));
            let total = row.texts().any(is_total) && (place > last || !complete(row));
            let remark = row.filled() == 1
                && unknown
                && (place > last
                    || !row.texts().any(|text| {
                        text.contains([',', ';', '\t', ' '])
                            && text.ends_with(|c: char| c.is_ascii_digit())
                    }));
            let margin = total || remark || (nameless && (place == 0 || place > last));
            skipped.extend(margin.then_some(*row));
            place += 1;
            !margin
        });
    }

    /// Refuses what reading by position would get wrong.
    fn check_positions(&self, block: &Block) -> Result<()> {
        let fix = "add a header such as From, To, Length";
        let Some(first) = self.rows.first() else {
            return Ok(());
        };
        let [source, target] = self.ends;
        let free_text = matches!(block.table.separator, Some(',' | ' '));
        let short = |row: &Row| row.cells.len() == target + 1 && block.table.separator == Some(',');
        let usual = self.rows.iter().find(|row| !short(row)).unwrap_or(first);
        if let Some(row) = self
            .rows
            .iter()
            .find(|row| free_text && !short(row) && row.cells.len() != usual.cells.len())
        {
            return Err(ReadError::at(
                row.line,
                format!(
                    "this row has {} cells and line {} has {}; give every row the same columns, with quotes around a name or number that holds a comma or space",
                    row.cells.len(),
                    usual.line,
                    usual.cells.len()
                ),
            ));
        }
        let fraction = |text: &str| matches!(number::parse(text), Some(number::Number::Certain(value, _)) if value.fract() != 0.0);
        if let Some(row) = self
            .rows
            .iter()
            .find(|row| fraction(row.text(source)) || fraction(row.text(target)))
        {
            return Err(ReadError::at(
                row.line,
                format!(
                    "the first two columns should name nodes, but this row has a fraction there; {fix}"
                ),
            ));
        }
        let numbers = |end| self.column(end).filter(|text| is_number(text)).count();
        let cut_bracket =
            |text: &str| text.starts_with(['(', '[', '{']) && !text.contains([')', ']', '}']);
        if [numbers(source), numbers(target)] == [0, self.rows.len()]
            || self.column(source).all(cut_bracket)
            || self.column(target).any(|text| text.starts_with('{'))
        {
            return Err(ReadError::at(
                first.line,
                format!("the first two columns do not both look like names of nodes; {fix}"),
            ));
        }
        // `id from to`: the first column never repeats, and the third holds the second's names.
        let Some(&(third, ..)) = self.others.first() else {
            return Ok(());
        };
        let set = |column| {
            self.rows
                .iter()
                .map(|row| row.text(column))
                .filter(|text| !is_missing(text))
                .collect::<HashSet<_>>()
        };
        let (firsts, seconds, thirds) = (set(source), set(target), set(third));
        if firsts.len() == self.rows.len()
            && firsts != seconds
            && thirds.len() > 2
            && thirds.intersection(&seconds).count() * 2 >= thirds.len()
        {
            return Err(ReadError::at(
                first.line,
                format!("the first column may number the rows and not name nodes; {fix}"),
            ));
        }
        Ok(())
    }

    /// The cells of a column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| row.text(column))
    }

    /// The headings of the other columns that hold numbers.
    pub fn numeric_others(&self) -> impl Iterator<Item = &(usize, &'a str, String)> {
        self.others.iter().take(256).filter(|(column, _, field)| {
            !(field.ends_with("id")
                || (self.named && field.is_empty())
                || matches!(&**field, "no" | "nr" | "index"))
                && self.column(*column).any(is_number)
        })
    }
}
