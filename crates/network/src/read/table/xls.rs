//! The sheets of an `.xls` workbook, as Excel wrote them until 2003.
//!
//! Its library holds a whole workbook at once, with a copy of a shared text for each cell and the
//! text of each formula. So the records are first held to the limits, and formulas are cut down to
//! their saved values.

use std::collections::HashSet;
use std::io::{Cursor, Read, Write};

use calamine::{Data, Reader, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use super::Table;
use super::sheet::{Sheets, damaged, worksheets};
use crate::limits;
use crate::read::draft::within;
use crate::read::error::{ReadError, Result};
use crate::read::source::within_size;

/// How every Office file of that time starts.
pub(in crate::read) const XLS_START: &[u8] = b"\xd0\xcf\x11\xe0";

// The kinds of record, from Microsoft's [MS-XLS].
const FORMULA: usize = 0x0006;
const EOF: usize = 0x000A;
const NAME: usize = 0x0018;
const PASSWORD: usize = 0x002F;
const CONTINUE: usize = 0x003C;
const SHEET: usize = 0x0085;
const NUMBERS: usize = 0x00BD;
const MERGED_CELLS: usize = 0x00E5;
const SHARED_TEXTS: usize = 0x00FC;
const SHARED_TEXT_CELL: usize = 0x00FD;
const DIMENSIONS: usize = 0x0200;
const ARRAY_FORMULA: usize = 0x0221;
const SHARED_FORMULA: usize = 0x04BC;
const BOF: usize = 0x0809;
const OTHER_CELLS: [usize; 6] = [0x00D6, 0x0203, 0x0204, 0x0205, 0x0207, 0x027E];

pub(in crate::read) fn xls(bytes: &[u8]) -> Result<Vec<Table>> {
    let mut records = stream(bytes)?;
    tame(&mut records)?;
    let mut options = XlsOptions::default();
    options.max_cells = limits::VALUES;
    let file = packed(&records).map_err(damaged)?;
    let mut book = Xls::new_with_options(file, options).map_err(|error| match error {
        XlsError::CellLimitExceeded { max, .. } => ReadError::new(format!(
            "the sheets span more than the limit of {max} cells; clear stray cells, or save the \
             workbook as .xlsx"
        )),
        error => damaged(error),
    })?;
    let mut sheets = Sheets::default();
    for (name, hidden) in worksheets(book.sheets_metadata())? {
        let values = book.worksheet_range(&name).map_err(damaged)?;
        let formulas = book.worksheet_formula(&name).map_err(damaged)?;
        let (top, left) = formulas.start().unwrap_or_default();
        let formulas: HashSet<_> = (formulas.used_cells())
            .map(|(row, column, _)| (top + row as u32, left + column as u32))
            .collect();
        // A program that calculates nothing saves an empty text for every formula.
        let is_blank = |&at: &(u32, u32)| {
            values
                .get_value(at)
                .is_none_or(|value| value.to_string().is_empty())
        };
        let unsaved = formulas.iter().all(is_blank);
        let (top, left) = values.start().unwrap_or_default();
        for (row, column, value) in values.used_cells() {
            let at = (top + row as u32, left + column as u32);
            match formulas.contains(&at) {
                true if unsaved => sheets.set(at, &Data::Empty, true)?,
                is_formula => sheets.set(at, value, is_formula)?,
            }
        }
        let merges = || book.merge_cells_by_sheet_name(&name).map_err(damaged);
        sheets.finish(&name, hidden, merges)?;
    }
    Ok(sheets.tables)
}

fn locked() -> ReadError {
    ReadError::new("the workbook is protected by a password; save a copy without one")
}

/// The workbook's records, out of the file system that an Office file is.
fn stream(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut file = CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    if file.is_stream("EncryptedPackage") {
        return Err(locked());
    }
    let name = ["Workbook", "Book"]
        .into_iter()
        .find(|name| file.is_stream(name));
    let name = name.ok_or_else(|| {
        ReadError::new("this Office file is no workbook; copy its table into a spreadsheet")
    })?;
    let mut records = Vec::new();
    let stream = file.open_stream(name).map_err(damaged)?;
    (stream.take(bytes.len() as u64).read_to_end(&mut records)).map_err(damaged)?;
    Ok(records)
}

fn packed(records: &[u8]) -> std::io::Result<Cursor<Vec<u8>>> {
    let mut file = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut stream = file.create_stream("Workbook")?;
    stream.write_all(records)?;
    stream.flush()?;
    drop(stream);
    let mut file = file.into_inner();
    file.set_position(0);
    Ok(file)
}

/// The little-endian number of `size` bytes at `at`.
fn number(bytes: &[u8], at: usize, size: usize) -> Option<usize> {
    let digits = bytes.get(at..at + size)?.iter().rev();
    Some(digits.fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

/// The kind and the data of the record at `at`.
fn record(records: &[u8], at: usize) -> Option<(usize, &[u8])> {
    let size = number(records, at + 2, 2)?;
    Some((number(records, at, 2)?, records.get(at + 4..at + 4 + size)?))
}

/// Whether a record holds all that it claims, for the kinds whose claims the library trusts.
fn is_whole(kind: usize, data: &[u8]) -> bool {
    match kind {
        FORMULA => data.len() >= 22,
        MERGED_CELLS => number(data, 0, 2).is_some_and(|count| 2 + 8 * count <= data.len()),
        NUMBERS => {
            let ends = number(data, 2, 2).zip(number(data, data.len().saturating_sub(2), 2));
            ends.is_some_and(|(first, last)| first <= last && data.len() == 12 + 6 * (last - first))
        }
        _ => true,
    }
}

/// Checks the limits, and takes out all of each formula but its saved value.
fn tame(records: &mut [u8]) -> Result<()> {
    let (mut sheets, mut starts, mut texts) = (Vec::new(), HashSet::new(), Vec::new());
    let (mut at, mut depth, mut cells, mut text_bytes) = (0, 0_usize, 0, 0);
    while let Some((kind, data)) = record(records, at) {
        let next = at + 4 + data.len();
        if !is_whole(kind, data) {
            return Err(damaged("a record is not as long as it says"));
        }
        match kind {
            PASSWORD => return Err(locked()),
            BOF => {
                starts.extend((depth == 0 && at > 0).then_some(at));
                depth += 1;
            }
            EOF => depth = depth.saturating_sub(1),
            SHEET => {
                within(sheets.len(), limits::TABLES, "sheets", 0)?;
                sheets.push(number(data, 0, 4));
            }
            SHARED_TEXTS if !starts.is_empty() || !texts.is_empty() => {
                return Err(damaged("its texts are out of place"));
            }
            SHARED_TEXTS => texts = text_lengths(records, at)?,
            SHARED_TEXT_CELL => {
                cells += 1;
                text_bytes += number(data, 6, 4)
                    .and_then(|text| texts.get(text))
                    .unwrap_or(&0);
            }
            NUMBERS => cells += data.len() / 6,
            FORMULA => {
                cells += 1;
                // Its length and its tokens.
                records[at + 24..next].fill(0);
            }
            // No record is of this kind, so it is passed over.
            NAME | DIMENSIONS | ARRAY_FORMULA | SHARED_FORMULA => records[at..at + 2].fill(0xFF),
            kind => cells += usize::from(OTHER_CELLS.contains(&kind)),
        }
        within(cells.saturating_sub(1), limits::VALUES, "cells", 0)?;
        within_size(text_bytes)?;
        at = next;
    }
    // Each sheet must be its own run of the records that were counted.
    match depth == 0
        && sheets
            .iter()
            .all(|start| start.is_some_and(|at| starts.remove(&at)))
    {
        true => Ok(()),
        false => Err(damaged("a sheet is cut short or out of place")),
    }
}

/// The characters in each text of the table at `at`, which runs on through further records.
fn text_lengths(records: &[u8], at: usize) -> Result<Vec<usize>> {
    let (_, first) = record(records, at).unwrap_or_default();
    let mut texts = Texts {
        records,
        next: at + 4 + first.len(),
        rest: first.get(8..).unwrap_or_default(),
    };
    let mut lengths = Vec::new();
    while !texts.rest.is_empty() || texts.run_on().is_some() {
        within(lengths.len(), limits::VALUES, "texts", 0)?;
        lengths.push(
            texts
                .skip_one()
                .ok_or_else(|| damaged("its texts are cut short"))?,
        );
    }
    Ok(lengths)
}

struct Texts<'a> {
    records: &'a [u8],
    /// Where the next record starts.
    next: usize,
    /// What is left of this one.
    rest: &'a [u8],
}

impl Texts<'_> {
    fn run_on(&mut self) -> Option<()> {
        (_, self.rest) = record(self.records, self.next).filter(|&(kind, _)| kind == CONTINUE)?;
        self.next += 4 + self.rest.len();
        Some(())
    }

    fn take(&mut self, size: usize) -> Option<usize> {
        let value = number(self.rest, 0, size)?;
        self.rest = &self.rest[size..];
        Some(value)
    }

    /// Passes a text with its formatting, and gives its length.
    fn skip_one(&mut self) -> Option<usize> {
        let (length, mut flags) = (self.take(2)?, self.take(1)?);
        let runs = self.take(if flags & 8 == 0 { 0 } else { 2 })?;
        let mut extra = 4 * runs + self.take(if flags & 4 == 0 { 0 } else { 4 })?;
        let mut left = length;
        loop {
            // Each record says anew whether a character has one byte or two.
            let width = 1 + (flags & 1);
            let here = left.min(self.rest.len() / width);
            (left, self.rest) = (left - here, &self.rest[here * width..]);
            if left == 0 {
                break;
            }
            self.run_on()?;
            flags = self.take(1)?;
        }
        while extra > self.rest.len() {
            extra -= self.rest.len();
            self.run_on()?;
        }
        self.rest = &self.rest[extra..];
        Some(length)
    }
}
