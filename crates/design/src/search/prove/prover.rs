//! One thread's part of the proof. It takes the open node of least bound, and searches a little way below it.

use std::sync::Arc;

use super::Proof;
use super::branching::{Branching, Split, any_split};
use super::relaxation::{Column, Node, Priced, Relaxation};
use super::rows::{Row, Rows};
use super::separator::Separator;
use crate::Error;
use crate::search::check::{Checker, Verdict};
use crate::search::tableau::Ended;
use crate::search::{Search, Timer, count, locked, tune};

const MAX_PIVOTS: u64 = 2000;
/// The most times that one node is solved again with more rows or columns, before it is split as it stands.
const MAX_ROUNDS: usize = 200;

/// A node whose tableau is at hand.
struct Step {
    relaxation: Relaxation,
    /// The split and side that made it, and its parent's estimate.
    origin: Option<(Split, usize, f64)>,
}

enum Outcome {
    Closed,
    Split(Split),
    /// A single vector whose flow check must wait.
    PutOff,
}

pub(crate) struct Prover<'a> {
    search: &'a Search<'a>,
    proof: &'a Proof,
    thread: usize,
    rows: Rows,
    separator: Separator<'a>,
    branching: Branching,
    /// The columns that go into a new tableau.
    wanted: Vec<bool>,
    spare: Vec<Relaxation>,
    /// The work spent in all, on hull rows, and on cuts for fractional points.
    spent: [u64; 3],
    at_root: bool,
    roomy: bool,
    knobs: [f64; 8],
}

impl<'a> Prover<'a> {
    pub fn new(search: &'a Search<'a>, proof: &'a Proof, thread: usize) -> Self {
        let ladder = &proof.ladder;
        let mut wanted = vec![false; ladder.levels.len()];
        for (span, load) in search
            .incumbent
            .flows()
            .loads(search.task.instance)
            .totals()
            .enumerate()
        {
            let (own, best) = (ladder.columns(span), ladder.column_for(span, load));
            wanted[best.saturating_sub(4).max(own.start)..own.end.min(best + 3)].fill(true);
        }
        Self {
            search,
            proof,
            thread,
            rows: Rows::new(ladder.levels.len()),
            separator: Separator::new(search, ladder),
            branching: Branching::new(ladder),
            wanted,
            spare: Vec::new(),
            spent: [0; 3],
            at_root: false,
            roomy: true,
            knobs: [
                tune("HULL_SHARE", 0.25),
                tune("LP_SHARE", 0.1),
                tune("DELTA", 0.3),
                tune("DIVE", 8e6),
                tune("ADD", 5.0),
                tune("ROWS", 2000.0),
                tune("ROOT_GAIN", 3e-4),
                tune("ROUNDS", 10.0),
            ],
        }
    }

    /// The highest cost that is still of interest, with half a unit to spare.
    fn cutoff(&self) -> f64 {
        let best = self.search.incumbent.cost() as f64;
        (if self.search.task.ties {
            best
        } else {
            best - self.proof.cost_step as f64
        }) + 0.25
    }

    /// Works on one open node, and says whether there was one.
    pub fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        let Some((node, open)) = self.proof.frontier.take(self.thread, self.cutoff()) else {
            return Ok(false);
        };
        let _t = Timer::new("dive");
        let before = checker.work;
        self.rows.prune(self.knobs[5] as usize, &mut checker.work);
        self.separator
            .take_new_cuts(&mut self.rows, &mut checker.work);
        for row in std::mem::take(&mut *locked(&self.proof.mail[self.thread])) {
            self.rows.insert(&row);
        }
        let left = self.dive(node, open, checker)?;
        self.proof.frontier.give_back(self.thread, left);
        self.spent[0] += checker.work - before;
        Ok(true)
    }

    /// Searches depth first below `node` while the bounds stay near its own, and returns the nodes left open.
    fn dive(&mut self, node: Node, open: usize, checker: &mut Checker) -> Result<Vec<Node>, Error> {
        let (ladder, costs) = (&self.proof.ladder, &self.proof.costs);
        let started = checker.work;
        let mut relaxation = self.spare.pop().unwrap_or_default();
        let (start_bound, patience) = (node.bound, node.patience);
        if let Some(numbers) = relaxation.resume(node, &mut self.rows) {
            self.rebuild(&mut relaxation, &numbers, &mut checker.work);
        }
        self.roomy = open < tune("ROOM", 100e6) as usize;
        self.at_root = !self
            .proof
            .split_once
            .load(std::sync::atomic::Ordering::Relaxed);

        let crowded = open > 250_000_000;
        let horizon = if crowded {
            f64::INFINITY
        } else {
            start_bound + self.knobs[2] * (self.cutoff() - start_bound)
        };
        let mut stack = vec![Step {
            relaxation,
            origin: None,
        }];
        let mut left = Vec::new();
        while let Some(mut step) = stack.pop() {
            let first = step.origin.is_none();
            let tired = checker.work - started > self.knobs[3] as u64 && !crowded;
            if !first
                && (tired || self.proof.frontier.starved() || self.search.task.deadline.passed())
            {
                left.push(self.shelve(step.relaxation, 0));
                continue;
            }
            count("nodes", 1);
            let outcome = self.bound(
                &mut step.relaxation,
                first,
                if first { patience } else { 0 },
                checker,
            )?;
            if let Some((split, side, parent)) = step.origin {
                let reached = if matches!(outcome, Outcome::Closed) {
                    self.cutoff()
                } else {
                    step.relaxation.estimate(costs)
                };
                self.branching.learn(&split, side, reached - parent);
            }
            match outcome {
                Outcome::Closed => self.spare.push(step.relaxation),
                Outcome::PutOff => left.push(self.shelve(step.relaxation, patience + 1)),
                Outcome::Split(_)
                    if self.at_root
                        && step.relaxation.bound > start_bound * (1.0 + self.knobs[6]) =>
                {
                    left.push(self.shelve(step.relaxation, 0))
                }
                Outcome::Split(_)
                    if !first
                        && step.relaxation.bound > horizon
                        && step.relaxation.bound < self.cutoff() * 0.98 =>
                {
                    left.push(self.shelve(step.relaxation, 0))
                }
                Outcome::Split(split) => {
                    if self.at_root && std::env::var("TRACE").is_ok() {
                        eprintln!(
                            "root bound {:.1} rows {} columns {} wanted {} work {}",
                            step.relaxation.bound,
                            self.rows.len(),
                            ladder.levels.len(),
                            self.wanted.iter().filter(|w| **w).count(),
                            self.spent[0] / 1_000_000
                        );
                    }
                    self.at_root = false;
                    self.proof
                        .split_once
                        .store(true, std::sync::atomic::Ordering::Relaxed);
                    let (estimate, milder) = (
                        step.relaxation.estimate(costs),
                        self.branching.milder_side(&split),
                    );
                    let mut other = self.spare.pop().unwrap_or_default();
                    other.copy_from(&step.relaxation);
                    for (mut relaxation, side) in [(other, 1 - milder), (step.relaxation, milder)] {
                        relaxation.rule_out(split.ruled_out(ladder, side));
                        stack.push(Step {
                            relaxation,
                            origin: Some((split, side, estimate)),
                        });
                    }
                }
            }
        }
        Ok(left)
    }

    fn shelve(&mut self, mut relaxation: Relaxation, patience: u32) -> Node {
        let node = relaxation.shelve(&self.rows, patience, self.roomy);
        self.spare.push(relaxation);
        node
    }

    fn rebuild(&self, relaxation: &mut Relaxation, rows: &[usize], work: &mut u64) {
        count("rebuilds", 1);
        relaxation.rebuild(&self.proof.ladder, &self.proof.costs, &self.wanted);
        rows.iter()
            .for_each(|&number| relaxation.add_row(&self.rows, number, work));
    }

    /// Raises a node's bound as far as is worth while, and decides what becomes of it.
    fn bound(
        &mut self,
        node: &mut Relaxation,
        first: bool,
        patience: u32,
        checker: &mut Checker,
    ) -> Result<Outcome, Error> {
        let (ladder, costs) = (&self.proof.ladder, &self.proof.costs);
        let mut fresh_rounds = if self.at_root { 2 } else { usize::from(first) };
        let mut known_rounds = if first { 30 } else { self.knobs[7] as usize };
        let (mut whole, mut rebuilt) = (Vec::new(), false);
        for _ in 0..MAX_ROUNDS {
            let cutoff = self.cutoff();
            let ended = node.solve(costs, cutoff, MAX_PIVOTS, &mut checker.work);
            let point = node.point();
            let is_whole = ended == Ended::Optimal && point.len() == ladder.spans();
            if ended == Ended::Optimal && (known_rounds > 0 || is_whole) {
                known_rounds = known_rounds.saturating_sub(1);
                let violated = self.rows.most_violated(
                    &point,
                    self.knobs[4] as usize * if first { 3 } else { 1 },
                    &mut checker.work,
                );
                if self.add_rows(node, &violated, &mut checker.work)
                    && !self.search.task.deadline.passed()
                {
                    continue;
                }
            }
            node.tight_rows().for_each(|number| self.rows.touch(number));
            match node.price(
                ended,
                ladder,
                costs,
                &self.rows,
                cutoff,
                &mut self.wanted,
                &mut checker.work,
            ) {
                Priced::Pruned => return Ok(Outcome::Closed),
                _ if self.search.task.deadline.passed() => break,
                Priced::Incomplete => {
                    let rows: Vec<usize> = node.tight_rows().collect();
                    self.rebuild(node, &rows, &mut checker.work);
                    known_rounds += 1;
                    continue;
                }
                Priced::Open if ended != Ended::Optimal => {
                    count("confused", 1);
                    let rows: Vec<usize> = node.tight_rows().collect();
                    self.rebuild(node, &rows, &mut checker.work);
                    if std::mem::replace(&mut rebuilt, true) {
                        break;
                    }
                    continue;
                }
                Priced::Open => {}
            }
            let new_rows = if is_whole {
                whole = point.iter().map(|&(column, _)| column).collect();
                whole.sort_unstable();
                if whole
                    .iter()
                    .enumerate()
                    .any(|(span, &column)| ladder.span_of(column) != span)
                {
                    whole.clear();
                    break;
                }
                let verdict = self.judge(&whole, 0, checker)?;
                if node.bound > self.cutoff() {
                    return Ok(Outcome::Closed);
                }
                self.rows_against(&whole, verdict)
            } else if fresh_rounds > 0 {
                fresh_rounds -= 1;
                known_rounds += 5;
                self.fresh_rows(&point, checker)?
            } else {
                Vec::new()
            };
            let violated: Vec<usize> = new_rows
                .into_iter()
                .filter(|&number| self.rows.get(number).violated_by(&point))
                .collect();
            if self.add_rows(node, &violated, &mut checker.work) {
                continue;
            }
            node.drop_loose_rows();
            let _t = Timer::new("branch");
            match self
                .branching
                .choose(node, &point, ladder, costs, cutoff, &mut checker.work)
            {
                Some(split) => return Ok(Outcome::Split(split)),
                None => break,
            }
        }
        count("no lead", 1);
        match any_split(node, &whole, ladder) {
            Some(split) => Ok(Outcome::Split(split)),
            None => self.settle_single(node, patience, checker),
        }
    }

    fn add_rows(&mut self, node: &mut Relaxation, numbers: &[usize], work: &mut u64) -> bool {
        if !numbers.is_empty() {
            node.drop_loose_rows();
        }
        numbers
            .iter()
            .for_each(|&number| node.add_row(&self.rows, number, work));
        !numbers.is_empty()
    }

    /// Decides a node that holds at most one vector.
    fn settle_single(
        &mut self,
        node: &mut Relaxation,
        patience: u32,
        checker: &mut Checker,
    ) -> Result<Outcome, Error> {
        let ladder = &self.proof.ladder;
        let vector: Vec<usize> = (0..node.columns.len())
            .filter(|&column| node.columns[column] != Column::Out)
            .collect();
        if vector.len() < ladder.spans() {
            return Ok(Outcome::Closed);
        }
        node.bound = ladder.cost(&vector) as f64;
        Ok(match self.judge(&vector, patience, checker)? {
            Verdict::Undecided => Outcome::PutOff,
            verdict => {
                self.rows_against(&vector, verdict);
                Outcome::Closed
            }
        })
    }

    /// The flow check of one vector. One that could not change the result counts as fitting, since it needs no row.
    fn judge(
        &self,
        vector: &[usize],
        patience: u32,
        checker: &mut Checker,
    ) -> Result<Verdict, Error> {
        let (ladder, search) = (&self.proof.ladder, self.search);
        let capacities = ladder.capacities(vector);
        count("judge", 1);
        if search
            .incumbent
            .wants(&search.task, ladder.cost(vector), &capacities)
        {
            checker.check(&capacities, patience)
        } else {
            let faults = checker.known_faults(&capacities);
            Ok(if faults.is_empty() {
                Verdict::Fits
            } else {
                Verdict::Breaks(faults)
            })
        }
    }

    fn rows_against(&mut self, vector: &[usize], verdict: Verdict) -> Vec<usize> {
        match verdict {
            Verdict::Breaks(cuts) => cuts
                .iter()
                .filter_map(|cut| self.separator.row_of(cut, &mut self.rows))
                .collect(),
            Verdict::NeedsMore(spans) => {
                self.publish(&[Arc::new(Row::above(&self.proof.ladder, vector, &spans))])
            }
            Verdict::Fits | Verdict::Undecided => Vec::new(),
        }
    }

    fn publish(&mut self, rows: &[Arc<Row>]) -> Vec<usize> {
        self.proof.post(self.thread, rows);
        rows.iter().map(|row| self.rows.insert(row)).collect()
    }

    /// New rows for a fractional point, from hulls and from the flow check, each within its share of the work.
    fn fresh_rows(
        &mut self,
        point: &[(usize, f32)],
        checker: &mut Checker,
    ) -> Result<Vec<usize>, Error> {
        let ladder = &self.proof.ladder;
        let mut numbers = Vec::new();
        if self.at_root || (self.spent[1] as f64) < self.knobs[0] * self.spent[0] as f64 {
            let before = checker.work;
            let rows = self.separator.hull_rows(point, &mut checker.work);
            count("hull rows", rows.len() as u64);
            numbers = self.publish(&rows);
            self.spent[1] += checker.work - before;
        }
        if self.at_root || (self.spent[2] as f64) < self.knobs[1] * self.spent[0] as f64 {
            let before = checker.work;
            let mut capacities = vec![0.0; ladder.spans()];
            point.iter().for_each(|&(column, share)| {
                capacities[ladder.span_of(column)] +=
                    f64::from(share) * ladder.levels[column].capacity as f64
            });
            numbers.extend(
                checker
                    .separate(&capacities)
                    .0
                    .iter()
                    .filter_map(|cut| self.separator.row_of(cut, &mut self.rows)),
            );
            self.spent[2] += checker.work - before;
        }
        Ok(numbers)
    }
}
