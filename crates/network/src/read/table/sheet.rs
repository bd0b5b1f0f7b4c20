//! A workbook's cells as a table, whatever kind of file holds them.

use std::collections::BTreeMap;
use std::mem::take;

use calamine::{Data, Dimensions, SheetType, SheetVisible};

use super::header::Header;
use super::{Cell, Row, Table};
use crate::limits;
use crate::read::draft::within;
use crate::read::error::{ReadError, Result};
use crate::read::number::UNSAVED;
use crate::read::source::within_size;
use crate::wording::counted;

/// The name of each sheet of cells, and whether it is hidden.
pub(super) fn worksheets(all: &[calamine::Sheet]) -> Result<Vec<(String, bool)>> {
    let names: Vec<_> = (all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet))
        .map(|sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible))
        .collect();
    within(names.len().saturating_sub(1), limits::TABLES, "sheets", 0)?;
    Ok(names)
}

/// A workbook while its cells come in, sheet after sheet.
#[derive(Default)]
pub(super) struct Sheets {
    pub tables: Vec<Table>,
    sizes: Sizes,
    rows: BTreeMap<usize, Row>,
    formulas: usize,
    /// The formulas whose saved value is 0.
    zeros: usize,
}

/// What a workbook's sheets hold so far.
#[derive(Default)]
struct Sizes {
    cells: usize,
    bytes: usize,
}

impl Sizes {
    /// Puts a cell in a row, within the limits. It counts as `at_least` so many, if the row is wide enough.
    fn put(&mut self, row: &mut Row, column: usize, cell: Cell, at_least: usize) -> Result<()> {
        self.bytes += cell.text.len();
        within_size(self.bytes)?;
        self.cells += (column + 1).saturating_sub(row.cells.len()).max(at_least);
        within(self.cells - 1, limits::VALUES, "cells", row.line)?;
        (row.cells).resize(row.cells.len().max(column + 1), Cell::default());
        row.cells[column] = cell;
        Ok(())
    }
}

impl Sheets {
    pub fn set(&mut self, (row, column): (u32, u32), value: &Data, is_formula: bool) -> Result<()> {
        let (line, column) = (row as usize + 1, column as usize);
        let mut cell = cell(value);
        if is_formula {
            self.formulas += 1;
            self.zeros += usize::from(&*cell.text == "0");
            if *value == Data::Empty {
                cell.text = UNSAVED.into();
            }
        }
        if !cell.text.is_empty() {
            within(self.rows.len(), limits::ROWS, "rows", line)?;
            let row = self.rows.entry(line).or_insert(Row::new(line, Vec::new()));
            self.sizes.put(row, column, cell, 0)?;
        }
        Ok(())
    }

    /// Ends a sheet, which becomes a table unless it is empty.
    pub fn finish(
        &mut self,
        name: &str,
        hidden: bool,
        merges: impl FnOnce() -> Result<Vec<Dimensions>>,
    ) -> Result<()> {
        let mut rows = Vec::from_iter(take(&mut self.rows).into_values());
        let (formulas, zeros) = (take(&mut self.formulas), take(&mut self.zeros));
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
            match fill_merged(&mut rows, &merges()?, &mut self.sizes)? {
                0 => {}
                count => remarks.push(format!(
                    "the value of a merged cell was repeated in {} below it",
                    counted(count, "row")
                )),
            }
        }
        self.tables.extend((!rows.is_empty()).then(|| Table {
            name: name.into(),
            rows,
            separator: None,
            hidden,
            remarks,
        }));
        Ok(())
    }
}

/// Gives each row of a cell that is merged downwards its value, and counts those rows. A header's
/// cells are merged only for their looks.
fn fill_merged(rows: &mut [Row], merges: &[Dimensions], sizes: &mut Sizes) -> Result<usize> {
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
            sizes.put(row, column, cell.clone(), 1)?;
            filled += 1;
        }
    }
    Ok(filled)
}

fn cell(value: &Data) -> Cell {
    let text = match value {
        Data::Int(number) => return Cell::new(&number.to_string(), true),
        Data::Float(number) => {
            // Excel works to 15 digits: what lies past them is the dust of a formula.
            let number = format!("{number:.14e}").parse().unwrap_or(*number);
            return Cell::new(&number.to_string(), true);
        }
        Data::String(text) => text,
        Data::Bool(truth) => &truth.to_string(),
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => "#DATE!",
        Data::Error(error) => &error.to_string(),
        Data::Empty => "",
    };
    Cell::new(text.trim(), false)
}

pub(super) fn damaged(error: impl std::fmt::Display) -> ReadError {
    let cause: String = error.to_string().chars().take(200).collect();
    ReadError::new(format!(
        "the workbook cannot be read ({cause}); save it again as .xlsx or CSV"
    ))
}
