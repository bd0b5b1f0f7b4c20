//! Making a new store from the intact rows of a damaged one.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rusqlite::OpenFlags;

use super::{COLUMNS, Entry, Store};
use crate::error::{Error, Result};

const PAGE: usize = 4096;

/// No row is smaller, which bounds the ids that a file can hold.
const SMALLEST_ROW: u64 = 48;

/// What a repair did.
pub(crate) struct Salvaged {
    /// The intact rows.
    pub rows: usize,
    /// Where the old file now is.
    pub original: PathBuf,
}

/// Replaces a store by one with its intact rows. The caller has the folder's lock.
pub(crate) fn salvage(path: &Path) -> Result<Salvaged> {
    let failed = |error| Error::file("repair", path, error);
    // This rolls back a commit that was cut short, if the file opens at all. A store from a later
    // release is not damaged.
    if let Err(error) = Store::open(path)
        && error.is_input()
    {
        return Err(error);
    }
    let scratch = tempfile::tempdir_in(path.parent().unwrap_or(path)).map_err(failed)?;
    let (copy, repaired) = (scratch.path().join("copy"), scratch.path().join("repaired"));
    let target = Store::create(&repaired)?;
    let size = copy_with_first_page(path, &copy, &repaired).map_err(failed)?;
    let source = Store::connect(&copy, OpenFlags::empty())?;
    let rows = target.transaction(|| copy_rows(&source, &target, size / SMALLEST_ROW))?;
    drop(target);

    let mut names = (1..).map(|n| path.with_extension(format!("damaged-{n}.sqlite")));
    let original = names.find(|name| !name.exists()).unwrap_or_default();
    // At no moment is the folder without a store.
    let kept = fs::hard_link(path, &original).or_else(|_| fs::copy(path, &original).map(drop));
    kept.and_then(|()| fs::rename(&repaired, path))
        .map_err(failed)?;
    Ok(Salvaged { rows, original })
}

/// Copies a store, giving it the first page of an empty one, and returns its size. That page is
/// the same in all stores but for its counts, and without it SQLite reads nothing.
fn copy_with_first_page(from: &Path, to: &Path, empty: &Path) -> io::Result<u64> {
    let size = fs::copy(from, to)?;
    let mut page = fs::read(empty)?;
    page.truncate(PAGE);
    // With no page count in the header, SQLite goes by the file's size.
    page[28..32].fill(0);
    File::options()
        .write(true)
        .open(to)?
        .write_all_at(&page, 0)?;
    Ok(size)
}

/// Copies what can be read, stepping over the ids whose pages cannot.
fn copy_rows(source: &Store, target: &Store, last: u64) -> Result<usize> {
    let query = format!("SELECT {COLUMNS} FROM log NOT INDEXED WHERE id >= ? ORDER BY id");
    // This lets SQLite read a schema whose tables begin beyond the end of a truncated file.
    source.execute("PRAGMA writable_schema = ON")?;
    let mut query = source
        .db
        .prepare(&query)
        .map_err(|error| source.explain(error))?;
    let (mut next, mut misses, mut copied) = (1_i64, 0, 0);
    while next as u64 <= last {
        let mut rows = query.query([next]).map_err(|error| source.explain(error))?;
        loop {
            match rows.next() {
                Ok(None) => return Ok(copied),
                Ok(Some(row)) => {
                    let id = row
                        .get::<_, i64>(0)
                        .ok()
                        .filter(|&id| id >= next && id as u64 <= last);
                    if let Some((id, entry)) = id.zip(Entry::from_row(row)) {
                        target.append(&entry)?;
                        (next, misses, copied) = (id + 1, 0, copied + 1);
                    }
                }
                Err(_) => break,
            }
        }
        // One id at a time across a few bad pages, in strides across a lost end.
        misses += 1;
        next += 1 + misses / 10_000;
    }
    Ok(copied)
}
