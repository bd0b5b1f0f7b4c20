//! Finding the list of pairs in a block: by its header, or else by the positions of its columns.

use super::block::Block;
use super::header::Header;
use super::pairs::{Column, Pairs};
use super::picks::Picks;
use super::readings::example;
use super::{Role, Row, opening, positional, row_names};
use crate::read::columns::Part;
use crate::read::error::{ReadError, Result};
use crate::read::outcome::Notes;

impl<'a> Pairs<'a> {
    pub fn of(
        block: &Block<'a>,
        picks: &mut Picks<'a>,
        role: Role,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut pairs, shift) = match &block.header {
            Some(header) => Self::under(header, block, picks, role)?,
            None => (positional::pairs(block, picks, role, notes)?, 0),
        };
        for part in [Part::Length, Part::Demand] {
            if picks
                .place(part)
                .is_some_and(|place| pairs.ends.contains(&place))
            {
                return Err(ReadError::new(format!(
                    "the column named as `{part}` holds one of the ends; name `source` and \
                     `target` too, or another column"
                )));
            }
        }
        if shift > 0 {
            notes.add("columns", row_names::NOTE);
        }
        pairs.drop_margins();
        if role == Role::Links {
            opening::check_sections(block, &pairs.rows, &pairs.skipped)?;
        }
        // A column past the header that the user has named is no slip.
        let headings = block.top().map_or(0, |top| top.cells.len());
        let widest = picks.places().map(|place| place + 1).max().unwrap_or(0);
        let extra = widest.saturating_sub(headings).max(shift);
        for row in &pairs.rows {
            block.check_width(row, extra)?;
        }
        if block.header.is_none() {
            if let Some(separator @ (',' | ' ')) =
                block.table.separator.filter(|&c| c == ' ' || !pairs.named)
            {
                positional::check_widths(&pairs, separator)?;
            }
            if picks.ends().is_none() {
                positional::check_ends(&pairs, role)?;
            }
        }
        block.note_skipped(&pairs.skipped, notes);
        Ok(pairs)
    }

    /// The rows under a known header, and the columns by which that is shifted.
    fn under(
        header: &Header<'a>,
        block: &Block<'a>,
        picks: &mut Picks,
        role: Role,
    ) -> Result<(Self, usize)> {
        let is_above = |row: &&Row| Some(row.line) < picks.first_row;
        let (skipped, rows): (Vec<_>, Vec<_>) = block.data().partition(is_above);
        let shift = usize::from(match picks.ends() {
            Some(ends) if !picks.by_heading => {
                header
                    .ends
                    .is_some_and(|own| own.map(|end| end + 1) == ends)
                    && row_names::may_be_there(header.fields.len(), &rows)
            }
            ends => row_names::are_there(header, ends.or(header.ends), &rows, role)?,
        });
        picks.shift_headings(shift);
        let ends = picks
            .ends()
            .or(header.ends.map(|ends| ends.map(|end| end + shift)));
        let ends = ends.ok_or_else(|| {
            let fault = "the header has no columns From and To; name them as in";
            header.row.fault(format!("{fault} `{}`", example(role)))
        })?;
        let heading = |place: usize| {
            place
                .checked_sub(shift)
                .map_or("", |at| header.row.text(at))
        };
        let others = (0..block.width().max(header.fields.len() + shift))
            .filter(|place| !ends.contains(place));
        let pairs = Self {
            rows,
            ends,
            others: others
                .map(|place| Column::new(place, heading(place)))
                .collect(),
            named: true,
            counts: Vec::new(),
            skipped,
        };
        Ok((pairs, shift))
    }
}
