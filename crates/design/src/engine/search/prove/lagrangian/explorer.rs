//! One thread's part of the Lagrangian tree. It takes the open node of least bound, raises that
//! bound, and splits the node once it stops rising.
//!
//! A node closes in two ways only: a certificate shows that it holds no design of interest, or it
//! holds one vector and that is settled.

use std::sync::Arc;

use super::Tree;
use super::ascent::{Ascent, Round, Workspace};
use super::branching::Split;
use super::frontier::Node;
use super::scope::{Model, Scope};
use super::snapshot::Snapshot;
use crate::Error;
use crate::engine::search::check::{Checker, Verdict};
use crate::engine::search::step::Step;
use crate::engine::search::{Search, locked};

/// The root is split once this many visits have together raised it by less than `ROOT_GAIN` cost
/// units. What it gains, every node gains.
const ROOT_WINDOW: usize = 5;
const ROOT_GAIN: f64 = 0.2;
/// Another node is split once a visit raises it by less than this, about what a split gains for
/// the same work.
const NODE_GAIN: f64 = 0.3;
/// A visit that loses this share of the bound has overshot, and later ones go slower by `BRAKE`.
const OVERSHOOT: f64 = 0.01;
const BRAKE: f32 = 0.7;
const LEAST_PACE: f32 = 0.1;

pub(in crate::engine::search::prove) struct Explorer<'a> {
    search: &'a Search<'a>,
    tree: &'a Tree,
    thread: usize,
    model: Model<'a>,
    space: Workspace,
}

impl Step for Explorer<'_> {
    /// Works on one open node, and says whether there was one.
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        let Some(node) = locked(&self.tree.frontier).take(self.thread) else {
            return Ok(false);
        };
        let left = if self.is_too_dear(node.bound) {
            Vec::new()
        } else if node.ranges.iter().all(|range| range.len() == 1) {
            self.settle_single(node, checker)?.into_iter().collect()
        } else {
            self.visit(node, checker)?
        };
        checker.work += 1000 + self.space.take_work();
        locked(&self.tree.frontier).give_back(self.thread, left);
        Ok(true)
    }
}

impl<'a> Explorer<'a> {
    pub fn new(search: &'a Search<'a>, tree: &'a Tree, thread: usize) -> Self {
        Self {
            search,
            tree,
            thread,
            model: Model::new(&search.whole, &tree.levels.domains, &tree.levels.quotas),
            space: Workspace::default(),
        }
    }

    fn is_too_dear(&self, bound: u64) -> bool {
        i128::from(bound) > self.tree.levels.cutoff(self.search)
    }

    /// Returns what is left of the node: itself, its children or nothing.
    fn visit(&mut self, mut node: Node, checker: &mut Checker) -> Result<Vec<Node>, Error> {
        let at_root = self.tree.is_at_root();
        if !at_root && node.start.is_none() {
            (node.start, node.estimate) = (self.tree.root.get().cloned(), 0.0);
        }
        let round = if at_root {
            Round::at_root(node.visits)
        } else {
            Round::REVISIT
        };
        let Some((raised, at_least)) = self.raise(&node, &round, checker) else {
            return Ok(Vec::new());
        };
        let gain = (raised.estimate - node.estimate) / self.model.cost_unit as f64;
        let node = Node {
            visits: node.visits + 1,
            ..raised
        };
        let rising = if at_root {
            self.root_is_rising(&node)
        } else {
            gain > NODE_GAIN
        };
        if rising || self.search.whole.deadline.passed() {
            return Ok(vec![node]);
        }
        if let Some(start) = &node.start {
            self.tree.root.get_or_init(|| Arc::clone(start));
        }
        let fractional = locked(&self.tree.pseudo_costs).choose(&node.ranges, &at_least);
        let split = match fractional {
            Some(split) => Some(split),
            None => self.split_whole(&node, &at_least, checker)?,
        };
        Ok(match split {
            Some(split) => self.children(&node, &split, checker),
            None => vec![Node { visits: 0, ..node }],
        })
    }

    fn root_is_rising(&self, root: &Node) -> bool {
        let mut bounds = locked(&self.tree.root_bounds);
        let best = bounds
            .last()
            .map_or(root.estimate, |best| best.max(root.estimate));
        bounds.push(best);
        let before = bounds.iter().rev().nth(ROOT_WINDOW);
        before.is_none_or(|before| best - before > ROOT_GAIN * self.model.cost_unit as f64)
    }

    /// The node after a round of the ascent, with its point's mix of levels. `None` if it closes.
    fn raise(
        &mut self,
        node: &Node,
        round: &Round,
        checker: &mut Checker,
    ) -> Option<(Node, Vec<f32>)> {
        let scope = Scope::new(
            &self.model,
            &node.ranges,
            node.start.as_deref().and_then(Snapshot::routes),
        )?;
        let mut ascent = Ascent::new(scope, node.start.as_deref(), &mut self.space);
        // With fixed working routes the flow check is cheap, and its cuts are narrow.
        if !self.model.instance.joint && node.start.is_some() && round.separates() {
            let usage = ascent.point.usage(&ascent.scope);
            let capacities = Vec::from_iter(usage.iter().map(|own| f64::from(own.capacity)));
            ascent.add_cuts(checker.separate(&capacities).0);
        }
        ascent.run(
            round,
            node.pace,
            &mut checker.random,
            self.search.whole.deadline,
        );
        let certificate = ascent.certify()?;
        let cutoff = u64::try_from(self.tree.levels.cutoff(self.search)).ok()?;
        if certificate.bound() > cutoff {
            return None;
        }
        let overshot = certificate.estimate() < (1.0 - OVERSHOOT) * node.estimate;
        let raised = Node {
            bound: node.bound.max(certificate.bound()),
            estimate: certificate.estimate(),
            ranges: certificate.narrow(&ascent.scope, cutoff),
            pace: if overshot {
                LEAST_PACE.max(BRAKE * node.pace)
            } else {
                node.pace
            },
            start: Some(Arc::new(ascent.snapshot(&certificate))),
            visits: 0,
        };
        Some((raised, ascent.point.at_least))
    }

    fn children(&mut self, node: &Node, split: &Split, checker: &mut Checker) -> Vec<Node> {
        let mut children = Vec::new();
        for side in 0..2 {
            let child = Node {
                ranges: split.child(&node.ranges, side),
                start: node.start.clone(),
                ..*node
            };
            let child = self
                .raise(&child, &Round::FIRST_LOOK, checker)
                .map(|(child, _)| child);
            let reached = child
                .as_ref()
                .map_or(self.search.incumbent.cost() as f64, |child| child.estimate);
            let gain = (reached - node.estimate) / self.model.cost_unit as f64;
            locked(&self.tree.pseudo_costs).learn(split, side, gain);
            children.extend(child);
        }
        children
    }

    /// Checks a whole point, which may be a better design, and splits beside it: on a span that
    /// lacks capacity, if there is one. `None` if no span has a choice.
    fn split_whole(
        &self,
        node: &Node,
        at_least: &[f32],
        checker: &mut Checker,
    ) -> Result<Option<Split>, Error> {
        let vector: Vec<usize> = (node.ranges.iter())
            .map(|range| {
                range
                    .clone()
                    .rfind(|&column| at_least[column as usize] > 0.5)
                    .unwrap_or(range.start) as usize
            })
            .collect();
        let lacking = match self.tree.levels.judge(self.search, &vector, 0, checker)? {
            Verdict::Breaks(cuts) => cuts
                .iter()
                .flat_map(|cut| &cut.terms)
                .map(|&(span, _)| span)
                .collect(),
            Verdict::NeedsMore(spans) => spans,
            Verdict::Fits | Verdict::Undecided => Vec::new(),
        };
        let can_rise = |&span: &usize| vector[span] + 1 < node.ranges[span].end as usize;
        let spans = lacking.into_iter().filter(can_rise).chain(0..vector.len());
        Ok(Split::beside(&vector, &node.ranges, spans))
    }

    /// Decides a node in which no span has a choice left. It comes back if its flow check must wait.
    fn settle_single(&self, node: Node, checker: &mut Checker) -> Result<Option<Node>, Error> {
        let vector: Vec<usize> = node
            .ranges
            .iter()
            .map(|range| range.start as usize)
            .collect();
        let verdict = self
            .tree
            .levels
            .judge(self.search, &vector, node.visits, checker)?;
        Ok(matches!(verdict, Verdict::Undecided).then(|| Node {
            bound: self.model.domains.cost(&vector),
            visits: node.visits + 1,
            start: None,
            ..node
        }))
    }
}
