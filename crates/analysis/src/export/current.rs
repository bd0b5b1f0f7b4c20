//! Which exported tables show a store as it is. Their content says so, since a copy keeps no dates.

use std::fs::File;
use std::path::Path;

use polars::prelude::{ParquetReader, SerReader};
use spansweep_sweep::Plan;

use crate::format::{NODES_FILE, RESULTS_FILE, ROUTES_FILE, SPANS_FILE, TRACE_FILE, key};

/// The files of the tables in `dir` that were exported from this revision of a store.
pub fn current_tables(dir: &Path, revision: &str) -> Vec<&'static str> {
    let files = [
        RESULTS_FILE,
        SPANS_FILE,
        NODES_FILE,
        ROUTES_FILE,
        TRACE_FILE,
    ]
    .into_iter();
    Vec::from_iter(files.filter(|file| revision_of(&dir.join(file)).as_deref() == Some(revision)))
}

/// Whether all that a report on the plan reads is among the [`current_tables`].
pub fn are_current(dir: &Path, plan: &Plan, revision: &str) -> bool {
    let current = current_tables(dir, revision);
    let trace = plan.settings().trace.then_some(TRACE_FILE);
    let mut needed = [RESULTS_FILE, SPANS_FILE, NODES_FILE]
        .into_iter()
        .chain(trace);
    needed.all(|file| current.contains(&file))
}

fn revision_of(path: &Path) -> Option<String> {
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let mut reader = ParquetReader::new(file);
    let pairs = reader.get_metadata().ok()?.key_value_metadata().as_ref()?;
    let pair = pairs.iter().find(|pair| pair.key == key::REVISION)?;
    pair.value.clone()
}
