//! A table as lines of text.

use std::fmt;

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, Width, presets};

use super::Table;
use crate::text;

/// More rows than this would scroll the rest of a summary away.
const MOST_ROWS: usize = 40;
const LONGEST_CELL: usize = 40;

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return Ok(());
        }
        let columns = self.shown(MOST_ROWS);
        let mut grid = comfy_table::Table::new();
        grid.load_style(presets::NOTHING)
            .set_content_arrangement(ContentArrangement::Disabled);
        grid.set_header(columns.iter().map(|column| column.heading));
        for row in 0..self.len().min(MOST_ROWS) {
            grid.add_row(
                columns
                    .iter()
                    .map(|column| text::shortened(&column.cells[row], LONGEST_CELL)),
            );
        }
        for (column, shown) in grid.column_iter_mut().zip(&columns) {
            let length = |text: &str| text.chars().count();
            let values = shown
                .cells
                .iter()
                .map(|cell| length(cell).min(LONGEST_CELL))
                .max()
                .unwrap_or(1);
            // A heading takes at most two lines, and is otherwise as narrow as it can be.
            let fits = |&width: &usize| {
                let lines = text::wrapped(shown.heading, width);
                lines.len() <= 2 && lines.iter().all(|line| length(line) <= width)
            };
            let width = (values..).find(fits).unwrap_or(values);
            column
                .set_padding((0, 2))
                .set_constraint(ColumnConstraint::Absolute(Width::Fixed(width as u16 + 2)));
            if !shown.is_text() {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        write!(f, "{}\n{}", text::printable(&self.title), grid.trim_fmt())?;
        if self.len() > MOST_ROWS {
            write!(
                f,
                "\n… and {}",
                text::counted(self.len() - MOST_ROWS, "more row")
            )?;
        }
        Ok(())
    }
}
