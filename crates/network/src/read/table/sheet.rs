//! A workbook's cells as a table, whatever kind of file holds them.

use std::collections::BTreeMap;

use calamine::{DataRef, Dimensions, SheetType, SheetVisible};

use super::header::Header;
use super::{Cell, Row, Table};
use crate::limits;
use crate::read::draft::within;
use crate::read::error::{ReadError, Result};
use crate::read::number::UNSAVED;
use crate::read::source::too_large;
use crate::wording::counted;

/// The name of each sheet of cells, and whether it is hidden.
pub(super) fn worksheets(all: &[calamine::Sheet]) -> Result<Vec<(String, bool)>> {
    let names: Vec<_> = (all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet))
        .map(|sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible))
        .collect();
    within(names.len().saturating_sub(1), limits::TABLES, "sheets", 0)?;
    Ok(names)
}

/// What a workbook's sheets hold so far.
#[derive(Default)]
pub(super) struct Sizes {
    cells: usize,
    bytes: usize,
}

/// A sheet while its cells come in.
pub(super) struct Sheet<'a> {
    sizes: &'a mut Sizes,
    rows: BTreeMap<usize, Vec<Cell>>,
    formulas: usize,
    /// The formulas whose saved value is 0.
    zeros: usize,
}

impl<'a> Sheet<'a> {
    pub fn new(sizes: &'a mut Sizes) -> Self {
        Self {
            sizes,
            rows: BTreeMap::new(),
            formulas: 0,
            zeros: 0,
        }
    }

    pub fn set(
        &mut self,
        (row, column): (u32, u32),
        value: &DataRef,
        is_formula: bool,
    ) -> Result<()> {
        let (line, column) = (row as usize + 1, column as usize);
        let mut cell = cell(value);
        if is_formula {
            self.formulas += 1;
            self.zeros += usize::from(&*cell.text == "0");
            if *value == DataRef::Empty {
                cell.text = UNSAVED.into();
            }
        }
        self.sizes.bytes += cell.text.len();
        if self.sizes.bytes > limits::FILE_BYTES {
            return Err(too_large());
        }
        if !cell.text.is_empty() {
            within(self.rows.len(), limits::ROWS, "rows", line)?;
            let row = self.rows.entry(line).or_default();
            self.sizes.cells += (column + 1).saturating_sub(row.len());
            within(self.sizes.cells - 1, limits::VALUES, "cells", line)?;
            row.resize(row.len().max(column + 1), Cell::default());
            row[column] = cell;
        }
        Ok(())
    }

    /// The table, unless the sheet is empty.
    pub fn finish(
        self,
        name: &str,
        hidden: bool,
        merges: impl FnOnce() -> Result<Vec<Dimensions>>,
    ) -> Result<Option<Table>> {
        let mut rows: Vec<_> = (self.rows.into_iter())
            .map(|(line, cells)| Row {
                line,
                cells,
                comment: false,
            })
            .collect();
        let mut remarks = Vec::new();
        if self.formulas > 0 && self.zeros == self.formulas {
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
            match fill_merged(&mut rows, &merges()?, self.sizes)? {
                0 => {}
                count => remarks.push(format!(
                    "the value of a merged cell was repeated in {} below it",
                    counted(count, "row")
                )),
            }
        }
        Ok((!rows.is_empty()).then(|| Table {
            name: name.into(),
            rows,
            separator: None,
            hidden,
            remarks,
        }))
    }
}

/// Gives each row of a cell that is merged downwards its value, and counts those rows. A header's
/// cells are merged only for their looks.
fn fill_merged(
    rows: &mut [Row],
    merges: &[Dimensions],
    Sizes { cells, bytes }: &mut Sizes,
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

pub(super) fn damaged(error: impl std::fmt::Display) -> ReadError {
    let cause: String = error.to_string().chars().take(200).collect();
    ReadError::new(format!(
        "the workbook cannot be read ({cause}); save it again as .xlsx or CSV"
    ))
}
