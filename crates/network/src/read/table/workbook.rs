//! The sheets of an Excel workbook.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, Xlsx};

use super::{Cell, Row, Table};
use crate::limits;
use crate::read::draft::within;
use crate::read::error::{ReadError, Result};
use crate::read::source::too_large;

pub(in crate::read) fn workbook(bytes: &[u8]) -> Result<Vec<Table>> {
    check_archive(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    within(names.len().saturating_sub(1), limits::TABLES, "sheets", 0)?;
    let (mut cells, mut text_bytes) = (0, 0);
    let mut tables = Vec::new();
    for name in names {
        // Cell by cell: a whole range would hold every empty cell up to the furthest stray one.
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut rows = BTreeMap::<usize, Vec<Cell>>::new();
        while let Some(found) = reader.next_cell().map_err(damaged)? {
            let (row, column) = found.get_position();
            let (line, column) = (row as usize + 1, column as usize);
            let cell = cell(found.get_value());
            text_bytes += cell.text.len();
            if text_bytes > limits::FILE_BYTES {
                return Err(too_large());
            }
            if !cell.text.is_empty() {
                within(rows.len(), limits::ROWS, "rows", line)?;
                let row = rows.entry(line).or_default();
                cells += (column + 1).saturating_sub(row.len());
                within(cells - 1, limits::VALUES, "cells", line)?;
                row.resize(row.len().max(column + 1), Cell::default());
                row[column] = cell;
            }
        }
        let rows: Vec<_> = rows
            .into_iter()
            .map(|(line, cells)| Row {
                line,
                cells,
                comment: false,
            })
            .collect();
        if !rows.is_empty() {
            tables.push(Table {
                name,
                rows,
                separator: None,
            });
        }
    }
    Ok(tables)
}

/// Inflates every part once, to know its true size before the workbook's reader holds any of it.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = limits::FILE_BYTES as u64;
    let mut is_workbook = false;
    for part in 0..archive.len() {
        let part = archive.by_index(part).map_err(damaged)?;
        is_workbook |= part
            .name_raw()
            .to_ascii_lowercase()
            .ends_with(b"workbook.xml");
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    if is_workbook {
        return Ok(());
    }
    Err(ReadError::new(
        "this zip archive is not an .xlsx workbook; unpack it, or save the spreadsheet as .xlsx \
         or CSV",
    ))
}

fn cell(value: &DataRef) -> Cell {
    let (text, exact) = match value {
        DataRef::Int(number) => (number.to_string(), true),
        // Excel works to 15 digits: what lies past them is the dust of a formula.
        DataRef::Float(number) => (
            format!("{number:.14e}")
                .parse()
                .unwrap_or(*number)
                .to_string(),
            true,
        ),
        DataRef::String(text) => (text.clone(), false),
        DataRef::SharedString(text) => ((*text).to_owned(), false),
        DataRef::Bool(truth) => (truth.to_string(), false),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
            ("#DATE!".into(), false)
        }
        DataRef::Error(error) => (error.to_string(), false),
        DataRef::Empty => (String::new(), false),
    };
    Cell {
        text: text.trim().into(),
        exact,
    }
}

fn damaged(error: impl std::fmt::Display) -> ReadError {
    let cause: String = error.to_string().chars().take(200).collect();
    ReadError::new(format!(
        "the workbook cannot be read ({cause}); save it again as .xlsx or CSV"
    ))
}
