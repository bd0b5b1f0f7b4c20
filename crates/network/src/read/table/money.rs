//! Columns of money in a list of spans.

use super::block::Block;
use super::pairs::Pairs;
use super::picks::{self, Picks};
use super::{Role, Row, Table, blocks, prefer};
use crate::read::ReadOptions;
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::number::{Value, is_missing};
use crate::read::outcome::Notes;
use crate::read::span_sheet::{ChooseColumns, SpanRow};
use crate::wording::{quoted, some_of};

/// `are_links` says that the columns are those of a network's own table of links.
pub(in crate::read) fn span_rows(
    tables: &[Table],
    are_links: bool,
    options: &ReadOptions,
    choose: ChooseColumns,
    notes: &mut Notes,
) -> Result<Vec<SpanRow>> {
    let mut blocks = blocks(tables)?;
    picks::recast(&mut blocks, options);
    let chosen = match (are_links, options.sheet.as_deref()) {
        (false, None) => likeliest(&blocks),
        (_, sheet) => super::choose(&blocks, Role::Links, sheet)?,
    };
    let [block] = chosen[..] else {
        return Err(ReadError::new(
            match some_of(chosen.iter().map(|block| block.place())) {
                places if places.is_empty() => "the file has no table of spans".into(),
                places => format!(
                    "the tables at {places} could each hold the prices; keep one, or name its `sheet`"
                ),
            },
        ));
    };
    let has_demands =
        options.demands.is_some() || blocks.iter().any(|other| other.role == Some(Role::Demands));
    let apart = are_links && has_demands;
    let picks = Picks::of_links(block, apart, options, &mut Draft::default());
    let rows =
        block.in_sheet(picks.and_then(|picks| read(block, picks, options, choose, notes)))?;
    super::note_remarks(block.table, notes);
    Ok(rows)
}

/// The tables on a sheet that is named for prices, or else those with two ends.
fn likeliest<'a>(blocks: &'a [Block<'a>]) -> Vec<&'a Block<'a>> {
    let is_named = |block: &Block| {
        ["price", "cost", "tariff"]
            .iter()
            .any(|word| fold(&block.table.name).contains(word))
    };
    let mut left = Vec::from_iter(blocks);
    prefer(&mut left, |block| !block.table.hidden);
    prefer(&mut left, is_named);
    prefer(&mut left, |block| block.has_ends());
    left
}

fn read<'a>(
    block: &Block<'a>,
    mut picks: Picks<'a>,
    options: &ReadOptions,
    choose: ChooseColumns,
    notes: &mut Notes,
) -> Result<Vec<SpanRow>> {
    let pairs = Pairs::of(block, &mut picks, Role::Links, notes)?;
    let mut headings = vec![None; pairs.others.last().map_or(0, |last| last.place + 1)];
    for column in &pairs.others {
        headings[column.place] = Some(column.heading);
    }
    let line = block.top().or(picks.heading).map_or(0, |row| row.line);
    let columns = choose(&headings).map_err(|fault| ReadError::at(line, fault))?;
    let cells = columns.iter().flat_map(|&column| pairs.cells(column));
    let numbers = block.numbers(cells.map(|text| split_currency(text).0), options);
    let named = pairs.headed(|field| matches!(field, "currency" | "ccy" | "wahrung" | "devise"));
    pairs.note_unread(
        &[&columns, named.map(|column| column.place).as_slice()].concat(),
        notes,
    );
    let priced = |row: &&Row| {
        let values = columns.iter().map(|&column| numbers.value(row, column));
        let amount = |value: Value| {
            let text = split_currency(value.text).0;
            exact(Value { text, ..value })
        };
        let marks = values
            .clone()
            .filter_map(|value| split_currency(value.text).1);
        let units = pairs
            .skipped
            .first()
            .into_iter()
            .flat_map(|row| columns.iter().map(|&column| row.text(column)));
        let labels = units
            .chain(marks)
            .chain(named.map(|column| row.text(column.place)));
        Ok(SpanRow {
            line: row.line,
            ends: pairs.ends.map(|end| row.text(end).into()),
            labels: labels.map(String::from).collect(),
            amounts: values.map(amount).collect::<Result<_>>()?,
        })
    };
    pairs.rows.iter().map(priced).collect()
}

/// The number and the currency of `€1,200` or `1200 NOK`.
fn split_currency(text: &str) -> (&str, Option<&str>) {
    let is_mark = |c: char| "€$£¥₹".contains(c) || c.is_ascii_uppercase();
    let (after, before) = (
        text.trim_start_matches(is_mark),
        text.trim_end_matches(is_mark),
    );
    let (number, mark) = match after.len() < text.len() {
        true => (after, &text[..text.len() - after.len()]),
        false => (before, &text[before.len()..]),
    };
    // One or two letters are a multiple, as in 5K, or a bit rate.
    let is_currency = mark.len() == 3 || mark.contains(|c: char| !c.is_ascii_uppercase());
    match is_currency && !number.trim().is_empty() && !is_missing(text) {
        true => (number.trim(), Some(mark)),
        false => (text, None),
    }
}

/// An amount from which the decimal that was written is found again.
fn exact(value: Value) -> Result<Option<f64>> {
    let amount = value.stated("price")?;
    let digits = value.text.split(['e', 'E']).next().unwrap_or_default();
    let digits = digits.trim_matches(|c: char| !matches!(c, '1'..='9'));
    match digits.bytes().filter(u8::is_ascii_digit).count() {
        ..=15 => Ok(amount),
        _ => Err(ReadError::at(
            value.line,
            format!(
                "the price {} has over 15 digits; round it",
                quoted(value.text)
            ),
        )),
    }
}
