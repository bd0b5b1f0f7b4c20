//! Branch and cut over the spans' levels, with flows left to the flow check.

mod bounder;
mod branching;
mod diver;
mod frontier;
mod hull;
mod knapsack;
mod margins;
mod relaxation;
mod rows;
mod separator;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use self::branching::History;
pub(super) use self::diver::Diver;
use self::frontier::Frontier;
use self::relaxation::{Costs, Node};
use self::rows::Row;
use super::Levels;
use super::quota::Quota;

/// Past these sizes a dense tableau is too slow to be of use.
const MAX_COLUMNS: usize = 12_000;
/// Of those that have a choice of levels.
const MAX_SPANS: usize = 130;

/// What the threads share.
pub(super) struct Tree {
    levels: Arc<Levels>,
    costs: Costs,
    /// The rows of the levels' quotas, which every thread keeps.
    quotas: Vec<Arc<Row>>,
    frontier: Frontier,
    root_is_split: AtomicBool,
    /// For each column, and each side of a split at it.
    history: Vec<[History; 2]>,
    /// For each thread, rows that the others have made.
    mail: Vec<Mutex<Vec<Arc<Row>>>>,
}

impl Tree {
    /// A tree over these levels, unless they are too many. Designs cost about `typical`.
    pub fn new(levels: &Arc<Levels>, typical: u64, threads: usize) -> Option<Self> {
        let domains = &levels.domains;
        let choosing = (0..domains.spans()).filter(|&span| domains.columns(span).len() > 1);
        let row = |quota: &Quota| {
            let gains = quota.counts.iter().map(|&counts| counts.into()).enumerate();
            Arc::new(Row::from_gains(domains, gains, quota.least as u128))
        };
        (domains.levels.len() <= MAX_COLUMNS && choosing.count() <= MAX_SPANS).then(|| Self {
            levels: Arc::clone(levels),
            costs: Costs::new(domains, typical),
            quotas: Vec::from_iter(levels.quotas.iter().map(row)),
            frontier: Frontier::new(Node::root(domains), threads),
            mail: (0..threads).map(|_| Mutex::default()).collect(),
            root_is_split: AtomicBool::new(false),
            history: domains.levels.iter().map(|_| Default::default()).collect(),
        })
    }

    /// No design that has not been looked at costs less.
    pub fn bound(&self) -> u64 {
        self.frontier.bound().ceil() as u64
    }
}
