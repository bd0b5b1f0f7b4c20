//! Files to networks.
//!
//! Bytes become text (`source`, `text`), text becomes a tree (`syntax`) or rows (`table`), those
//! become a `Draft` of what the file says (`formats`, `table`), and `prepare` applies the defaults
//! and options. Only `prepare` knows about twins, components, bridges and gravity.

mod attributes;
mod borrow;
mod choice;
mod columns;
mod doubt;
mod draft;
mod error;
mod facts;
mod finder;
mod formats;
mod names;
mod number;
mod options;
mod outcome;
mod prepare;
mod risk_list;
mod side_files;
mod source;
mod span_options;
mod span_sheet;
mod syntax;
mod table;
mod text;
mod words;

use std::path::Path;

pub use columns::{Columns, NoLink};
pub use error::ReadError;
pub use options::{
    Bridges, Components, Coordinates, Decimal, Directions, Format, Mass, ReadOptions, Twins,
};
use outcome::Notes;
pub use outcome::{Counts, Note, Reading};
use prepare::Purpose;
pub use span_options::{Installed, MaxModules};
pub use span_sheet::{SpanRow, SpanSheet};
pub use text::decode_text;

/// Reads a network file of any format, and prepares it to be designed.
///
/// The network is named after the file's stem.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, ReadError> {
    read_path(path.as_ref(), options, Purpose::Design)
}

/// As [`read`], but in time that grows only with the file: a network of more than 300 nodes
/// that would get gravity demands is left with none, and a note says so.
pub fn inspect(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, ReadError> {
    read_path(path.as_ref(), options, Purpose::Inspect)
}

/// As [`read`], for a file that is already in memory.
///
/// ```
/// use spansweep_network::{ReadOptions, read_bytes};
///
/// let table = "From;To;Length (km)\nOslo;Bergen;305,5\nBergen;Molde;270\nMolde;Oslo;368\n";
/// let reading = read_bytes("norway", table.as_bytes(), &ReadOptions::default())?;
/// assert_eq!(reading.network.spans()[0].length, 305.5);
/// assert_eq!(reading.notes[0].kind, "gravity");
/// # Ok::<(), spansweep_network::ReadError>(())
/// ```
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Reading, ReadError> {
    read_content(name, bytes, options, Purpose::Design)
}

fn read_path(path: &Path, options: &ReadOptions, purpose: Purpose) -> Result<Reading, ReadError> {
    let mut reading = source::load(path)
        .and_then(|bytes| read_content(&source::stem(path), &bytes, options, purpose))
        .map_err(|error| error.in_file(path))?;
    if reading.format == Format::Table && options.nodes.is_none() {
        reading.notes.extend(side_files::unused_neighbour(path));
    }
    Ok(reading)
}

fn read_content(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    purpose: Purpose,
) -> Result<Reading, ReadError> {
    options.check().map_err(ReadError::new)?;
    let mut notes = Notes::default();
    let (format, draft) = draft_of(bytes, options, &mut notes)?;
    let at = |scale, draft, notes: &mut Notes| {
        prepare::prepare(name, draft, scale, options, purpose, notes)
    };
    let rescaled = (options.traffic_scales.iter())
        .map(|&scale| Ok(at(scale, draft.clone(), &mut Notes::default())?.0))
        .collect::<Result<_, ReadError>>()?;
    let (network, counts, total_length) = at(1.0, draft, &mut notes)?;
    Ok(Reading {
        network,
        format,
        counts,
        notes: notes.0,
        total_length,
        rescaled,
    })
}

/// What a network's file and its side files say.
fn draft_of(
    bytes: &[u8],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, draft::Draft), ReadError> {
    let (format, content) = formats::parse(bytes, table::Role::Links, options, notes)?;
    let mut draft = match content {
        formats::Content::Network(draft) => *draft,
        formats::Content::Tables(tables) => table::network(&tables, options, notes)?,
    };
    side_files::apply(&mut draft, options, notes)?;
    table::check_used(&draft, options)?;
    if let (Some(layer), false) = (&options.layer, draft.has_layer) {
        let layer = crate::wording::quoted(layer);
        return Err(ReadError::new(format!(
            "there is no layer {layer}, as the file names no layers or networks; leave out `layer`"
        )));
    }
    Ok((format, draft))
}
