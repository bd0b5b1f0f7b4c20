//! Reading a campaign folder.

mod overview;
mod standing;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

pub use overview::{Estimate, Overview, SizeProgress, Target};
use spansweep_sweep::{Brief, JobKey, Plan, Record};
pub(crate) use standing::Census;

use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::selection::{Condition, is_chosen};
use crate::store::{Entry, Index, Kind, Reader, RowId};

/// How many cells' results are read under one lock, which is slow to take on NFS.
const READ_AHEAD: usize = 128;

/// The bytes after which no further result is read ahead.
const BYTES_AHEAD: usize = 64 << 20;

/// The plan and the results in a folder, as they were when it was opened.
pub struct Campaign {
    folder: Folder,
    plan: Plan,
    /// The hash of the plan as it is stored.
    plan_hash: blake3::Hash,
    index: Index,
    reader: Mutex<ReadAhead>,
    /// The results that have been read for their figures.
    briefs: Mutex<HashMap<RowId, (JobKey, Brief)>>,
}

struct ReadAhead {
    store: Reader,
    /// The rows of the plan's results in the plan's order, which is how most callers ask.
    order: Vec<RowId>,
    /// Where in that order the next call is expected.
    next: usize,
    ahead: HashMap<RowId, Entry>,
}

/// A cell's result, and where it came from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stored {
    /// The result.
    pub record: Record,
    /// The name of the worker that sent it.
    pub worker: String,
    /// The failed attempts before it, plus one if it did not fail itself.
    pub attempts: u32,
}

/// An attempt at a cell that came to no result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FailedAttempt {
    /// The name of its worker, if that is known.
    pub worker: String,
    /// What went wrong.
    pub cause: String,
}

/// What a run would do with a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellState {
    /// It has no result, and would be solved.
    New,
    /// Its result stands.
    Done,
    /// A lower time limit stopped it, so it would be solved again.
    Reopened,
    /// It is out of attempts, and would be solved only on request.
    Failed,
}

impl Campaign {
    /// Whether a campaign was started in this folder.
    pub fn exists(folder: impl AsRef<Path>) -> bool {
        match Reader::open(&Folder::new(folder.as_ref()).store()) {
            Ok(store) => store.is_some_and(|mut store| !matches!(store.plan(), Ok(None))),
            Err(_) => true,
        }
    }

    /// When the store in this folder was last written, if there is one.
    pub fn changed(folder: impl AsRef<Path>) -> Option<SystemTime> {
        Folder::new(folder.as_ref())
            .store()
            .metadata()
            .and_then(|file| file.modified())
            .ok()
    }

    /// Opens a stopped or a running campaign. It changes nothing and hinders no coordinator.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = Folder::new(folder.as_ref());
        let name = folder.path().display();
        let none = || {
            Error::input(format!(
                "{name} holds no campaign; give the folder that `spansweep run --out` wrote"
            ))
        };
        let mut store = Reader::open(&folder.store())?.ok_or_else(none)?;
        let plan = store.plan()?.ok_or_else(none)?;
        let (plan_hash, plan) = (blake3::hash(&plan), Plan::decode(&plan));
        let plan = plan.map_err(|error| Error::input(format!("{name}: {error}")))?;
        let index = store.index()?;
        let results =
            (0..plan.len()).filter_map(|cell| index.slot(plan.key(cell).as_bytes()).result);
        let order = results.map(|result| result.0).collect();
        let reader = Mutex::new(ReadAhead {
            store,
            order,
            next: 0,
            ahead: HashMap::new(),
        });
        Ok(Self {
            folder,
            plan,
            plan_hash,
            index,
            reader,
            briefs: Mutex::default(),
        })
    }

    /// The campaign as it is now. The figures of its results are not read again.
    #[doc(hidden)]
    pub fn reopen(self) -> Result<Self> {
        Ok(Self {
            briefs: self.briefs,
            ..Self::open(self.folder.path())?
        })
    }

    /// Copies the store into an empty folder, as it was after some whole commit. The files
    /// of earlier sweeps are left out, since their user may have withdrawn them.
    #[doc(hidden)]
    pub fn copy_store(&self, into: &Path) -> Result<()> {
        let lighter =
            |plan: Vec<u8>| Plan::decode(&plan).map_or(plan, |own| own.without_files().encode());
        crate::store::copy_to(&self.folder.store(), &Folder::new(into).store(), lighter)
    }

    /// The plan that was run last.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// A hash that changes with the plan and with any of its results, and that a copy keeps.
    #[doc(hidden)]
    pub fn revision(&self) -> Result<String> {
        let others = self.others()?;
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let mut hasher = blake3::Hasher::new();
        hasher.update(self.plan_hash.as_bytes());
        let others = BTreeSet::from_iter(others.values().flatten().filter_map(|key| self.row(key)));
        for row in reader.order.iter().chain(&others) {
            hasher.update(&row.get().to_le_bytes());
        }
        // Rows never change, but two copies that were each run on have the same numbers for theirs.
        let last = reader.order.iter().max().copied();
        for entry in reader.store.entries(last.as_slice())? {
            hasher.update(entry.worker.as_bytes()).update(&entry.body);
        }
        Ok(hasher.finalize().to_string())
    }

    /// How many cells have a result, those of earlier plans included.
    pub fn stored(&self) -> usize {
        self.index.results()
    }

    /// What a run with this time limit would do with a cell.
    pub fn state(&self, key: &JobKey, time_limit: Duration) -> CellState {
        let slot = self.index.slot(key.as_bytes());
        match (slot.status(time_limit.as_secs_f64()), slot.result) {
            (Some(Kind::Failed), _) => CellState::Failed,
            (Some(_), _) => CellState::Done,
            (None, Some(_)) => CellState::Reopened,
            (None, None) => CellState::New,
        }
    }

    /// A cell's latest result. It is quickest to ask in the plan's order.
    pub fn get(&self, key: &JobKey) -> Result<Option<Stored>> {
        let read = self.row(key).map(|row| self.read(key, row)).transpose()?;
        Ok(read.map(|(entry, record)| Stored {
            record,
            worker: entry.worker,
            attempts: entry.attempts,
        }))
    }

    /// The cells of the plan that meet every condition.
    pub fn select(&self, conditions: &[Condition]) -> Result<Vec<usize>> {
        conditions
            .iter()
            .try_for_each(|only| only.check(&self.plan))?;
        Ok(self
            .census(&self.plan)
            .wanted()
            .filter(|&cell| self.chooses(conditions, &self.plan, cell))
            .collect())
    }

    /// Whether a cell of any plan meets every condition, with the result that it has here.
    pub(crate) fn chooses(&self, conditions: &[Condition], plan: &Plan, cell: usize) -> bool {
        let key = plan.key(cell);
        let status = self
            .index
            .slot(key.as_bytes())
            .result
            .map(|result| result.1);
        is_chosen(conditions, plan, cell, status, || self.brief(&key))
    }

    /// What a cell's latest result comes to, unless that cannot be read.
    pub(crate) fn brief(&self, key: &JobKey) -> Option<Brief> {
        let row = self.row(key)?;
        let mut briefs = self.briefs.lock().unwrap_or_else(PoisonError::into_inner);
        // A repair gives the rows other numbers.
        if briefs.get(&row).is_none_or(|known| known.0 != *key) {
            briefs.insert(row, (*key, Brief::of(&self.read(key, row).ok()?.1)));
        }
        Some(briefs[&row].1)
    }

    /// The latest plan that has the cell of this key, with that cell.
    #[doc(hidden)]
    pub fn locate(&self, key: &JobKey) -> Result<Option<(Plan, usize)>> {
        let find = |plan: Plan| {
            (0..plan.len())
                .find(|&cell| plan.key(cell) == *key)
                .map(|cell| (plan, cell))
        };
        Ok(self.plans()?.into_iter().find_map(find))
    }

    /// The stored cells that the plan no longer has, by the key of a problem that it has.
    #[doc(hidden)]
    pub fn others(&self) -> Result<HashMap<JobKey, Vec<JobKey>>> {
        let mut others = HashMap::<_, Vec<_>>::new();
        let own = self
            .reader
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .order
            .clone();
        if own.len() == self.stored() {
            return Ok(others);
        }
        let mut seen = HashSet::<_>::from_iter(own);
        for plan in self.plans()? {
            for (cell, key) in (0..plan.len()).map(|cell| (cell, plan.key(cell))) {
                if self.row(&key).is_some_and(|row| seen.insert(row)) {
                    others.entry(plan.problem_key(cell)).or_default().push(key);
                }
            }
        }
        let problems = (0..self.plan.len()).map(|cell| self.plan.problem_key(cell));
        Ok(problems
            .filter_map(|problem| others.remove_entry(&problem))
            .collect())
    }

    /// A cell's failed attempts in all runs, the oldest first.
    pub fn failed_attempts(&self, key: &JobKey) -> Result<Vec<FailedAttempt>> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let mut found = Vec::new();
        for rows in self.index.attempts.chunks(READ_AHEAD) {
            let entries = reader.store.entries(rows)?.into_iter();
            let own = entries.filter(|entry| entry.key == *key.as_bytes());
            found.extend(own.map(|entry| FailedAttempt {
                cause: String::from_utf8_lossy(&entry.body).into_owned(),
                worker: entry.worker,
            }));
        }
        Ok(found)
    }

    /// Every different plan that the store has held, the latest first.
    pub(crate) fn plans(&self) -> Result<Vec<Plan>> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let (plans, mut seen) = (reader.store.plans()?, HashSet::new());
        let different = plans.iter().filter(|&plan| seen.insert(plan));
        Ok(different
            .filter_map(|plan| Plan::decode(plan).ok())
            .collect())
    }

    /// Where a cell's latest result is.
    pub(crate) fn row(&self, key: &JobKey) -> Option<RowId> {
        self.index
            .slot(key.as_bytes())
            .result
            .map(|result| result.0)
    }

    /// A result's row, and the record in it.
    pub(crate) fn read(&self, key: &JobKey, row: RowId) -> Result<(Entry, Record)> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = reader.entry(row)?;
        if entry.key != *key.as_bytes() {
            return Err(reader
                .store
                .damaged(format!("row {row} is not where its index says")));
        }
        drop(reader);
        let record = Record::decode(&entry.body);
        let record = record.map_err(|error| Error::input(format!("cell {key}: {error}")))?;
        Ok((entry, record))
    }
}

impl ReadAhead {
    fn entry(&mut self, row: RowId) -> Result<Entry> {
        if self.order.get(self.next) == Some(&row) {
            let rows = &self.order[self.next..self.order.len().min(self.next + READ_AHEAD)];
            let entries = self.store.entries_up_to(rows, BYTES_AHEAD);
            let passed = entries.as_ref().map_or(rows.len(), Vec::len);
            self.next = (self.next + passed) % self.order.len();
            // A damaged row gives its error when it is asked for.
            let entries = entries.unwrap_or_default();
            self.ahead = rows.iter().copied().zip(entries).collect();
        }
        match self.ahead.remove(&row) {
            Some(entry) => Ok(entry),
            None => Ok(self.store.entries(&[row])?.remove(0)),
        }
    }
}
