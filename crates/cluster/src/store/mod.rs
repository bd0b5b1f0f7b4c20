//! The campaign's SQLite file: the plans that were run, and a log of what became of each cell.
//!
//! Rows are only ever added, and the latest for a key counts. So a commit writes a few pages at
//! the end however large the store is, a reader's view stays whole while a coordinator writes, and
//! damage takes no more than the rows that it hits. The journal is SQLite's rollback journal,
//! because its write-ahead log needs shared memory, which NFS lacks.

mod copy;
mod index;
mod reader;
mod salvage;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, params};
use spansweep_sweep::Status;

use crate::error::{Cause, Error, Result};
pub(crate) use copy::{copy_to, detach};
pub(crate) use index::{Index, Slot};
pub(crate) use reader::Reader;
pub(crate) use salvage::salvage;

/// The version of the tables, kept in SQLite's `user_version`.
const FORMAT: i32 = 1;

/// "SPSW", kept in SQLite's `application_id`.
const APPLICATION: i32 = 0x5350_5357;

/// How long a reader waits for a commit, and a commit for a reader.
const BUSY_WAIT: Duration = Duration::from_secs(600);

const SCHEMA: &str = "
CREATE TABLE plans (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, plan BLOB NOT NULL);
CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    key BLOB NOT NULL,
    kind TEXT NOT NULL,
    stopped_at REAL,
    worker TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    body BLOB NOT NULL
);
CREATE INDEX log_without_bodies ON log (id, key, kind, stopped_at);";

const COLUMNS: &str = "id, key, kind, stopped_at, worker, attempts, checksum, body";

/// The hash of a cell's content.
pub(crate) type Key = [u8; 32];

/// A row's id in the log. The first is 1.
pub(crate) type RowId = std::num::NonZeroU32;

/// What a row of the log holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Optimal,
    Feasible,
    Infeasible,
    NoSolution,
    Failed,
    /// The record of the best design of an unfinished attempt.
    Draft,
    /// The cause of a failed attempt, as text.
    Attempt,
}

impl Kind {
    const NAMES: [(Self, &str); 7] = [
        (Self::Optimal, "optimal"),
        (Self::Feasible, "feasible"),
        (Self::Infeasible, "infeasible"),
        (Self::NoSolution, "no_solution"),
        (Self::Failed, "failed"),
        (Self::Draft, "draft"),
        (Self::Attempt, "attempt"),
    ];

    /// The kind of a result's row.
    pub(crate) fn of(status: Status) -> Self {
        Self::named(status.as_str()).unwrap_or(Self::Failed)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::NAMES
            .iter()
            .find(|known| known.1 == name)
            .map(|known| known.0)
    }
}

/// A row of the log.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub key: Key,
    pub kind: Kind,
    /// The time limit in seconds, if it cut the solve short.
    pub stopped_at: Option<f64>,
    pub worker: String,
    pub attempts: u32,
    pub body: Vec<u8>,
}

impl Entry {
    fn checksum(&self) -> i64 {
        checksum(&[
            &self.key,
            self.kind.name().as_bytes(),
            &self.stopped_at.unwrap_or(-1.0).to_le_bytes(),
            self.worker.as_bytes(),
            &self.attempts.to_le_bytes(),
            &self.body,
        ])
    }

    /// Reads the `COLUMNS` of a row, unless they are damaged.
    fn from_row(row: &rusqlite::Row) -> Option<Self> {
        let entry = Self {
            key: row.get(1).ok()?,
            kind: Kind::named(row.get_ref(2).ok()?.as_str().ok()?)?,
            stopped_at: row.get(3).ok()?,
            worker: row.get(4).ok()?,
            attempts: row.get(5).ok()?,
            body: row.get(7).ok()?,
        };
        (row.get(6) == Ok(entry.checksum())).then_some(entry)
    }
}

fn checksum(parts: &[&[u8]]) -> i64 {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(part);
    }
    let mut bytes = [0; 8];
    bytes.copy_from_slice(&hasher.finalize().as_bytes()[..8]);
    i64::from_le_bytes(bytes)
}

/// An open store.
pub(crate) struct Store {
    db: Connection,
    path: PathBuf,
}

impl Store {
    /// Opens a store for writing, and makes it if there is none. The caller owns the folder.
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
        let store = Self::connect(path, flags)?;
        let is_set_up = store.check_format()?;
        store.execute(
            "PRAGMA page_size = 4096; PRAGMA journal_mode = TRUNCATE;
             PRAGMA synchronous = FULL; PRAGMA fullfsync = ON",
        )?;
        if !is_set_up {
            store.execute(&format!(
                "BEGIN; {SCHEMA} PRAGMA application_id = {APPLICATION};
                 PRAGMA user_version = {FORMAT}; COMMIT"
            ))?;
        }
        Ok(store)
    }

    fn connect(path: &Path, flags: OpenFlags) -> Result<Self> {
        // The dot keeps a name such as `file:x` from being a URI.
        let flags = flags | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let db = Connection::open_with_flags(Path::new(".").join(path), flags)
            .and_then(|db| db.busy_timeout(BUSY_WAIT).map(|()| db))
            .map_err(|error| explain(path, error))?;
        Ok(Self {
            db,
            path: path.to_owned(),
        })
    }

    /// Whether the tables exist. It is an error if they are not this release's to read.
    fn check_format(&self) -> Result<bool> {
        let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                     FROM pragma_application_id, pragma_user_version";
        let header = self.db.query_row(query, [], |row| row.try_into());
        let path = self.path.display();
        match header.map_err(|error| self.explain(error))? {
            (0, 0, 0) => Ok(false),
            (APPLICATION, FORMAT, _) => Ok(true),
            (APPLICATION, format, _) if format > FORMAT => Err(Error::input(format!(
                "{path} has format {format}, from a later release of spansweep; \
                 this one reads format {FORMAT}. Upgrade to open it."
            ))),
            _ => Err(self.damaged("it does not say that it is a campaign store")),
        }
    }

    fn execute(&self, sql: &str) -> Result<()> {
        self.db
            .execute_batch(sql)
            .map_err(|error| self.explain(error))
    }

    /// Runs `work` in one transaction. When it returns `Ok`, what it wrote is on disk.
    pub(crate) fn transaction<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = self
            .db
            .unchecked_transaction()
            .map_err(|error| self.explain(error))?;
        let value = work()?;
        transaction.commit().map_err(|error| self.explain(error))?;
        Ok(value)
    }

    /// The plan that was run last.
    pub(crate) fn plan(&self) -> Result<Option<Vec<u8>>> {
        let query = "SELECT checksum, plan FROM plans ORDER BY id DESC LIMIT 1";
        let row = self
            .db
            .query_row(query, [], |row| <(i64, Vec<u8>)>::try_from(row));
        match row.optional().map_err(|error| self.explain(error))? {
            Some((sum, plan)) if sum != checksum(&[&plan]) => {
                Err(self.damaged("its plan does not match its checksum"))
            }
            row => Ok(row.map(|row| row.1)),
        }
    }

    /// Every plan that is intact, the latest first.
    pub(crate) fn plans(&self) -> Result<Vec<Vec<u8>>> {
        let read = || {
            let query = "SELECT checksum, plan FROM plans ORDER BY id DESC";
            let mut query = self.db.prepare(query)?;
            let rows = query.query_map([], |row| <(i64, Vec<u8>)>::try_from(row))?;
            rows.collect::<rusqlite::Result<Vec<_>>>()
        };
        let rows = read().map_err(|error| self.explain(error))?.into_iter();
        let intact = rows.filter(|(sum, plan)| *sum == checksum(&[plan]));
        Ok(intact.map(|row| row.1).collect())
    }

    /// Makes a plan the current one.
    pub(crate) fn set_plan(&self, plan: &[u8]) -> Result<()> {
        if self.plan()?.as_deref() != Some(plan) {
            let insert = "INSERT INTO plans (checksum, plan) VALUES (?, ?)";
            let inserted = self.db.execute(insert, params![checksum(&[plan]), plan]);
            inserted.map_err(|error| self.explain(error))?;
        }
        Ok(())
    }

    /// Adds a row to the log.
    pub(crate) fn append(&self, entry: &Entry) -> Result<RowId> {
        let insert = "INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)";
        let Entry {
            key,
            kind,
            stopped_at,
            worker,
            attempts,
            body,
        } = entry;
        let values = params![
            key,
            kind.name(),
            stopped_at,
            worker,
            attempts,
            entry.checksum(),
            body
        ];
        let id = self
            .db
            .prepare_cached(insert)
            .and_then(|mut insert| insert.insert(values));
        self.row_id(id.map_err(|error| self.explain(error))?)
    }

    /// Reads a row of the log.
    pub(crate) fn entry(&self, id: RowId) -> Result<Entry> {
        let query = self
            .db
            .prepare_cached(&format!("SELECT {COLUMNS} FROM log WHERE id = ?"));
        let entry = query
            .and_then(|mut query| query.query_row([id.get()], |row| Ok(Entry::from_row(row))))
            .optional()
            .map_err(|error| self.explain(error))?;
        entry
            .flatten()
            .ok_or_else(|| self.damaged(format!("row {id} does not match its checksum")))
    }

    fn row_id(&self, id: i64) -> Result<RowId> {
        let valid = u32::try_from(id).ok().and_then(RowId::new);
        valid.ok_or_else(|| self.damaged(format!("it has a row numbered {id}")))
    }

    fn damaged(&self, detail: impl Display) -> Error {
        damaged(&self.path, detail)
    }

    fn explain(&self, error: rusqlite::Error) -> Error {
        explain(&self.path, error)
    }
}

fn damaged(path: &Path, detail: impl Display) -> Error {
    Error::new(
        Cause::Damage,
        format!(
            "the store {} is damaged: {detail}\n\
         Add --repair to the campaign's `run` command. That keeps every intact result, \
         sets the damaged file aside and solves the lost cells again.",
            path.display()
        ),
    )
}

fn in_commit(path: &Path) -> Error {
    let message = format!(
        "for ten minutes no read of {} has fitted between two commits",
        path.display()
    );
    Error::new(Cause::Commit, message)
}

fn explain(path: &Path, error: rusqlite::Error) -> Error {
    use ErrorCode::*;
    let code = error.sqlite_error().map(|error| error.extended_code.get());
    if code == Some(rusqlite::ffi::SQLITE_READONLY_ROLLBACK) {
        return in_commit(path);
    }
    let file = path.display();
    Error::run(match error.sqlite_error_code() {
        Some(DiskFull) => format!(
            "the disk of {file} is full\n\
             Every stored result is safe. Free some space and run the same command again."
        ),
        Some(SystemIoFailure) => format!(
            "cannot read or write {file}: {error}\n\
             Every stored result is safe. See whether the disk or your quota is full, \
             and run the same command again."
        ),
        Some(DatabaseBusy | DatabaseLocked) => {
            let message = format!(
                "another program has kept {file} locked for ten minutes\n\
                 If that was on a machine that has died, copy the folder and go on in the copy."
            );
            return Error::new(Cause::Locked, message);
        }
        Some(
            CannotOpen | ReadOnly | PermissionDenied | OutOfMemory | FileLockingProtocolFailed,
        ) => {
            format!("cannot use {file}: {error}")
        }
        _ => return damaged(path, error),
    })
}
