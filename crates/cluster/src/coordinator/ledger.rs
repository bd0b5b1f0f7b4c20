//! The store as a running campaign sees it: by cell, with each result merged into what was known.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use spansweep_sweep::{Plan, Record, Status};

use crate::error::{Error, Result};
use crate::scheduler::CellId;
use crate::store::{Entry, Kind, RowId, Slot, Store};

/// The most designs of related cells that go out with a job, and how far away they are sought.
const RELATED: (usize, usize) = (12, 96);

/// Something to remember of a cell.
pub(super) enum News {
    /// A verified result.
    Result(Box<Record>),
    /// The verified best design of an unfinished attempt.
    Draft(Box<Record>),
    /// The cause of a failed attempt.
    Attempt(String),
    /// The cause for which the cell is given up.
    Failed(String),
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
}

pub(super) struct Ledger {
    plan: Arc<Plan>,
    store: Mutex<Store>,
    /// What is on disk for each cell. It has its own lock, which is never held during I/O.
    slots: Mutex<Vec<Slot>>,
}

impl Ledger {
    /// Makes the plan the store's current one.
    pub(super) fn open(store: Store, plan: Arc<Plan>) -> Result<Self> {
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
            slots: Mutex::new(slots),
        })
    }

    pub(super) fn slots(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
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
            RELATED.1.min(network.len())
        } else {
            0
        };
        let nearest = (1..=reach).flat_map(|step| [cell.wrapping_sub(step), cell + step]);
        let others = nearest
            .filter(|other| network.contains(other))
            .filter_map(design);
        let own = slots[cell].draft.into_iter().chain(design(cell));
        let rows: Vec<_> = own.chain(others.take(RELATED.0)).collect();
        drop(slots);
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let store = self.store();
        store.transaction(|| rows.iter().map(|&row| Ok(store.entry(row)?.body)).collect())
    }

    /// Writes updates in one transaction. When it returns they are on disk.
    pub(super) fn commit(&self, updates: Vec<Update>) -> Result<Vec<Change>> {
        let time_limit = self.plan.time_limit().as_secs_f64();
        let mut changed = HashMap::new();
        let store = self.store();
        let mut write = |update: Update| {
            let cell = update.cell as usize;
            let slot = changed.entry(cell).or_insert_with(|| self.slots()[cell]);
            let before = slot.status(time_limit);
            if let Some(entry) = self.entry(&store, slot, update)? {
                slot.apply(store.append(&entry)?, entry.kind, entry.stopped_at);
            }
            Ok(Change {
                before,
                after: slot.status(time_limit),
            })
        };
        let changes = store.transaction(|| updates.into_iter().map(&mut write).collect())?;
        let mut slots = self.slots();
        for (cell, slot) in changed {
            slots[cell] = slot;
        }
        Ok(changes)
    }

    /// The row that an update adds, if it brings anything new.
    fn entry(&self, store: &Store, slot: &Slot, update: Update) -> Result<Option<Entry>> {
        let read = |row: Option<RowId>| {
            let record = |row| Record::decode(&store.entry(row)?.body).map_err(Error::input);
            row.map(record).transpose()
        };
        let merged = |earlier: Option<Record>, later: Record| match earlier {
            Some(earlier) => earlier.merged(later),
            None => later,
        };
        let failures = u32::from(slot.failures);
        let entry = |kind, stopped_at, attempts, body| Entry {
            key: *self.plan.key(update.cell as usize).as_bytes(),
            kind,
            stopped_at,
            worker: update.worker.to_string(),
            attempts,
            body,
        };
        let time_limit = self.plan.time_limit();
        let stands = slot
            .status(time_limit.as_secs_f64())
            .filter(|&kind| kind != Kind::Failed);
        let earlier = || read(slot.result.map(|result| result.0));
        let (record, tried_for, attempts) = match update.news {
            News::Attempt(cause) => return Ok(Some(entry(Kind::Attempt, None, 1, cause.into()))),
            News::Draft(_) | News::Failed(_) if stands.is_some() => return Ok(None),
            News::Draft(draft) => {
                let known = read(slot.draft)?;
                let best = merged(known.clone(), *draft);
                let new = Some(&best) != known.as_ref();
                return Ok(new.then(|| entry(Kind::Draft, None, 0, best.encode())));
            }
            News::Failed(cause) => {
                let best = earlier()?
                    .into_iter()
                    .chain(read(slot.draft)?)
                    .reduce(Record::merged);
                let record = match best {
                    Some(best) if best.status.is_proved() => best,
                    Some(best) => best.into_failed(cause),
                    None => Record::failed(cause),
                };
                (record, time_limit, failures.max(1))
            }
            News::Result(result) => {
                let tried_for = if result.timed_out {
                    result.time_limit
                } else {
                    time_limit
                };
                let earlier = earlier()?;
                let best = merged(earlier.clone(), merged(read(slot.draft)?, *result));
                let gain = |record: &Record| {
                    (
                        record.status,
                        record.objective,
                        record.lower_bound,
                        record.timed_out,
                    )
                };
                if stands.is_some() && earlier.as_ref().map(gain) == Some(gain(&best)) {
                    return Ok(None);
                }
                (best, tried_for, failures + 1)
            }
        };
        let stopped_at = record
            .timed_out
            .then(|| record.time_limit.max(tried_for).as_secs_f64());
        Ok(Some(entry(
            kind_of(record.status),
            stopped_at,
            attempts,
            record.encode(),
        )))
    }
}

fn kind_of(status: Status) -> Kind {
    Kind::named(status.as_str()).unwrap_or(Kind::Failed)
}
