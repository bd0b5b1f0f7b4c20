//! The open nodes of the proof, shared by every thread. The least of their bounds is the bound of
//! the whole search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::atomic::{self, AtomicUsize};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use super::relaxation::Node;
use crate::engine::search::locked;

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(super) struct Frontier {
    state: Mutex<State>,
    changed: Condvar,
    waiting: AtomicUsize,
}

struct State {
    open: BinaryHeap<Node>,
    /// The memory that the open nodes hold.
    bytes: usize,
    /// The bound of the node that each thread is working below.
    taken: Vec<Option<f64>>,
}

impl Frontier {
    pub fn new(root: Node, threads: usize) -> Self {
        let state = State {
            bytes: root.bytes(),
            open: BinaryHeap::from([root]),
            taken: vec![None; threads],
        };
        Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            waiting: AtomicUsize::new(0),
        }
    }

    /// The open node of least bound, with the memory that the others hold. While other threads hold
    /// all nodes, it waits a moment.
    pub fn take(&self, thread: usize, cutoff: f64) -> Option<(Node, usize)> {
        let mut state = locked(&self.state);
        if state.open.is_empty() && state.taken.iter().any(Option::is_some) {
            self.waiting.fetch_add(1, atomic::Ordering::Relaxed);
            state = self
                .changed
                .wait_timeout(state, Duration::from_millis(2))
                .unwrap_or_else(|poisoned| poisoned.into_inner())
                .0;
            self.waiting.fetch_sub(1, atomic::Ordering::Relaxed);
        }
        let node = state.open.pop()?;
        if node.bound > cutoff {
            state.open.clear();
            state.bytes = 0;
            return None;
        }
        state.taken[thread] = Some(node.bound);
        state.bytes -= node.bytes();
        Some((node, state.bytes))
    }

    /// Replaces the node that a thread took by what is left of it.
    pub fn give_back(&self, thread: usize, nodes: Vec<Node>) {
        let mut state = locked(&self.state);
        state.bytes += nodes.iter().map(Node::bytes).sum::<usize>();
        state.open.extend(nodes);
        state.taken[thread] = None;
        self.changed.notify_all();
    }

    /// Whether a thread is waiting for a node.
    pub fn starved(&self) -> bool {
        self.waiting.load(atomic::Ordering::Relaxed) > 0
    }

    /// No design that is still to be looked at costs less. Infinite when none is left.
    pub fn bound(&self) -> f64 {
        let state = locked(&self.state);
        state
            .taken
            .iter()
            .flatten()
            .copied()
            .chain(state.open.peek().map(|node| node.bound))
            .fold(f64::INFINITY, f64::min)
    }
}
