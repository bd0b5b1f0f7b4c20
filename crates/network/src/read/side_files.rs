//! Nodes, populations and demands from files of their own.

use std::path::Path;

use super::draft::Draft;
use super::error::{ReadError, Result};
use super::formats::{self, Content};
use super::outcome::{Note, Notes};
use super::table::{self, Role};
use super::{ReadOptions, borrow, source};

pub(super) fn apply(draft: &mut Draft, options: &ReadOptions, notes: &mut Notes) -> Result<()> {
    let files = [
        (&options.nodes, Role::Nodes),
        (&options.populations, Role::Populations),
        (&options.demands, Role::Demands),
    ];
    // The format, sheet and length field are those of the network's own file.
    let options = ReadOptions {
        format: None,
        sheet: None,
        length_field: None,
        ..options.clone()
    };
    for (path, role) in files {
        let Some(path) = path else { continue };
        let mut own = Notes::default();
        apply_one(draft, path, role, &options, &mut own).map_err(|error| error.in_file(path))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        for note in own.0 {
            notes.add(&note.kind, format!("in {name}, {note}"));
        }
    }
    Ok(())
}

fn apply_one(
    draft: &mut Draft,
    path: &Path,
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    if role == Role::Demands {
        draft.traffic.clear();
    }
    let (format, content) = formats::parse(&source::load(path)?, role, options, notes)?;
    draft.has_layer |= matches!(&content, Content::Network(other) if other.has_layer);
    match content {
        Content::Tables(tables) => table::side_file(draft, &tables, role, options, notes)?,
        Content::Network(other) if role == Role::Demands => {
            borrow::demands(draft, &other, format, notes)?
        }
        Content::Network(other) => borrow::nodes(draft, &other, role)?,
    }
    if role == Role::Demands && draft.traffic.is_empty() {
        return Err(ReadError::new("the file has no demand above zero"));
    }
    Ok(())
}

/// Points out `x_nodes.csv` beside `x_links.csv`. It is not read unasked, since a design must not
/// depend on what else is in the folder.
pub(super) fn unused_neighbour(path: &Path) -> Option<Note> {
    let name = path.file_name()?.to_str()?;
    let swaps = [
        ("links", "nodes"),
        ("edges", "nodes"),
        ("spans", "nodes"),
        ("Links", "Nodes"),
        ("Edges", "Nodes"),
    ];
    let mut candidates = swaps
        .into_iter()
        .filter(|(word, _)| name.contains(word))
        .map(|(word, nodes)| name.replace(word, nodes));
    let neighbour = candidates.find(|neighbour| path.with_file_name(neighbour).is_file())?;
    let mut notes = Notes::default();
    notes.add(
        "nodes-file",
        format!(
            "{neighbour} lies beside the file and was not read; name it as `nodes` to use its \
             positions"
        ),
    );
    notes.0.pop()
}
