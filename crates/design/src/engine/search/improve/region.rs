//! The spans that one window may change.
//!
//! A large network is better mended piece by piece. A run over all of it beats the best design only
//! if every part comes out well at once.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::engine::instance::Instance;
use crate::engine::search::Random;

/// Which spans meet.
pub(super) struct Adjacency<'a> {
    ends: &'a [[usize; 2]],
    at_node: Vec<Vec<usize>>,
}

impl<'a> Adjacency<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let mut at_node = vec![Vec::new(); instance.nodes];
        for (span, ends) in instance.ends.iter().enumerate() {
            ends.iter().for_each(|&node| at_node[node].push(span));
        }
        Self {
            ends: &instance.ends,
            at_node,
        }
    }

    /// The other spans that share a node with this one.
    pub fn beside(&self, span: usize) -> impl Iterator<Item = usize> {
        let at_ends = self.ends[span].iter().flat_map(|&node| &self.at_node[node]);
        at_ends.copied().filter(move |&other| other != span)
    }

    /// Up to `size` spans around `centre`, which comes first. They take one of two shapes.
    pub fn region(&self, centre: usize, size: usize, random: &mut Random) -> Vec<usize> {
        if random.random_bool(0.5) {
            self.nearest(centre, size, random)
        } else {
            self.among_nodes(centre, size, random)
        }
    }

    /// The spans nearest to `centre`. Those at one node come together, so it can change its role.
    fn nearest(&self, centre: usize, size: usize, random: &mut Random) -> Vec<usize> {
        let (mut spans, mut visited) = (vec![centre], 0);
        while visited < spans.len() && spans.len() < size {
            let before = spans.len();
            for other in self.beside(spans[visited]) {
                if !spans.contains(&other) {
                    spans.push(other);
                }
            }
            spans[before..].shuffle(random);
            visited += 1;
        }
        spans.truncate(size);
        spans
    }

    /// The spans between the nodes of a set that grows at random. They hold each other's detours,
    /// which in a dense network the nearest spans do not.
    fn among_nodes(&self, centre: usize, size: usize, random: &mut Random) -> Vec<usize> {
        let (mut nodes, mut spans) = (Vec::new(), vec![centre]);
        let mut frontier = self.ends[centre].to_vec();
        while spans.len() < size && !frontier.is_empty() {
            let next = if nodes.len() < 2 {
                0
            } else {
                random.random_range(0..frontier.len())
            };
            let node = frontier[next];
            frontier.retain(|&other| other != node);
            for &span in &self.at_node[node] {
                let other = self.ends[span][usize::from(self.ends[span][0] == node)];
                if !nodes.contains(&other) {
                    frontier.push(other);
                } else if span != centre {
                    spans.push(span);
                }
            }
            nodes.push(node);
        }
        spans.truncate(size);
        spans
    }
}
