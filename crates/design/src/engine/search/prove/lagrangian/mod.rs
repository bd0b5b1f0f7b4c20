//! Branch and bound on a Lagrangian decomposition, whose work for a step grows in step with the
//! network.
//!
//! Each `block` is a small set of spans that must hold the working units across it through a
//! failure. It has its own copy of those spans' levels and of the demands' choices to cross, and is
//! solved whole. Multipliers price the difference between the copies and one shared `point`. So the
//! bound is that of a linear program with the convex hull of every block, transit and all.
//!
//! `ascent` looks for good multipliers in floating point. Only `certificate` proves anything.

mod ascent;
mod block;
mod books;
mod branching;
mod certificate;
mod cheapest;
mod condition;
mod explorer;
mod frontier;
mod items;
mod mix;
mod pieces;
mod point;
mod proximal;
mod routes;
mod scope;
mod separate;
mod snapshot;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock};

use self::branching::PseudoCosts;
pub(super) use self::explorer::Explorer;
use self::frontier::{Frontier, Node};
use self::snapshot::Snapshot;
use super::Levels;
use crate::engine::search::locked;

/// Each level's multipliers must be found apart, so the ascent is slow where a span typically stands
/// this many levels above its lowest. Buying by the unit is within a few percent there.
const HIGHEST_LEVEL: u64 = 10;

/// What the threads share.
pub(super) struct Tree {
    levels: Arc<Levels>,
    /// How many levels above its lowest a span stands, on average, in the first design.
    pub typical_level: u64,
    frontier: Mutex<Frontier>,
    pseudo_costs: Mutex<PseudoCosts>,
    /// The root's best bound after each visit.
    root_bounds: Mutex<Vec<f64>>,
    /// The root's multipliers, once it has stopped rising.
    root: OnceLock<Arc<Snapshot>>,
}

impl Tree {
    /// A tree over these levels, unless designs that cost about `typical` stand too high in them.
    pub fn new(levels: &Arc<Levels>, typical: u64, threads: usize) -> Option<Self> {
        let domains = &levels.domains;
        let lowest =
            (0..domains.spans()).map(|span| domains.levels[domains.columns(span).start].cost);
        let to_spend = typical.saturating_sub(lowest.sum());
        let typical_level = to_spend / scope::cost_unit(domains) / domains.spans() as u64;
        if typical_level >= HIGHEST_LEVEL {
            return None;
        }
        let root = Node {
            bound: 0,
            estimate: 0.0,
            ranges: scope::all_columns(&levels.domains),
            start: None,
            pace: ascent::PACE,
            visits: 0,
        };
        Some(Self {
            levels: Arc::clone(levels),
            typical_level,
            frontier: Mutex::new(Frontier::new(root, threads)),
            pseudo_costs: Mutex::new(PseudoCosts::new(levels.domains.levels.len())),
            root_bounds: Mutex::default(),
            root: OnceLock::new(),
        })
    }

    pub fn is_at_root(&self) -> bool {
        self.root.get().is_none()
    }

    /// No design that has not been looked at costs less.
    pub fn bound(&self) -> u64 {
        locked(&self.frontier).bound()
    }
}
