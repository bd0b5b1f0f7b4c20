//! The sheets of an `.xlsx` workbook.

use std::io::{self, Cursor, Read};

use calamine::{Reader, Xlsx};

use super::Table;
use super::sheet::{Sheets, damaged, worksheets};
use crate::limits;
use crate::read::error::{ReadError, Result};
use crate::read::source::within_size;

pub(in crate::read) fn xlsx(bytes: &[u8]) -> Result<Vec<Table>> {
    check_archive(bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Sheets::default();
    for (name, hidden) in worksheets(book.sheets_metadata())? {
        // Cell by cell: a whole range would hold every empty cell up to the furthest stray one.
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            sheets.set(found.pos, &found.value.into(), found.formula.is_some())?;
        }
        drop(reader);
        let merges = || book.merge_cells_by_sheet_name(&name).map_err(damaged);
        sheets.finish(&name, hidden, merges)?;
    }
    Ok(sheets.tables)
}

/// Inflates every part once, to know its true size before the workbook's reader holds any of it.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut total = 0;
    let mut is_workbook = false;
    for part in 0..archive.len() {
        let part = archive.by_index(part).map_err(damaged)?;
        is_workbook |= part
            .name_raw()
            .to_ascii_lowercase()
            .ends_with(b"workbook.xml");
        let mut part = part.take((limits::FILE_BYTES - total) as u64 + 1);
        total += io::copy(&mut part, &mut io::sink()).map_err(damaged)? as usize;
        within_size(total)?;
    }
    if is_workbook {
        return Ok(());
    }
    Err(ReadError::new(
        "this zip archive is not an .xlsx workbook; unpack it, or save the spreadsheet as .xlsx \
         or CSV",
    ))
}
