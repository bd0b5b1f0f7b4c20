//! The sheets of an Excel workbook.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};

use super::header::Header;
use super::{Cell, Row, Table};
use crate::limits;
use crate::read::draft::within;
use crate::read::error::{ReadError, Result};
use crate::read::number::UNSAVED;
use crate::read::source::too_large;
use crate::wording::counted;

pub(in crate::read) fn workbook(bytes: &[u8]) -> Result<Vec<Table>> {
    check_archive(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = sheets
        .map(|sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible))
        .collect();
    within(names.len().saturating_sub(1), limits::TABLES, "sheets", 0)?;
    let (mut cells, mut text_bytes) = (0, 0);
    let mut tables = Vec::new();
    for (name, hidden) in names {
        // Cell by cell: a whole range would hold every empty cell up to the furthest stray one.
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut rows = BTreeMap::<usize, Vec<Cell>>::new();
        let (mut formulas, mut zeros) = (0, 0);
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let (line, column) = (found.pos.0 as usize + 1, found.pos.1 as usize);
            let mut cell = cell(&found.value);
            if found.formula.is_some() {
                formulas += 1;
                zeros += usize::from(&*cell.text == "0");
                if found.value == DataRef::Empty {
                    cell.text = UNSAVED.into();
                }
            }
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
        drop(reader);
        let mut rows: Vec<_> = rows
            .into_iter()
            .map(|(line, cells)| Row {
                line,
                cells,
                comment: false,
            })
            .collect();
        let mut remarks = Vec::new();
        if formulas > 0 && zeros == formulas {
            remarks.push(
                "every formula has the saved value 0, as where none was ever calculated; if that \
                 is wrong, open the workbook in a spreadsheet and save it"
                    .into(),
            );
        }
        // Finding the merged cells takes a second pass over the sheet, so only a gap asks for it.
        let has_gap =
            |pair: &[Row]| pair[1].filled() < pair[0].filled() || pair[1].text(0).is_empty();
        if rows.windows(2).any(has_gap) {
            let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
            match fill_merged(&mut rows, &merges, [&mut cells, &mut text_bytes])? {
                0 => {}
                count => remarks.push(format!(
                    "the value of a merged cell was repeated in {} below it",
                    counted(count, "row")
                )),
            }
        }
        if !rows.is_empty() {
            tables.push(Table {
                name,
                rows,
                separator: None,
                hidden,
                remarks,
            });
        }
    }
    Ok(tables)
}

/// Gives each row of a cell that is merged downwards its value, and counts those rows. A header's
/// cells are merged only for their looks.
fn fill_merged(
    rows: &mut [Row],
    merges: &[Dimensions],
    [cells, bytes]: [&mut usize; 2],
) -> Result<usize> {
    let mut filled = 0;
    for Dimensions { start, end } in merges.iter().filter(|merge| merge.start.1 == merge.end.1) {
        let (line, column) = (start.0 as usize + 1, start.1 as usize);
        let Ok(top) = rows.binary_search_by_key(&line, |row| row.line) else {
            continue;
        };
        let cell = rows[top].cells.get(column).cloned().unwrap_or_default();
        if cell.text.is_empty() || Header::of(&rows[top]).is_some() {
            continue;
        }
        for row in rows[top + 1..]
            .iter_mut()
            .take_while(|row| row.line <= end.0 as usize + 1)
        {
            *cells += (column + 1).saturating_sub(row.cells.len()).max(1);
            within(*cells - 1, limits::VALUES, "cells", row.line)?;
            *bytes += cell.text.len();
            if *bytes > limits::FILE_BYTES {
                return Err(too_large());
            }
            row.cells
                .resize(row.cells.len().max(column + 1), Cell::default());
            row.cells[column] = cell.clone();
            filled += 1;
        }
    }
    Ok(filled)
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
