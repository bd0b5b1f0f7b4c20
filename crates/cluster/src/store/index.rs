//! Where each cell's latest rows are. It is built in memory from the log's narrow index, because
//! an index by key on disk would make each commit write pages all over the file.

use std::collections::HashMap;
use std::time::Duration;

use super::{Key, Kind, RowId, Store};
use crate::error::Result;

/// The rows that the store's owner reads at once.
const CHUNK: i64 = 50_000;

/// A row without its body: its id, key and kind, and the limit that cut it short.
pub(super) type Heading = (RowId, Key, Kind, Option<f64>);

/// What the log says of one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Slot {
    /// Its result, with the status.
    pub result: Option<(RowId, Kind)>,
    /// The best design of the attempts since then.
    pub draft: Option<RowId>,
    /// The failed attempts since then.
    pub failures: u16,
    /// The time limit that cut the result short, or 0.
    stopped_at: f64,
}

impl Slot {
    /// Takes a later row into account.
    pub(crate) fn apply(&mut self, id: RowId, kind: Kind, stopped_at: Option<f64>) {
        match kind {
            Kind::Draft => self.draft = Some(id),
            Kind::Attempt => self.failures = self.failures.saturating_add(1),
            _ => {
                let stopped_at = stopped_at.map_or(0.0, |limit| limit.max(f64::MIN_POSITIVE));
                *self = Self {
                    result: Some((id, kind)),
                    stopped_at,
                    ..Self::default()
                };
            }
        }
    }

    /// The highest time limit that cut the result short, or zero.
    pub(crate) fn stopped_at(&self) -> Duration {
        Duration::try_from_secs_f64(self.stopped_at).unwrap_or_default()
    }

    /// The result's status, if the result stands under this time limit.
    pub(crate) fn status(&self, time_limit: f64) -> Option<Kind> {
        let reopened = self.stopped_at > 0.0 && time_limit > self.stopped_at;
        self.result.filter(|_| !reopened).map(|result| result.1)
    }
}

/// The log as it was at one moment.
#[derive(Default)]
pub(crate) struct Index {
    /// By the first half of the key, which is unique enough and halves the memory.
    slots: HashMap<[u8; 16], Slot>,
    /// The rows of all failed attempts.
    pub attempts: Vec<RowId>,
}

impl Index {
    /// The index of the rows up to `last`. `after` gives one or more that follow an id.
    pub(super) fn of(
        last: i64,
        mut after: impl FnMut(i64) -> Result<Vec<Heading>>,
    ) -> Result<Self> {
        let (mut index, mut read) = (Self::default(), 0);
        while read < last {
            for (id, key, kind, stopped_at) in after(read)? {
                read = id.get().into();
                index.apply(id, &key, kind, stopped_at);
            }
        }
        Ok(index)
    }

    /// Takes a later row into account.
    pub(crate) fn apply(&mut self, id: RowId, key: &Key, kind: Kind, stopped_at: Option<f64>) {
        let slot = self.slots.entry(half(key)).or_default();
        slot.apply(id, kind, stopped_at);
        if kind == Kind::Attempt {
            self.attempts.push(id);
        }
    }

    pub(crate) fn slot(&self, key: &Key) -> Slot {
        self.slots.get(&half(key)).copied().unwrap_or_default()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// How many keys have a result.
    pub(crate) fn results(&self) -> usize {
        self.slots
            .values()
            .filter(|slot| slot.result.is_some())
            .count()
    }
}

fn half(key: &Key) -> [u8; 16] {
    std::array::from_fn(|i| key[i])
}

impl Store {
    /// Reads the index of the whole log.
    pub(crate) fn index(&self) -> Result<Index> {
        let last = self.last_row()?;
        Index::of(last, |after| self.headings(after, last.min(after + CHUNK)))
    }

    pub(super) fn last_row(&self) -> Result<i64> {
        let query = "SELECT coalesce(max(id), 0) FROM log";
        let last = self.db.query_row(query, [], |row| row.get(0));
        last.map_err(|error| self.explain(error))
    }

    /// Every row after one id, up to another.
    pub(super) fn headings(&self, after: i64, last: i64) -> Result<Vec<Heading>> {
        let explain = |error| self.explain(error);
        let query = "SELECT id, key, kind, stopped_at FROM log INDEXED BY log_without_bodies
                     WHERE id > ? AND id <= ? ORDER BY id";
        let mut query = self.db.prepare_cached(query).map_err(explain)?;
        let mut rows = query.query([after, last]).map_err(explain)?;
        let (mut headings, mut read) = (Vec::new(), after);
        while let Some(row) = rows.next().map_err(explain)? {
            let (id, key, kind, stopped_at) =
                <(i64, Key, String, Option<f64>)>::try_from(row).map_err(explain)?;
            let Some(kind) = Kind::named(&kind).filter(|_| id == read + 1) else {
                break;
            };
            read = id;
            headings.push((self.row_id(id)?, key, kind, stopped_at));
        }
        if read < last {
            return Err(self.damaged(format!("row {} is missing", read + 1)));
        }
        Ok(headings)
    }
}
