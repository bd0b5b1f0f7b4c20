//! The proof: branch and cut over the spans' levels, with flows left to the flow check.

mod branching;
mod frontier;
mod hull;
mod prover;
mod relaxation;
mod rows;
mod separator;

use std::sync::{Arc, Mutex};

use self::frontier::Frontier;
pub(super) use self::prover::Prover;
use self::relaxation::{Costs, Node};
use self::rows::Row;
use super::ladder::Ladder;
use super::locked;
use crate::covers::gcd;
use crate::task::Task;

/// Past these sizes a dense tableau is too slow to be of use.
const MAX_COLUMNS: usize = 12_000;
const MAX_SPANS: usize = 130;

/// What the threads of one proof share.
pub(super) struct Proof {
    ladder: Ladder,
    costs: Costs,
    /// Every design's cost is a multiple of this.
    cost_step: u64,
    frontier: Frontier,
    split_once: std::sync::atomic::AtomicBool,
    /// For each thread, rows that the others have made.
    mail: Vec<Mutex<Vec<Arc<Row>>>>,
}

impl Proof {
    /// A proof over all designs that cost at most `cost`, unless their levels are too many.
    pub fn new(task: &Task, cost: u64) -> Option<Self> {
        let ladder = Ladder::complete(
            task,
            cost,
            MAX_COLUMNS.min(super::tune("LEVELS", 1000.0) as usize * task.instance.spans()),
        )
        .filter(|ladder| ladder.spans() <= MAX_SPANS)?;

        Some(Self {
            costs: Costs::new(&ladder, cost),
            cost_step: ladder
                .levels
                .iter()
                .fold(0, |step, level| gcd(level.cost, step))
                .max(1),
            frontier: Frontier::new(Node::root(&ladder), task.threads),
            mail: (0..task.threads).map(|_| Mutex::default()).collect(),
            split_once: false.into(),
            ladder,
        })
    }

    pub fn levels_for_each_span(&self) -> usize {
        self.ladder.levels.len() / self.ladder.spans().max(1)
    }

    /// No design that has not been looked at costs less. Read it before the incumbent's cost, which only falls.
    pub fn bound(&self) -> u64 {
        ((self.frontier.bound() / self.cost_step as f64).ceil() as u64)
            .saturating_mul(self.cost_step)
    }

    fn post(&self, from: usize, rows: &[Arc<Row>]) {
        for (_, mail) in self
            .mail
            .iter()
            .enumerate()
            .filter(|&(thread, _)| thread != from)
        {
            locked(mail).extend_from_slice(rows);
        }
    }
}
