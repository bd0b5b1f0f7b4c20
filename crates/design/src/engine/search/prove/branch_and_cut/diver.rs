//! One thread's part of branch and cut. It takes the open node of least bound, and searches a little way
//! below it.

use std::sync::atomic::Ordering;

use super::Tree;
use super::bounder::{Bounder, Fate, Visit};
use super::branching::Split;
use super::relaxation::{Node, Relaxation};
use crate::Error;
use crate::engine::search::Search;
use crate::engine::search::check::Checker;
use crate::engine::search::step::Step;

/// The work of one dive, after which the thread turns to the best node again.
const DIVE_WORK: u64 = 8_000_000;
/// The root gets more rows for as long as a visit raises its bound by this share.
const ROOT_GAIN: f64 = 5e-4;
/// While the open nodes hold less memory than this, they keep their tableaus.
const ROOMY_BYTES: usize = 100 << 20;
/// Past this, each dive goes on to its end, and so adds no open node.
const CROWDED_BYTES: usize = 250 << 20;

/// A node whose tableau is at hand.
struct Open {
    relaxation: Relaxation,
    /// The split and side that made it, and its parent's estimate.
    origin: Option<(Split, usize, f64)>,
}

pub(in crate::engine::search::prove) struct Diver<'a> {
    search: &'a Search<'a>,
    tree: &'a Tree,
    thread: usize,
    bounder: Bounder<'a>,
    /// Relaxations that are done with, kept for their memory.
    spare: Vec<Relaxation>,
}

impl Step for Diver<'_> {
    /// Works on one open node, and says whether there was one.
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        let frontier = &self.tree.frontier;
        let Some((node, open_bytes)) = frontier.take(self.thread, self.bounder.cutoff()) else {
            return Ok(false);
        };
        let before = checker.work;
        self.bounder.separator.catch_up(&mut checker.work);
        frontier.give_back(self.thread, self.dive(node, open_bytes, checker)?);
        self.bounder.separator.earn(checker.work - before);
        Ok(true)
    }
}

impl<'a> Diver<'a> {
    pub fn new(search: &'a Search<'a>, tree: &'a Tree, thread: usize) -> Self {
        Self {
            search,
            tree,
            thread,
            bounder: Bounder::new(search, tree, thread),
            spare: Vec::new(),
        }
    }

    /// The bound up to which a dive follows nodes. While the gap is wide, only the least bounds are
    /// worth raising. Once a proof is near, the order hardly matters, and going on is cheaper than
    /// putting nodes aside.
    fn horizon(&self, bound: f64) -> f64 {
        let cutoff = self.bounder.cutoff();
        let reach = if bound < 0.93 * cutoff { 0.05 } else { 0.7 };
        bound + reach * (cutoff - bound)
    }

    /// Searches depth first below `node`, and returns the nodes left open.
    fn dive(
        &mut self,
        node: Node,
        open_bytes: usize,
        checker: &mut Checker,
    ) -> Result<Vec<Node>, Error> {
        let (roomy, crowded) = (open_bytes < ROOMY_BYTES, open_bytes > CROWDED_BYTES);
        let (start_bound, patience) = (node.bound, node.patience);
        let (horizon, most_work) = if crowded {
            (f64::INFINITY, u64::MAX)
        } else {
            (self.horizon(start_bound), checker.work + DIVE_WORK)
        };
        let mut relaxation = self.spare.pop().unwrap_or_default();
        self.bounder
            .resume(&mut relaxation, node, &mut checker.work);

        let mut stack = vec![Open {
            relaxation,
            origin: None,
        }];
        let mut left = Vec::new();
        while let Some(Open {
            mut relaxation,
            origin,
        }) = stack.pop()
        {
            let visit = match origin {
                Some(_) => Visit::Below,
                None if self.tree.root_is_split.load(Ordering::Relaxed) => Visit::Best { patience },
                None => Visit::Root { patience },
            };
            let enough = checker.work > most_work
                || self.tree.frontier.starved()
                || self.search.whole.deadline.passed();
            let fate = if visit == Visit::Below && enough {
                None
            } else {
                Some(self.bounder.visit(&mut relaxation, visit, checker)?)
            };
            if let (Some((split, side, parent)), Some(fate)) = (origin, &fate) {
                let reached = if matches!(fate, Fate::Closed) {
                    self.bounder.cutoff()
                } else {
                    relaxation.estimate(&self.tree.costs)
                };
                self.bounder.branching.learn(&split, side, reached - parent);
            }
            let can_wait = match visit {
                Visit::Root { .. } => relaxation.bound > start_bound * (1.0 + ROOT_GAIN),
                Visit::Best { .. } => false,
                // A node that is nearly closed is finished here.
                Visit::Below => {
                    relaxation.bound > horizon && relaxation.bound < 0.98 * self.bounder.cutoff()
                }
            };
            let rows = &self.bounder.separator.rows;
            match fate {
                Some(Fate::Split(split)) if !can_wait => {
                    self.split(relaxation, split, &mut stack);
                    continue;
                }
                Some(Fate::Closed) => {}
                Some(Fate::PutOff) => left.push(relaxation.shelve(rows, patience + 1, roomy)),
                Some(Fate::Split(_)) | None => left.push(relaxation.shelve(rows, 0, roomy)),
            }
            self.spare.push(relaxation);
        }
        Ok(left)
    }

    /// Stacks a node's two children, the more promising on top.
    fn split(&mut self, relaxation: Relaxation, split: Split, stack: &mut Vec<Open>) {
        self.tree.root_is_split.store(true, Ordering::Relaxed);
        let estimate = relaxation.estimate(&self.tree.costs);
        let milder = self.bounder.branching.milder_side(&split);
        let mut other = self.spare.pop().unwrap_or_default();
        other.copy_from(&relaxation);
        for (mut relaxation, side) in [(other, 1 - milder), (relaxation, milder)] {
            relaxation.rule_out(split.ruled_out(&self.tree.levels.domains, side));
            stack.push(Open {
                relaxation,
                origin: Some((split, side, estimate)),
            });
        }
    }
}
