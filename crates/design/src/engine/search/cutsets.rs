//! The sets of spans that split the network, and the demand that must cross each.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use super::crossings::{Counter, Crossings};
use super::cut::Cut;
use super::problems::Whole;
use crate::engine::instance::Instance;

/// Enough for every cutset of 13 nodes.
const MAX_SIDES: usize = 4096;
/// Looking at one side takes a pass over the nodes, the spans, and the routes across a few spans.
/// This bounds those steps in all.
const MAX_STEPS: usize = 20_000_000;

/// When any of these spans is cut, the others and its own unprotected share still carry `demand`.
/// That counts each demand's fewest crossings over its routes, so transit that has no way around is
/// in it.
pub(crate) struct Cutset {
    pub spans: Vec<usize>,
    pub demand: u64,
}

impl Cutset {
    /// The narrowest cutsets with both sides connected; the others follow from those. Sides grow
    /// node by node.
    pub(super) fn list(whole: &Whole) -> Vec<Self> {
        let instance = whole.instance;
        let mut neighbours = vec![Vec::new(); instance.nodes];
        for &[a, b] in &instance.ends {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let mut seen = HashSet::new();
        let mut queue: BinaryHeap<_> = (0..instance.nodes)
            .map(|node| Reverse((0, vec![node as u32])))
            .collect();
        let mut steps = 0;
        let (crossings, mut counter) = (Crossings::new(instance), Counter::default());
        let mut cutsets = Vec::new();
        let mut listed = HashSet::new();
        for _ in 0..MAX_SIDES {
            let Some(Reverse((_, side))) = queue.pop().filter(|_| steps < MAX_STEPS) else {
                break;
            };
            let mut inside = vec![false; instance.nodes];
            side.iter().for_each(|&node| inside[node as usize] = true);
            let crosses = |&[a, b]: &[usize; 2]| inside[a] != inside[b];
            let spans: Vec<usize> = (0..instance.spans())
                .filter(|&span| crosses(&instance.ends[span]))
                .collect();
            for &span in &spans {
                let [a, b] = instance.ends[span];
                let next = if inside[a] { b } else { a };
                let mut larger = side.clone();
                larger.insert(
                    side.partition_point(|&node| (node as usize) < next),
                    next as u32,
                );
                if larger.len() * 2 <= instance.nodes && seen.insert(larger.clone()) {
                    let closed = neighbours[next]
                        .iter()
                        .filter(|&&node| inside[node])
                        .count();
                    queue.push(Reverse((
                        spans.len() + neighbours[next].len() - 2 * closed,
                        larger,
                    )));
                }
            }
            let routes: usize = spans
                .iter()
                .map(|&span| crossings.of_span[span].len())
                .sum();
            steps += 8 * (instance.nodes + routes) + instance.spans();
            if instance.unlisted.working {
                steps += instance.units.len();
            }
            if rest_is_connected(&neighbours, inside.clone()) && listed.insert(spans.clone()) {
                let mut demand = spans.iter().map(|&span| instance.forced[span]).sum();
                demand += instance.unlisted_across(&inside);
                let own = spans.iter().copied();
                counter.visit(&crossings, &crossings.routes, own, |other, fewest, _| {
                    demand += fewest as u64 * crossings.units[other];
                });
                cutsets.extend((demand > 0).then_some(Self { spans, demand }));
            }
        }
        cutsets
    }

    /// Up to `most` inequalities that `capacities` break, each for the span of a cutset whose
    /// failure takes away most.
    pub fn broken(
        cutsets: &[Self],
        instance: &Instance,
        capacities: &[u64],
        most: usize,
    ) -> Vec<Cut> {
        let losses: Vec<u64> = instance
            .levels
            .iter()
            .zip(capacities)
            .map(|(level, &capacity)| level.of(capacity))
            .collect();
        let is_broken = |cutset: &&Self| {
            let (total, loss) = cutset.spans.iter().fold((0, 0), |(total, loss), &span| {
                (total + capacities[span], losses[span].max(loss))
            });
            total < cutset.demand + loss
        };
        let cut = |cutset: &Self| {
            let failed = cutset
                .spans
                .iter()
                .copied()
                .max_by_key(|&span| losses[span]);
            let (lost, whole) = failed.map_or((0, 1), |span| instance.levels[span].fraction());
            let weight = |span: usize| whole - if Some(span) == failed { lost } else { 0 };
            Cut::new(
                cutset.spans.iter().map(|&span| (span, weight(span))),
                u128::from(cutset.demand) * u128::from(whole),
            )
        };
        cutsets
            .iter()
            .filter(is_broken)
            .take(most)
            .map(cut)
            .collect()
    }
}

fn rest_is_connected(neighbours: &[Vec<usize>], mut reached: Vec<bool>) -> bool {
    let mut stack: Vec<usize> = reached
        .iter()
        .position(|&inside| !inside)
        .into_iter()
        .collect();
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            stack.extend(&neighbours[node]);
        }
    }
    reached.into_iter().all(|reached| reached)
}
