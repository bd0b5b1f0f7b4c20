//! The rows that a team has found, with what its visits have learnt of each.

use std::collections::BTreeMap;

use super::rows::Row;

/// A row between two visits.
#[derive(Clone)]
pub(super) struct Learnt {
    pub row: Row,
    /// Its fine as a multiple of the usual one.
    pub fine: f32,
    /// The moves that have been tried since it was used, for each span.
    pub idle: f32,
}

#[derive(Default)]
pub(super) struct RowPool(BTreeMap<u64, Learnt>);

impl RowPool {
    /// Those that have any of these spans.
    pub fn about(&self, is_among: impl Fn(usize) -> bool) -> Vec<Learnt> {
        let rows = self
            .0
            .values()
            .filter(|learnt| learnt.row.spans().any(&is_among));
        rows.cloned().collect()
    }

    /// Takes in a visit's rows in place of those that it was given.
    pub fn replace(&mut self, given: &[u64], rows: Vec<Learnt>) {
        given.iter().for_each(|key| _ = self.0.remove(key));
        (self.0).extend(rows.into_iter().map(|learnt| (learnt.row.key, learnt)));
    }
}
