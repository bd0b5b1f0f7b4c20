//! Making a new store from the intact rows of a damaged one.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rusqlite::OpenFlags;

use super::{COLUMNS, Entry, Store};
use crate::error::{Error, Result};

const PAGE: u64 = 4096;

/// The pages of a store with no rows.
const EMPTY_PAGES: u64 = 4;

/// The first byte of a page that holds a table's rows.
const TABLE_LEAF: u8 = 0x0d;

/// What a repair did.
pub(crate) struct Salvaged {
    /// The intact rows.
    pub rows: usize,
    /// Where the old file now is.
    pub original: PathBuf,
}

/// Replaces a store by one with its intact rows. `still_owned` fails if the caller has lost the
/// folder.
pub(crate) fn salvage(path: &Path, still_owned: &dyn Fn() -> Result<()>) -> Result<Salvaged> {
    let failed = |error| Error::file("repair", path, error);
    // This rolls back a commit that was cut short, if the file opens at all. A store from a later
    // release is not damaged.
    let opened = Store::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE);
    if let Err(error) = opened.and_then(|store| store.check_format())
        && error.is_input()
    {
        return Err(error);
    }
    let scratch = tempfile::tempdir_in(path.parent().unwrap_or(path)).map_err(failed)?;
    let (copy, repaired) = (scratch.path().join("copy"), scratch.path().join("repaired"));
    let target = Store::create(&repaired)?;
    let leaves = copy_with_first_page(path, &copy, &repaired).map_err(failed)?;
    let source = Store::connect(&copy, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    source.execute("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
    let rows = target.transaction(|| copy_rows(&source, &target, leaves))?;
    drop(target);
    still_owned()?;

    let mut names = (1..).map(|n| path.with_extension(format!("damaged-{n}.sqlite")));
    let original = names.find(|name| !name.exists()).unwrap_or_default();
    // At no moment is the folder without a store.
    let kept = fs::hard_link(path, &original).or_else(|_| fs::copy(path, &original).map(drop));
    kept.and_then(|()| fs::rename(&repaired, path))
        .map_err(failed)?;
    Ok(Salvaged { rows, original })
}

/// Copies a store, giving it the first page of an empty one. That page is the same in all stores
/// but for its counts, and without it SQLite reads nothing. Returns the numbers of the leaf pages.
fn copy_with_first_page(from: &Path, to: &Path, empty: &Path) -> io::Result<Vec<u64>> {
    let pages = fs::copy(from, to)?.div_ceil(PAGE).max(EMPTY_PAGES);
    let mut first = fs::read(empty)?;
    first.truncate(PAGE as usize);
    // With no page count in the header, SQLite goes by the file's size.
    first[28..32].fill(0);
    let file = File::options().read(true).write(true).open(to)?;
    file.write_all_at(&first, 0)?;
    file.set_len(pages * PAGE)?;
    let is_leaf = |page: &u64| {
        let mut kind = [0];
        file.read_exact_at(&mut kind, (page - 1) * PAGE).is_ok() && kind == [TABLE_LEAF]
    };
    Ok((2..=pages).filter(is_leaf).collect())
}

/// Copies the intact rows in their order. It goes by the leaves, since the tree above them may be
/// what is damaged.
fn copy_rows(source: &Store, target: &Store, leaves: Vec<u64>) -> Result<usize> {
    let first_id = |&page: &u64| Some((rows_of(source, page).first()?.0, page));
    let mut leaves: Vec<_> = leaves.iter().filter_map(first_id).collect();
    leaves.sort_unstable();
    let mut rows = leaves.iter().flat_map(|leaf| rows_of(source, leaf.1));
    rows.try_fold(0, |count, row| target.append(&row.1).map(|_| count + 1))
}

/// The intact rows of one leaf with their ids, which SQLite reads if it takes the leaf for the
/// table.
fn rows_of(source: &Store, page: u64) -> Vec<(i64, Entry)> {
    let mut intact = Vec::new();
    let mut read = || -> rusqlite::Result<()> {
        source.db.execute_batch(&format!(
            "PRAGMA writable_schema = ON;
             UPDATE sqlite_schema SET rootpage = {page} WHERE name = 'log';
             PRAGMA writable_schema = RESET; PRAGMA writable_schema = ON"
        ))?;
        let mut query = source
            .db
            .prepare(&format!("SELECT {COLUMNS} FROM log NOT INDEXED"))?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            intact.extend(row.get(0).ok().zip(Entry::from_row(row)));
        }
        Ok(())
    };
    // An error ends the page; the rows before it are good.
    let _ = read();
    intact
}
