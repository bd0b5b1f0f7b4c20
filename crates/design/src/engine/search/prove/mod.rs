//! The proof: branch and cut over the spans' levels, with flows left to the flow check.

mod bounder;
mod branching;
mod frontier;
mod hull;
mod knapsack;
mod prover;
mod relaxation;
mod rows;
mod separator;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use self::branching::History;
use self::frontier::Frontier;
pub(super) use self::prover::Prover;
use self::relaxation::{Costs, Node};
use self::rows::Row;
use super::domains::Domains;

use crate::engine::covers::gcd;
use crate::engine::task::Task;

/// Past these sizes a dense tableau is too slow to be of use.
const MAX_COLUMNS: usize = 12_000;
/// Of those that have a choice of levels.
const MAX_SPANS: usize = 130;

/// What the threads of one proof share.
pub(super) struct Proof {
    domains: Domains,
    costs: Costs,
    /// Every design's cost is a multiple of this.
    cost_step: u64,
    frontier: Frontier,
    root_is_split: AtomicBool,
    /// For each column, and each side of a split at it.
    history: Vec<[History; 2]>,
    /// For each thread, rows that the others have made.
    mail: Vec<Mutex<Vec<Arc<Row>>>>,
}

impl Proof {
    /// A proof over all designs that cost at most `cost`, unless their levels are too many.
    pub fn new(task: &Task, cost: u64) -> Option<Self> {
        let domains = Domains::complete(task, cost, MAX_COLUMNS)?;
        if domains.spans() == 0
            || (0..domains.spans())
                .filter(|&span| domains.columns(span).len() > 1)
                .count()
                > MAX_SPANS
        {
            return None;
        }

        Some(Self {
            costs: Costs::new(&domains, cost),
            cost_step: domains
                .levels
                .iter()
                .fold(0, |step, level| gcd(level.cost, step))
                .max(1),
            frontier: Frontier::new(Node::root(&domains), task.threads),
            mail: (0..task.threads).map(|_| Mutex::default()).collect(),
            root_is_split: AtomicBool::new(false),
            history: domains.levels.iter().map(|_| Default::default()).collect(),
            domains,
        })
    }

    pub fn levels_for_each_span(&self) -> usize {
        self.domains.levels.len() / self.domains.spans().max(1)
    }

    /// No design that has not been looked at costs less. Read it before the incumbent's cost, which
    /// only falls.
    pub fn bound(&self) -> u64 {
        ((self.frontier.bound() / self.cost_step as f64).ceil() as u64)
            .saturating_mul(self.cost_step)
    }
}
