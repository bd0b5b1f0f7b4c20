//! The part of the network that one visit may change.

use std::collections::VecDeque;
use std::ops::Range;

use rand::RngExt;
use rand::seq::{SliceRandom, index};

use crate::engine::instance::Instance;
use crate::engine::search::Random;

/// A partition is the most even of so many.
const DRAWS: usize = 4;

/// Some neighbouring nodes, and the spans between them.
pub(super) struct Region {
    /// From the centre outwards.
    pub nodes: Vec<usize>,
    pub spans: Vec<usize>,
    /// For each node of the network, its position in `nodes`.
    pub places: Vec<Option<usize>>,
}

impl Region {
    /// Up to so many regions that share no node, and are of about one size.
    pub fn partition(instance: &Instance, count: usize, random: &mut Random) -> Vec<Self> {
        let largest = |regions: &Vec<Self>| regions.iter().map(|region| region.spans.len()).max();
        let drawn = (0..DRAWS).map(|_| Self::grow(instance, count, random));
        drawn.min_by_key(largest).unwrap_or_default()
    }

    /// About so many spans around one. They take another shape each time.
    pub fn around(instance: &Instance, span: usize, size: usize, random: &mut Random) -> Self {
        let (mut region, mut frontier) = (Self::empty(instance), instance.ends[span].to_vec());
        while region.spans.len() < size && !frontier.is_empty() {
            let choice = if region.nodes.len() < 2 {
                1
            } else {
                frontier.len().div_ceil(2)
            };
            let node = frontier.remove(random.random_range(0..choice));
            if region.places[node].is_none() {
                region.take(instance, node);
                frontier.extend(instance.graph.star(node).map(|hop| hop.1));
            }
        }
        region
    }

    fn empty(instance: &Instance) -> Self {
        Self {
            nodes: Vec::new(),
            spans: Vec::new(),
            places: vec![None; instance.nodes],
        }
    }

    /// The regions grow in turn from nodes drawn at random.
    fn grow(instance: &Instance, count: usize, random: &mut Random) -> Vec<Self> {
        let new = |centre: usize| (Self::empty(instance), VecDeque::from([centre]));
        let centres = index::sample(random, instance.nodes, count.min(instance.nodes));
        let (mut regions, mut is_taken) = (
            Vec::from_iter(centres.into_iter().map(new)),
            vec![false; instance.nodes],
        );
        while regions.iter().any(|own| !own.1.is_empty()) {
            for (region, frontier) in &mut regions {
                let Some(node) =
                    std::iter::from_fn(|| frontier.pop_front()).find(|&node| !is_taken[node])
                else {
                    continue;
                };
                is_taken[node] = true;
                region.take(instance, node);
                let mut neighbours = Vec::from_iter(instance.graph.star(node).map(|hop| hop.1));
                neighbours.shuffle(random);
                frontier.extend(neighbours);
            }
        }
        // The other pieces of a network that is not connected.
        for node in (0..instance.nodes).filter(|&node| !is_taken[node]) {
            regions[0].0.take(instance, node);
        }
        regions.into_iter().map(|own| own.0).collect()
    }

    fn take(&mut self, instance: &Instance, node: usize) {
        let inner = instance
            .graph
            .star(node)
            .filter(|&(_, other)| self.places[other].is_some());
        self.spans.extend(inner.map(|(span, _)| span));
        self.places[node] = Some(self.nodes.len());
        self.nodes.push(node);
    }

    pub fn has_span(&self, instance: &Instance, span: u32) -> bool {
        (instance.ends[span as usize].iter()).all(|&node| self.places[node].is_some())
    }

    /// A route's *leg*: its hops from the first node that it meets here to the last, and those two nodes.
    /// Any path between them within the region can take its place, and the route stays simple.
    pub fn leg(
        &self,
        instance: &Instance,
        demand: usize,
        route: &[u32],
    ) -> Option<(Range<usize>, [usize; 2])> {
        let mut node = instance.demand_ends[demand][0];
        let onward = |&span: &u32| {
            node = instance.ends[span as usize].iter().sum::<usize>() - node;
            node
        };
        let nodes = [instance.demand_ends[demand][0]]
            .into_iter()
            .chain(route.iter().map(onward));
        let mut met = nodes
            .enumerate()
            .filter(|&(_, node)| self.places[node].is_some());
        let (first, last) = (met.next()?, met.last()?);
        Some((first.0..last.0, [first.1, last.1]))
    }
}
