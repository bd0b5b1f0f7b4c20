//! Makes new rows for one thread's part of the proof.

use std::sync::Arc;

use super::hull::{Condition, Knapsack, Scratch};
use super::rows::{Row, Rows};
use crate::RestorationLevel;
use crate::search::cut::Cut;
use crate::search::ladder::Ladder;
use crate::search::{Search, tune};

pub(super) struct Separator<'a> {
    search: &'a Search<'a>,
    ladder: &'a Ladder,
    knapsacks: Vec<Knapsack>,
    cuts_seen: usize,
    scratch: Scratch,
    turn: usize,
}

impl<'a> Separator<'a> {
    pub fn new(search: &'a Search<'a>, ladder: &'a Ladder) -> Self {
        let levels = &search.task.instance.levels;
        let conditions = search
            .cutsets
            .iter()
            .filter(|c| c.spans.len() <= tune("WIDTH", 14.0) as usize)
            .map(|cutset| Condition {
                terms: cutset
                    .spans
                    .iter()
                    .map(|&span| (span, 1, levels[span]))
                    .collect(),
                need: cutset.demand.into(),
            });
        let knapsacks = conditions
            .filter_map(|condition| Knapsack::new(ladder, &condition))
            .collect();
        Self {
            search,
            ladder,
            knapsacks,
            cuts_seen: 0,
            scratch: Scratch::default(),
            turn: 0,
        }
    }

    /// Turns the cuts that any thread has found since the last call into rows, and into conditions for hulls.
    pub fn take_new_cuts(&mut self, rows: &mut Rows, work: &mut u64) {
        for cut in self.search.pool.after(self.cuts_seen) {
            self.cuts_seen += 1;
            *work += 30 * self.ladder.levels.len() as u64;
            if self.row_of(&cut, rows).is_some()
                && cut.terms.len() <= tune("CUT_WIDTH", 14.0) as usize
            {
                let terms = cut
                    .terms
                    .iter()
                    .map(|&(span, weight)| (span, weight, RestorationLevel::NONE))
                    .collect();
                self.knapsacks.extend(Knapsack::new(
                    self.ladder,
                    &Condition {
                        terms,
                        need: cut.need,
                    },
                ));
            }
        }
    }

    pub fn row_of(&self, cut: &Cut, rows: &mut Rows) -> Option<usize> {
        Row::from_cut(self.ladder, cut).map(|row| rows.insert(&Arc::new(row)))
    }

    /// Hull rows that `point` violates, from the conditions that it meets least safely.
    pub fn hull_rows(&mut self, point: &[(usize, f32)], work: &mut u64) -> Vec<Arc<Row>> {
        let _t = crate::search::Timer::new("hull");
        let mut shares = vec![Vec::new(); self.ladder.spans()];
        point.iter().for_each(|&(column, share)| {
            shares[self.ladder.span_of(column)].push((column, f64::from(share)))
        });
        shares
            .iter_mut()
            .for_each(|shares| shares.sort_by_key(|&(column, _)| column));
        if shares.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut ranked: Vec<_> = self
            .knapsacks
            .iter()
            .filter_map(|knapsack| Some((knapsack.margin(&shares)?, knapsack)))
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        *work += 150 * self.knapsacks.len() as u64;

        let (mut rows, mut misses) = (Vec::new(), 0);
        let (most_misses, most) = (tune("MISSES", 8.0) as usize, tune("HULLS", 30.0) as usize);
        for (_, knapsack) in ranked {
            self.turn += 1;
            match knapsack
                .separate(self.ladder, &shares, self.turn, &mut self.scratch)
                .filter(|row| row.violated_by(point))
            {
                Some(row) => {
                    rows.push(Arc::new(row));
                    misses = 0;
                }
                None => misses += 1,
            }
            if misses == most_misses || rows.len() == most || self.search.task.deadline.passed() {
                break;
            }
        }
        *work += std::mem::take(&mut self.scratch.work);
        rows
    }
}
