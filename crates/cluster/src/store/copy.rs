//! Copying a store that another process may have open, as it was after its last whole commit.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use rusqlite::OpenFlags;

use super::Store;
use crate::error::{Error, Result};

/// The bytes at the start of a store that count its commits.
const HEADER: u64 = 100;

/// The bytes at the start of a journal that tell one commit from another.
const JOURNAL_HEADER: u64 = 28;

/// How often a copy is begun before its source is taken to be in use.
const TRIES: usize = 5;

fn journal_of(store: &Path) -> PathBuf {
    let mut name = store.as_os_str().to_owned();
    name.push("-journal");
    name.into()
}

/// The first bytes of a file, or none if it is missing.
fn start_of(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match File::open(path) {
        Ok(file) => drop(file.take(most).read_to_end(&mut bytes)?),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => return Err(error),
    }
    Ok(bytes)
}

/// The start of the journal, if a commit may have written part of the store.
pub(super) fn journal_head(store: &Path) -> Option<Vec<u8>> {
    let head = start_of(&journal_of(store), JOURNAL_HEADER).ok();
    head.filter(|head| head.first().is_some_and(|&byte| byte != 0))
}

/// Copies a store into a folder, and rolls back the copy's unfinished commit. Gives `None` if a
/// commit went on meanwhile.
pub(super) fn settled_copy(store: &Path, folder: &Path) -> io::Result<Option<PathBuf>> {
    let (copy, journal) = (folder.join("copy"), journal_of(store));
    let (header, undo) = (start_of(store, HEADER)?, start_of(&journal, u64::MAX)?);
    io::copy(&mut File::open(store)?, &mut File::create(&copy)?)?;
    if start_of(&journal, u64::MAX)? != undo || start_of(store, HEADER)? != header {
        return Ok(None);
    }
    fs::write(journal_of(&copy), undo)?;
    // The first read rolls back. Damage that it then finds is for later reads to report.
    let read = Store::connect(&copy, OpenFlags::SQLITE_OPEN_READ_WRITE)
        .and_then(|store| store.check_format());
    match read {
        Err(error) if journal_head(&copy).is_some() => Err(io::Error::other(error)),
        _ => Ok(Some(copy)),
    }
}

fn retried_copy(store: &Path, folder: &Path, tries: usize) -> io::Result<PathBuf> {
    let copy = (0..tries).find_map(|_| settled_copy(store, folder).transpose());
    copy.unwrap_or_else(|| Err(io::Error::other("another program keeps writing to it")))
}

/// Copies a store, which may be in use, to a new file. Each plan but the latest is put through
/// `change`, and nothing is left of what that takes out.
pub(crate) fn copy_to(
    store: &Path,
    target: &Path,
    change: impl Fn(Vec<u8>) -> Vec<u8>,
) -> Result<()> {
    let copy = || {
        let scratch = tempfile::tempdir_in(target.parent().unwrap_or(target))?;
        fs::rename(retried_copy(store, scratch.path(), 10 * TRIES)?, target)
    };
    copy().map_err(|error| Error::file("copy", store, error))?;
    let copy = Store::connect(target, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    copy.transaction(|| {
        let plans = copy.plans()?;
        copy.execute("DELETE FROM plans")?;
        let (latest, earlier) = plans.split_at(plans.len().min(1));
        (earlier.iter().rev()).try_for_each(|plan| copy.set_plan(&change(plan.clone())))?;
        latest.iter().try_for_each(|plan| copy.set_plan(plan))
    })?;
    copy.execute("VACUUM")
}

/// Replaces a store and its journal by new files, so that a process that still has the old ones open
/// can do no harm, and its locks bind nobody. The copy is made in `drafts`, which is removed.
/// `still_owned` fails if the caller has lost the folder.
pub(crate) fn detach(
    store: &Path,
    drafts: &Path,
    still_owned: &dyn Fn() -> Result<()>,
) -> Result<()> {
    if !store.is_file() {
        return Ok(());
    }
    let failed = |error| Error::file("make a new copy of", store, error);
    // An earlier heir may be suspended just before its rename, and must then find no copy to rename.
    let _ = fs::remove_dir_all(drafts);
    fs::create_dir_all(drafts).map_err(failed)?;
    let scratch = tempfile::tempdir_in(drafts).map_err(failed)?;
    let copy = retried_copy(store, scratch.path(), TRIES).map_err(failed)?;
    let sync = |path: &Path| File::open(path)?.sync_all();
    let permissions = store.metadata().map_err(failed)?.permissions();
    (fs::set_permissions(&copy, permissions).and_then(|()| sync(&copy))).map_err(failed)?;
    still_owned()?;
    // After a crash between these steps the old journal is applied again, which changes nothing.
    fs::rename(&copy, store).map_err(failed)?;
    drop(scratch);
    let _ = fs::remove_dir(drafts);
    // Not every file system can sync a folder.
    let _ = store.parent().map(sync);
    match fs::remove_file(journal_of(store)) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(failed(error)),
        _ => Ok(()),
    }
}
