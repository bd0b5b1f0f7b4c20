//! Reading a store without ever writing to it, and without relying on its locks.
//!
//! Where a lock is seen only on its own machine, a commit in progress looks like one that a crash
//! cut short, and pages can change under a query. So the connection cannot write, a read that a
//! commit disturbed is made again, and a commit that never ends is rolled back in a private copy.
//! A lock that never ends, as a dead machine's on NFSv3, is passed by such a copy too.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rusqlite::OpenFlags;
use tempfile::TempDir;

use super::copy::{journal_head, settled_copy};
use super::{BUSY_WAIT, Entry, Index, RowId, Store, damaged};
use crate::error::{Cause, Error, Result};

/// The pause before a disturbed read is made again.
const PAUSE: Duration = Duration::from_millis(1);

/// How long one commit is waited for before the store is copied.
const COMMIT_WAIT: Duration = Duration::from_secs(1);

/// How long a lock is waited for before the store is copied.
const LOCK_WAIT: Duration = Duration::from_secs(10);

/// How many undisturbed reads in a row must find damage for it to be believed.
const TRIES: usize = 3;

/// The fewest and the most rows of the index in one read, which must fit between two commits.
const CHUNKS: (i64, i64) = (16, 8192);

pub(crate) struct Reader {
    path: PathBuf,
    /// It is dropped after a disturbed read, with the pages that it keeps.
    store: Option<Store>,
    /// The copy that is read in the store's place, and its folder.
    copy: Option<(PathBuf, TempDir)>,
}

/// What shows that an answer is right.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    Checksums,
    /// No commit came during the read.
    Quiet,
}

impl Reader {
    /// Opens a store, or gives `None` if it is not set up.
    pub(crate) fn open(path: &Path) -> Result<Option<Self>> {
        // SQLite removes the journal of an empty file, even on a connection that cannot write.
        if !(path.metadata()).is_ok_and(|file| file.is_file() && file.len() > 0) {
            return Ok(None);
        }
        let mut reader = Self {
            path: path.to_owned(),
            store: None,
            copy: None,
        };
        let is_set_up = reader.read(Proof::Quiet, Store::check_format)?;
        Ok(is_set_up.then_some(reader))
    }

    /// The plan that was run last.
    pub(crate) fn plan(&mut self) -> Result<Option<Vec<u8>>> {
        self.read(Proof::Checksums, Store::plan)
    }

    /// Every plan, the latest first.
    pub(crate) fn plans(&mut self) -> Result<Vec<Vec<u8>>> {
        self.read(Proof::Quiet, Store::plans)
    }

    /// The index of the log as it is now.
    pub(crate) fn index(&mut self) -> Result<Index> {
        self.store = None;
        let last = self.read(Proof::Quiet, Store::last_row)?;
        let mut chunk = CHUNKS.1;
        Index::of(last, |after| {
            chunk *= 4;
            self.read(Proof::Quiet, |store| {
                chunk = (chunk / 2).clamp(CHUNKS.0, CHUNKS.1);
                store.headings(after, last.min(after + chunk))
            })
        })
    }

    /// Rows of the log, read under one lock.
    pub(crate) fn entries(&mut self, rows: &[RowId]) -> Result<Vec<Entry>> {
        self.entries_up_to(rows, usize::MAX)
    }

    /// As many of these rows, from the first, as it takes to reach so many bytes.
    pub(crate) fn entries_up_to(&mut self, rows: &[RowId], bytes: usize) -> Result<Vec<Entry>> {
        self.read(Proof::Checksums, |store| {
            let (mut entries, mut read) = (Vec::new(), 0);
            while let Some(&row) = rows.get(entries.len()).filter(|_| read < bytes) {
                let entry = store.entry(row)?;
                read += entry.body.len();
                entries.push(entry);
            }
            Ok(entries)
        })
    }

    pub(crate) fn damaged(&self, detail: impl std::fmt::Display) -> Error {
        damaged(&self.path, detail)
    }

    fn read<T>(&mut self, proof: Proof, mut work: impl FnMut(&Store) -> Result<T>) -> Result<T> {
        let began = Instant::now();
        let (mut damage, mut commit) = (0, (None, began));
        loop {
            match self.attempt(proof, &mut work) {
                Ok(value) => return Ok(value),
                Err(error) if error.cause() == Cause::Damage && damage + 1 < TRIES => damage += 1,
                Err(error) if error.cause() == Cause::Commit && began.elapsed() < BUSY_WAIT => {
                    damage = 0;
                    let head = journal_head(&self.path);
                    if head.is_none() || head != commit.0 {
                        commit = (head, Instant::now());
                    } else if commit.1.elapsed() > COMMIT_WAIT {
                        self.copy = self.private_copy()?;
                    }
                    std::thread::sleep(PAUSE);
                }
                Err(error) if error.cause() == Cause::Locked && began.elapsed() < BUSY_WAIT => {
                    self.copy = self.private_copy()?;
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn attempt<T>(&mut self, proof: Proof, work: impl FnOnce(&Store) -> Result<T>) -> Result<T> {
        let store = self.store.take().map_or_else(|| self.connect(), Ok)?;
        // Each of these three reads begins by looking for a commit's journal. A commit that none of
        // them met lies wholly between the first and the last, and has changed the version.
        let version = store.version()?;
        let answer = store.transaction(|| work(&store));
        let is_proved = answer.is_ok() && proof == Proof::Checksums;
        if !is_proved && store.version()? != version {
            return Err(super::in_commit(&self.path));
        }
        self.store = answer.is_ok().then_some(store);
        answer
    }

    fn connect(&self) -> Result<Store> {
        let file = self.copy.as_ref().map_or(&self.path, |copy| &copy.0);
        let mut store = Store::connect(file, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        store.path.clone_from(&self.path);
        (store.db.busy_timeout(LOCK_WAIT)).map_err(|error| store.explain(error))?;
        Ok(store)
    }

    fn private_copy(&self) -> Result<Option<(PathBuf, TempDir)>> {
        let copied = tempfile::tempdir()
            .and_then(|folder| Ok(settled_copy(&self.path, folder.path())?.zip(Some(folder))));
        copied.map_err(|error| {
            Error::run(format!(
                "{} has an unfinished commit, and no copy to read could be made in {}: {error}\n\
                 Set TMPDIR to a folder with room for it, or resume the campaign.",
                self.path.display(),
                std::env::temp_dir().display()
            ))
        })
    }
}

impl Store {
    /// A number that changes when another connection commits.
    fn version(&self) -> Result<i64> {
        let query = self.db.prepare_cached("PRAGMA data_version");
        let version = query.and_then(|mut query| query.query_row([], |row| row.get(0)));
        version.map_err(|error| self.explain(error))
    }
}
