//! Which rows a state keeps active: those that its failures break, and those that have lately mattered.

use super::restorer::{Restorer, holds};
use super::rows::{Kind, Row};
use super::state::State;

impl State<'_> {
    pub fn activate_if_valid(&mut self, row: Row, fine: f32) {
        if holds(
            self.instance,
            &row,
            self.ladders.capacities(),
            &mut self.work,
        ) {
            self.activate(row, fine);
        }
    }

    /// Says whether the row was not active already.
    fn activate(&mut self, mut row: Row, fine: f32) -> bool {
        let is_new = !self.rows.is_active(&row);
        if is_new {
            row.need = row.need.or_else(|| Some(self.need_of(&row)));
            (self.rows).activate(row, [self.ladders.capacities(), &self.parcels.loads], fine);
        }
        is_new
    }

    /// Makes the rows active that these failures break, which adds to the penalty. Returns how many are
    /// new, and the failures that it did not restore. Unless it must be `sure`, those may be more than need be.
    ///
    /// A failure is let off the units that a broken row of its own lacks, since those have their penalty.
    pub fn separate(
        &mut self,
        restorer: &mut Restorer,
        which: &[usize],
        sure: bool,
    ) -> (usize, Vec<usize>) {
        self.look();
        let mut excused = vec![0; self.instance.failures.len()];
        for &number in &self.broken {
            let (row, lack) = (
                &self.rows.active[number],
                (-self.rows.slacks[number]).ceil() as u64,
            );
            let mut excuse = |failure: usize| excused[failure] = lack.max(excused[failure]);
            match row.kind {
                Kind::Intact => {}
                Kind::Bottleneck { failure, .. } => excuse(failure),
                Kind::Cutset { by_pairs } => {
                    row.spans().for_each(&mut excuse);
                    let spans = row.spans().filter(|_| by_pairs);
                    let pairs = spans.flat_map(|a| row.spans().map(move |b| [a, b]));
                    let failures = &self.instance.failures;
                    (pairs.filter_map(|pair| failures.of_pair(pair)))
                        .for_each(|outage| excuse(outage.failure));
                }
            }
        }
        let point = [self.ladders.capacities(), &self.parcels.loads];
        let which = which.iter().map(|&failure| (failure, excused[failure]));
        let mut short = restorer.separate(which, point, sure, &mut self.work);
        // What the region cannot help is for another visit.
        short.retain(|(_, row)| {
            (row.as_ref()).is_none_or(|row| row.spans().any(|span| self.ladders.is_free(span)))
        });
        let (unrestored, rows): (Vec<usize>, Vec<Option<Row>>) = short.into_iter().unzip();
        let mut found = 0;
        for row in rows.into_iter().flatten() {
            found += usize::from(self.activate(
                Row {
                    used: self.tried,
                    ..row
                },
                self.usual_fine,
            ));
        }
        self.penalty = self.rows.penalty();
        (found, unrestored)
    }

    /// Drops the rows that have not been used since so many moves were tried.
    pub fn retire(&mut self, since: u64) {
        let (capacities, work) = (self.ladders.capacities(), &mut self.work);
        let is_valid = |row: &Row| holds(self.instance, row, capacities, work);
        (self.rows).retire([capacities, &self.parcels.loads], since, is_valid);
        self.work += 100 * self.rows.active.len() as u64;
        self.commit();
    }
}
