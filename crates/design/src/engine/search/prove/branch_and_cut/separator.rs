//! Keeps one thread's rows, and makes new ones.

use std::sync::Arc;

use super::Tree;
use super::hull::{self, Scratch};
use super::knapsack::{Condition, Knapsack};
use super::margins::Margins;
use super::rows::{Row, Rows};
use crate::RestorationLevel;
use crate::engine::search::check::{Checker, Verdict};
use crate::engine::search::cut::Cut;
use crate::engine::search::{Search, locked};

/// The rows that are searched at each node.
const STORED_ROWS: usize = 1200;
/// Wider cutsets and cuts gain too little from their hulls.
const WIDEST_CUTSET: usize = 12;
const WIDEST_CUT: usize = 8;
/// One round of hulls ends with this many rows, or after this many conditions in a row gave none.
const HULLS_AT_ONCE: usize = 30;
const HULL_MISSES: usize = 8;
/// Rounds seldom get this far, so the conditions past it are not put in order.
const MOST_TRIES: usize = 100;
/// Below the root, the percentages of the proof's work that go to hulls, and to flow checks of
/// fractional points.
const HULL_PERCENT: i64 = 18;
const CHECK_PERCENT: i64 = 8;

pub(super) struct Separator<'a> {
    search: &'a Search<'a>,
    tree: &'a Tree,
    thread: usize,
    pub rows: Rows,
    knapsacks: Vec<Knapsack>,
    margins: Margins,
    cuts_seen: usize,
    scratch: Scratch,
    /// The work that may still go to hulls, and to flow checks.
    hull_credit: i64,
    check_credit: i64,
}

impl<'a> Separator<'a> {
    pub fn new(search: &'a Search<'a>, tree: &'a Tree, thread: usize) -> Self {
        let levels = &search.whole.instance.levels;
        let narrow = search
            .cutsets
            .iter()
            .filter(|cutset| cutset.spans.len() <= WIDEST_CUTSET);
        let conditions = narrow.map(|cutset| Condition {
            terms: cutset
                .spans
                .iter()
                .map(|&span| (span, 1, levels[span]))
                .collect(),
            need: cutset.demand.into(),
        });
        let mut separator = Self {
            search,
            tree,
            thread,
            rows: Rows::new(tree.levels.domains.levels.len()),
            knapsacks: Vec::new(),
            margins: Margins::new(&tree.levels.domains),
            cuts_seen: 0,
            scratch: Scratch::default(),
            hull_credit: 0,
            check_credit: 0,
        };
        conditions.for_each(|condition| separator.add_condition(&condition));
        separator
    }

    fn add_condition(&mut self, condition: &Condition) {
        let domains = &self.tree.levels.domains;
        if let Some(knapsack) = Knapsack::new(domains, condition) {
            self.margins.add(domains, &knapsack);
            self.knapsacks.push(knapsack);
        }
    }

    /// Takes in the cuts and rows that have been found elsewhere. The rows' numbers may change.
    pub fn catch_up(&mut self, work: &mut u64) {
        let domains = &self.tree.levels.domains;
        self.rows.prune(STORED_ROWS, work);
        let cuts = self.search.pool.after(self.cuts_seen);
        self.cuts_seen += cuts.len();
        for cut in &cuts[cuts.len().saturating_sub(STORED_ROWS)..] {
            *work += 30 * domains.levels.len() as u64;
            if self.row_of(cut).is_some() && cut.terms.len() <= WIDEST_CUT {
                let terms = cut
                    .terms
                    .iter()
                    .map(|&(span, weight)| (span, weight, RestorationLevel::NONE))
                    .collect();
                self.add_condition(&Condition {
                    terms,
                    need: cut.need,
                });
            }
        }
        let mail = std::mem::take(&mut *locked(&self.tree.mail[self.thread]));
        for row in mail.iter().chain(&self.tree.quotas) {
            self.rows.insert(row);
        }
    }

    /// Notes work done on the proof, a share of which may go to new rows.
    pub fn earn(&mut self, work: u64) {
        self.hull_credit += (work / 100) as i64 * HULL_PERCENT;
        self.check_credit += (work / 100) as i64 * CHECK_PERCENT;
    }

    /// The numbers of the rows that follow from a verdict on `vector`.
    pub fn rows_against(&mut self, vector: &[usize], verdict: Verdict) -> Vec<usize> {
        match verdict {
            Verdict::Breaks(cuts) => cuts.iter().filter_map(|cut| self.row_of(cut)).collect(),
            Verdict::NeedsMore(spans) => self.publish(&[Arc::new(Row::above(
                &self.tree.levels.domains,
                vector,
                &spans,
            ))]),
            Verdict::Fits | Verdict::Undecided => Vec::new(),
        }
    }

    /// The numbers of new rows for a fractional point, as far as there is credit for them or the
    /// node is the root.
    pub fn fresh_rows(
        &mut self,
        point: &[(usize, f32)],
        at_root: bool,
        checker: &mut Checker,
    ) -> Vec<usize> {
        let domains = &self.tree.levels.domains;
        let mut numbers = Vec::new();
        if at_root || self.hull_credit > 0 {
            let rows = self.hull_rows(point);
            numbers = self.publish(&rows);
            let work = std::mem::take(&mut self.scratch.tables.work);
            self.hull_credit -= work as i64;
            checker.work += work;
        }
        if at_root || self.check_credit > 0 {
            let mut capacities = vec![0.0; domains.spans()];
            for &(column, share) in point {
                capacities[domains.span_of(column)] +=
                    f64::from(share) * domains.levels[column].capacity as f64;
            }
            let before = checker.work;
            numbers.extend(
                checker
                    .separate(&capacities)
                    .0
                    .iter()
                    .filter_map(|cut| self.row_of(cut)),
            );
            self.check_credit -= (checker.work - before) as i64;
        }
        numbers
    }

    fn row_of(&mut self, cut: &Cut) -> Option<usize> {
        Row::from_cut(&self.tree.levels.domains, cut).map(|row| self.rows.insert(&Arc::new(row)))
    }

    /// Stores rows here, and sends them to the other threads.
    fn publish(&mut self, rows: &[Arc<Row>]) -> Vec<usize> {
        for (_, mail) in self
            .tree
            .mail
            .iter()
            .enumerate()
            .filter(|&(thread, _)| thread != self.thread)
        {
            let mut mail = locked(mail);
            if mail.len() < STORED_ROWS {
                mail.extend_from_slice(rows);
            }
        }
        rows.iter().map(|row| self.rows.insert(row)).collect()
    }

    /// Hull rows that `point` violates, from the conditions that it meets least safely.
    fn hull_rows(&mut self, point: &[(usize, f32)]) -> Vec<Arc<Row>> {
        let domains = &self.tree.levels.domains;
        let mut shares = vec![Vec::new(); domains.spans()];
        point.iter().for_each(|&(column, share)| {
            shares[domains.span_of(column)].push((column, f64::from(share)))
        });
        shares
            .iter_mut()
            .for_each(|shares| shares.sort_by_key(|&(column, _)| column));
        if shares.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut ranked = self.margins.measure(&shares, &mut self.scratch.tables.work);
        let order = |a: &(f32, usize), b: &(f32, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if ranked.len() > MOST_TRIES {
            ranked.select_nth_unstable_by(MOST_TRIES, order);
            ranked.truncate(MOST_TRIES);
        }
        ranked.sort_unstable_by(order);

        let (mut rows, mut misses) = (Vec::new(), 0);
        for (_, number) in ranked {
            let knapsack = &self.knapsacks[number];
            let row = hull::separate(knapsack, domains, &shares, &mut self.scratch)
                .filter(|row| row.violated_by(point));
            misses = if row.is_some() { 0 } else { misses + 1 };
            rows.extend(row.map(Arc::new));
            if misses == HULL_MISSES
                || rows.len() == HULLS_AT_ONCE
                || self.search.whole.deadline.passed()
            {
                break;
            }
        }
        rows
    }
}
