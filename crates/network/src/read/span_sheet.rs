//! Tables that give amounts of money to spans, by the names of their ends.

use std::collections::HashMap;
use std::path::Path;

use super::draft::Draft;
use super::error::{ReadError, Result};
use super::finder::Finder;
use super::formats::{self, Content};
use super::outcome::{Note, Notes};
use super::table::{self, Role};
use super::{ReadOptions, prepare, source};
use crate::Network;

/// Picks the columns to read, from the heading of each. Those of the ends are `None`.
pub type ChooseColumns<'a> =
    &'a mut dyn FnMut(&[Option<&str>]) -> std::result::Result<Vec<usize>, String>;

/// The chosen columns of a table.
#[derive(Debug)]
pub struct SpanSheet {
    /// Its rows of data.
    pub rows: Vec<SpanRow>,
    /// What was assumed or left out.
    pub notes: Vec<Note>,
}

/// What one row says of a span.
#[derive(Debug)]
pub struct SpanRow {
    /// Its line, from 1.
    pub line: usize,
    /// The names of the span's ends.
    pub ends: [String; 2],
    /// The amount in each chosen column.
    pub amounts: Vec<Option<f64>>,
    /// The texts that may name their currency, other than the headings.
    pub labels: Vec<String>,
}

impl SpanSheet {
    /// Reads a table that stands apart from any network.
    pub fn read(path: &Path, options: &ReadOptions, choose: ChooseColumns) -> Result<Self> {
        let mut notes = Notes::default();
        let rows = source::load(path)
            .and_then(|bytes| rows(&bytes, false, options, choose, &mut notes))
            .map_err(|error| error.in_file(path))?;
        Ok(Self {
            rows,
            notes: notes.0,
        })
    }

    /// Reads further columns of a network's table of links. The ends are named as in the network,
    /// whose own reading gives the notes.
    pub fn of_links(path: &Path, options: &ReadOptions, choose: ChooseColumns) -> Result<Self> {
        let read = |bytes: Vec<u8>| {
            let mut rows = rows(&bytes, true, options, choose, &mut Notes::default())?;
            let (_, draft) = super::draft_of(&bytes, options, &mut Notes::default())?;
            let nodes = prepare::named_nodes(&draft, &mut Notes::default());
            let by_line: HashMap<_, _> = draft
                .links
                .iter()
                .map(|link| (link.line, link.ends))
                .collect();
            rows.retain_mut(|row| {
                let ends = by_line
                    .get(&row.line)
                    .map(|ends| ends.map(|end| nodes[end].name.clone()));
                ends.map(|ends| row.ends = ends).is_some()
            });
            Ok(Self {
                rows,
                notes: Vec::new(),
            })
        };
        source::load(path)
            .and_then(read)
            .map_err(|error| error.in_file(path))
    }

    /// The position of each row's span, where the network has it.
    pub fn spans_in(&self, network: &Network) -> Result<Vec<Option<usize>>> {
        let mut draft = Draft::default();
        for node in network.nodes() {
            draft.declare(&node.name, 0)?;
        }
        let finder = Finder::new(&draft, std::iter::empty());
        let spans = network
            .spans()
            .iter()
            .map(|span| [span.source.min(span.target), span.source.max(span.target)]);
        let by_ends: HashMap<_, usize> = spans.zip(0..).collect();
        let span = |row: &SpanRow| {
            let [a, b] = row.ends.each_ref().map(|end| finder.get(end, row.line));
            Ok(a?
                .zip(b?)
                .and_then(|(a, b)| by_ends.get(&[a.min(b), a.max(b)]).copied()))
        };
        self.rows.iter().map(span).collect()
    }
}

fn rows(
    bytes: &[u8],
    are_links: bool,
    options: &ReadOptions,
    choose: ChooseColumns,
    notes: &mut Notes,
) -> Result<Vec<SpanRow>> {
    options.check().map_err(ReadError::new)?;
    match formats::parse(bytes, Role::Links, options, notes)? {
        (_, Content::Tables(tables)) => {
            table::span_rows(&tables, are_links, options, choose, notes)
        }
        (format, _) => Err(ReadError::new(format!(
            "prices by span need a CSV file or a workbook, and this is {format}"
        ))),
    }
}
