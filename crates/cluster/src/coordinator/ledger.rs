//! The store as a running campaign sees it: by cell, with each result merged into what was known.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use spansweep_sweep::{Brief, Plan, Record, Status};

use crate::best::{best_of, worth};
use crate::error::{Error, Result};
use crate::ownership::Tenure;
use crate::scheduler::CellId;
use crate::store::{Entry, Kind, RowId, Slot, Store};

/// The most designs of related cells that go out with a job, and how far away they are sought.
const RELATED: (usize, usize) = (12, 96);

/// A record as it is stored, which takes a fraction of the memory of one that is decoded.
pub(super) struct Encoded {
    kind: Kind,
    /// The time limit, if it cut the solve short.
    stopped_at: Option<Duration>,
    brief: Brief,
    bytes: Vec<u8>,
}

impl Encoded {
    /// A record with the bytes that it was read from.
    pub(super) fn new(record: &Record, bytes: Vec<u8>) -> Self {
        Self {
            kind: Kind::of(record.status),
            stopped_at: record.timed_out.then_some(record.time_limit),
            brief: Brief::of(record),
            bytes,
        }
    }

    fn of(record: &Record) -> Self {
        Self::new(record, record.encode())
    }
}

/// Something to remember of a cell.
pub(super) enum News {
    /// A verified result.
    Result(Encoded),
    /// The verified best design of an unfinished attempt.
    Draft(Encoded),
    /// The cause of a failed attempt.
    Attempt(String),
    /// The cause for which the cell is given up, and how long its last attempt took, or zero.
    Failed(String, Duration),
}

/// News with its cell and the name of its worker.
pub(super) struct Update {
    pub cell: CellId,
    pub worker: Arc<str>,
    pub news: News,
}

/// The status of a cell's standing result, before an update and after it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Change {
    pub before: Option<Kind>,
    pub after: Option<Kind>,
    /// The result or the draft that the update added, if it added one.
    pub brief: Option<Brief>,
}

pub(super) struct Ledger {
    plan: Arc<Plan>,
    store: Mutex<Store>,
    tenure: Tenure,
    /// What is on disk for each cell. It has its own lock, which is never held during I/O.
    slots: Mutex<Vec<Slot>>,
}

impl Ledger {
    /// Makes the plan the store's current one.
    pub(super) fn open(store: Store, plan: Arc<Plan>, tenure: Tenure) -> Result<Self> {
        let index = store.index()?;
        store.set_plan(&plan.encode())?;
        let slots = match index.is_empty() {
            true => vec![Slot::default(); plan.len()],
            false => (0..plan.len())
                .map(|cell| index.slot(plan.key(cell).as_bytes()))
                .collect(),
        };
        Ok(Self {
            plan,
            store: Mutex::new(store),
            tenure,
            slots: Mutex::new(slots),
        })
    }

    pub(super) fn slots(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a transaction, unless another coordinator has taken the folder. One that took it during
    /// the transaction may lack what that wrote, so it then fails too.
    fn transaction<T>(&self, work: impl FnOnce(&Store) -> Result<T>) -> Result<T> {
        let store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        self.tenure.check()?;
        let outcome = store.transaction(|| work(&store));
        self.tenure.check().and(outcome)
    }

    /// The encoded records to start a cell from: its own, and on request its nearest relatives'.
    pub(super) fn starts(&self, cell: CellId, related: bool) -> Result<Vec<Vec<u8>>> {
        let cell = cell as usize;
        let network = self.plan.cells_of(self.plan.network_of(cell));
        let slots = self.slots();
        let designed =
            |&(_, kind): &(RowId, Kind)| !matches!(kind, Kind::Infeasible | Kind::NoSolution);
        let design = |cell: usize| slots[cell].result.filter(designed).map(|result| result.0);
        let reach = if related {
            // Where a sweep compares ways to solve, most neighbours are of another way.
            network
                .len()
                .min(RELATED.1 << (4 * u8::from(self.plan.compares())))
        } else {
            0
        };
        let nearest = (1..=reach).flat_map(|step| [cell.wrapping_sub(step), cell + step]);
        let others = nearest
            .filter(|&other| network.contains(&other) && self.plan.may_help(other, cell))
            .filter_map(design);
        let result = slots[cell].result.map(|result| result.0);
        let own = slots[cell].draft.into_iter().chain(result);
        let rows: Vec<_> = own.chain(others.take(RELATED.0)).collect();
        drop(slots);
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        self.transaction(|store| rows.iter().map(|&row| Ok(store.entry(row)?.body)).collect())
    }

    /// What a stored record comes to, unless it cannot be read.
    pub(super) fn brief(&self, row: RowId) -> Option<Brief> {
        let store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        Some(Brief::of(&decode(&store.entry(row).ok()?.body).ok()?))
    }

    /// Writes updates in one transaction. When it returns they are on disk.
    pub(super) fn commit(&self, updates: Vec<Update>) -> Result<Vec<Change>> {
        let mut changed = HashMap::new();
        let mut write = |store: &Store, update: Update| {
            let cell = update.cell as usize;
            let slot = changed.entry(cell).or_insert_with(|| self.slots()[cell]);
            let time_limit = self.plan.time_limit_of(cell).as_secs_f64();
            let before = slot.status(time_limit);
            let added = self.entry(store, slot, update)?;
            if let Some((entry, _)) = &added {
                slot.apply(store.append(entry)?, entry.kind, entry.stopped_at);
            }
            Ok(Change {
                before,
                after: slot.status(time_limit),
                brief: added.and_then(|added| added.1),
            })
        };
        let changes = self.transaction(|store| {
            updates
                .into_iter()
                .map(|update| write(store, update))
                .collect()
        })?;
        let mut slots = self.slots();
        for (cell, slot) in changed {
            slots[cell] = slot;
        }
        Ok(changes)
    }

    /// The row that an update adds, if it brings anything new.
    fn entry(
        &self,
        store: &Store,
        slot: &Slot,
        update: Update,
    ) -> Result<Option<(Entry, Option<Brief>)>> {
        let read = |row: Option<RowId>| row.map(|row| decode(&store.entry(row)?.body)).transpose();
        let earlier = || read(slot.result.map(|result| result.0));
        let entry = |kind, stopped_at: Option<Duration>, attempts, body, brief| {
            let entry = Entry {
                key: *self.plan.key(update.cell as usize).as_bytes(),
                kind,
                stopped_at: stopped_at.map(|limit| limit.as_secs_f64()),
                worker: update.worker.to_string(),
                attempts,
                body,
            };
            Ok(Some((entry, brief)))
        };
        let (time_limit, failures) = (
            self.plan.time_limit_of(update.cell as usize),
            u32::from(slot.failures),
        );
        // The limit that counts is the one that this attempt had, whichever record was the better.
        let result = |record: Encoded, tried_for, attempts| {
            let stopped_at = record.stopped_at.map(|limit| limit.max(tried_for));
            entry(
                record.kind,
                stopped_at,
                attempts,
                record.bytes,
                Some(record.brief),
            )
        };
        let stands = slot
            .status(time_limit.as_secs_f64())
            .is_some_and(|kind| kind != Kind::Failed);
        match update.news {
            News::Attempt(cause) => entry(Kind::Attempt, None, 1, cause.into(), None),
            News::Draft(_) | News::Failed(..) if stands => Ok(None),
            News::Draft(draft) => {
                let known = read(slot.draft)?;
                match best_of([known.clone(), Some(decode(&draft.bytes)?)]) {
                    Some(best) if Some(&best) != known.as_ref() => {
                        entry(Kind::Draft, None, 0, best.encode(), Some(Brief::of(&best)))
                    }
                    _ => Ok(None),
                }
            }
            News::Failed(cause, took) => {
                let earlier = earlier()?;
                let spent = earlier.as_ref().map_or(0.0, Record::total_seconds);
                let mut record = match best_of([earlier, read(slot.draft)?]) {
                    Some(best) if best.status.is_proved() => best,
                    Some(best) => best.into_failed(cause),
                    None => Record::failed(cause),
                };
                // A draft has, as its limit, the time that it took.
                record.time_limit = time_limit;
                if record.status == Status::Failed && !took.is_zero() {
                    record.solve_seconds = took.as_secs_f64();
                    record.earlier_seconds = record.earlier_seconds.max(spent);
                }
                result(Encoded::of(&record), time_limit, failures.max(1))
            }
            News::Result(new) if slot.result.is_none() && slot.draft.is_none() => {
                result(new, Duration::ZERO, failures + 1)
            }
            News::Result(new) => {
                let earlier = earlier()?;
                let latest = decode(&new.bytes)?;
                // A further solve is news even if it found nothing, since its time counts.
                let is_repeat = |own: &&Record| {
                    latest.earlier_seconds == 0.0
                        || latest.total_seconds() <= own.total_seconds() + 1e-6
                };
                let known = earlier
                    .as_ref()
                    .filter(|_| stands)
                    .filter(is_repeat)
                    .map(worth);
                let tried_before = slot.stopped_at();
                let draft = read(slot.draft)?.map(|mut draft| {
                    draft.time_limit = draft.time_limit.max(latest.time_limit);
                    draft
                });
                match best_of([earlier, draft, Some(latest)]) {
                    Some(best) if Some(worth(&best)) != known => result(
                        Encoded::of(&best),
                        new.stopped_at.unwrap_or(time_limit).max(tried_before),
                        failures + 1,
                    ),
                    _ => Ok(None),
                }
            }
        }
    }
}

fn decode(bytes: &[u8]) -> Result<Record> {
    Record::decode(bytes).map_err(Error::input)
}
