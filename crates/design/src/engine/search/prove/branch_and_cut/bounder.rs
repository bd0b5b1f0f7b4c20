//! Raises one node's bound, and decides what becomes of the node.
//!
//! A node closes in two ways only: its safe bound passes the cutoff, or it holds one vector and
//! that is settled. Whatever else happens, trouble in the simplex included, it is split or put
//! aside.

use super::Tree;
use super::branching::{Branching, Split, any_split};
use super::relaxation::{Column, Node, Priced, Relaxation};
use super::separator::Separator;
use crate::Error;
use crate::engine::search::Search;
use crate::engine::search::check::{Checker, Verdict};
use crate::engine::tableau::Ended;

const MAX_PIVOTS: u64 = 2000;
/// The most times that one node is solved again with more rows or columns, before it is split as it
/// stands.
const MAX_ROUNDS: usize = 200;

/// How a node was reached, which sets the effort that it gets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Visit {
    Root {
        patience: u32,
    },
    /// It was the open node of least bound.
    Best {
        patience: u32,
    },
    /// In a dive below another.
    Below,
}

pub(super) enum Fate {
    Closed,
    Split(Split),
    /// It holds a single vector, whose flow check must wait.
    PutOff,
}

pub(super) struct Bounder<'a> {
    search: &'a Search<'a>,
    tree: &'a Tree,
    pub separator: Separator<'a>,
    pub branching: Branching<'a>,
    /// The columns that go into a new tableau.
    wanted: Vec<bool>,
}

impl<'a> Bounder<'a> {
    pub fn new(search: &'a Search<'a>, tree: &'a Tree, thread: usize) -> Self {
        let domains = &tree.levels.domains;
        let mut wanted = vec![false; domains.levels.len()];
        let loads = search.incumbent.flows().loads(search.whole.instance);
        for (span, load) in loads.totals().enumerate() {
            let (own, best) = (domains.columns(span), domains.column_for(span, load));
            wanted[best.saturating_sub(4).max(own.start)..own.end.min(best + 3)].fill(true);
        }
        Self {
            search,
            tree,
            separator: Separator::new(search, tree, thread),
            branching: Branching::new(tree),
            wanted,
        }
    }

    /// A little above the highest cost that is still of interest.
    pub fn cutoff(&self) -> f64 {
        self.tree.levels.cutoff(self.search) as f64 + 0.25
    }

    pub fn resume(&mut self, relaxation: &mut Relaxation, node: Node, work: &mut u64) {
        if let Some(numbers) = relaxation.resume(node, &mut self.separator.rows) {
            self.rebuild(relaxation, &numbers, work);
        }
    }

    fn rebuild(&self, node: &mut Relaxation, numbers: &[usize], work: &mut u64) {
        node.rebuild(&self.tree.levels.domains, &self.tree.costs, &self.wanted);
        node.add_rows(&self.separator.rows, numbers, work);
    }

    pub fn visit(
        &mut self,
        node: &mut Relaxation,
        visit: Visit,
        checker: &mut Checker,
    ) -> Result<Fate, Error> {
        let (tree, deadline) = (self.tree, self.search.whole.deadline);
        // Rounds of new rows, rounds of stored rows, and the stored rows to add in each.
        let (mut fresh_rounds, mut stored_rounds, at_once, patience) = match visit {
            Visit::Root { patience } => (2, 30, 15, patience),
            Visit::Best { patience } => (1, 30, 15, patience),
            Visit::Below => (0, 4, 7, 0),
        };
        let (mut vector, mut doubted) = (None, false);
        for _ in 0..MAX_ROUNDS {
            let cutoff = self.cutoff();
            let ended = node.solve(&tree.costs, cutoff, MAX_PIVOTS, &mut checker.work);
            let point = node.point();
            vector = (ended == Ended::Optimal)
                .then(|| self.whole(&point))
                .flatten();
            let rows = &mut self.separator.rows;
            if ended == Ended::Optimal
                && (stored_rounds > 0 || vector.is_some())
                && !deadline.passed()
            {
                stored_rounds -= 1;
                let violated = rows.most_violated(&point, at_once, &mut checker.work);
                if node.add_rows(rows, &violated, &mut checker.work) {
                    continue;
                }
            }
            node.tight_rows().for_each(|number| rows.touch(number));
            let priced = node.price(
                ended,
                tree,
                rows,
                cutoff,
                &mut self.wanted,
                &mut checker.work,
            );
            if priced == Priced::Pruned {
                return Ok(Fate::Closed);
            }
            // If the simplex claims more than its duals prove, it gets one fresh start.
            let troubled = priced == Priced::Open && ended != Ended::Optimal;
            if deadline.passed() || (troubled && std::mem::replace(&mut doubted, true)) {
                break;
            }
            if troubled || priced == Priced::Incomplete {
                self.rebuild(
                    node,
                    &node.tight_rows().collect::<Vec<_>>(),
                    &mut checker.work,
                );
                stored_rounds += 1;
                continue;
            }

            let mut numbers = if let Some(vector) = &vector {
                let verdict = self.tree.levels.judge(self.search, vector, 0, checker)?;
                self.separator.rows_against(vector, verdict)
            } else if fresh_rounds > 0 {
                (fresh_rounds, stored_rounds) = (fresh_rounds - 1, stored_rounds + 5);
                self.separator
                    .fresh_rows(&point, matches!(visit, Visit::Root { .. }), checker)
            } else {
                Vec::new()
            };
            if node.bound > self.cutoff() {
                return Ok(Fate::Closed);
            }
            numbers.retain(|&number| self.separator.rows.get(number).violated_by(&point));
            if !node.add_rows(&self.separator.rows, &numbers, &mut checker.work) {
                node.drop_loose_rows();
                match self
                    .branching
                    .choose(node, &point, tree, cutoff, &mut checker.work)
                {
                    Some(split) => return Ok(Fate::Split(split)),
                    None => break,
                }
            }
        }
        match any_split(node, &vector.unwrap_or_default(), &tree.levels.domains) {
            Some(split) => Ok(Fate::Split(split)),
            None => self.settle_single(node, patience, checker),
        }
    }

    /// Each span's column, if the point has just one for each.
    fn whole(&self, point: &[(usize, f32)]) -> Option<Vec<usize>> {
        let domains = &self.tree.levels.domains;
        let mut columns: Vec<usize> = (point.len() == domains.spans())
            .then(|| point.iter().map(|&(column, _)| column).collect())?;
        columns.sort_unstable();
        columns
            .iter()
            .enumerate()
            .all(|(span, &column)| domains.span_of(column) == span)
            .then_some(columns)
    }

    /// Decides a node in which no span has a choice left.
    fn settle_single(
        &mut self,
        node: &mut Relaxation,
        patience: u32,
        checker: &mut Checker,
    ) -> Result<Fate, Error> {
        let domains = &self.tree.levels.domains;
        let vector: Vec<usize> = (0..node.columns.len())
            .filter(|&column| node.columns[column] != Column::Out)
            .collect();
        if vector.len() < domains.spans() {
            return Ok(Fate::Closed);
        }
        node.bound = domains.cost(&vector) as f64;
        let verdict = self
            .tree
            .levels
            .judge(self.search, &vector, patience, checker)?;
        if matches!(verdict, Verdict::Undecided) {
            return Ok(Fate::PutOff);
        }
        self.separator.rows_against(&vector, verdict);
        Ok(Fate::Closed)
    }
}
