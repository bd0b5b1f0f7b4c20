//! The spans that one window may change.

use rand::RngExt;
use rand::seq::SliceRandom;
use spansweep_network::graph::Graph;

use crate::engine::search::Random;

/// Up to `size` spans around `centre`, which comes first. They take one of two shapes.
pub(super) fn region(graph: &Graph, centre: usize, size: usize, random: &mut Random) -> Vec<usize> {
    let mut spans = match random.random_bool(0.5) {
        true => nearest(graph, centre, size, random),
        false => among_nodes(graph, centre, size, random),
    };
    spans.truncate(size);
    spans
}

/// The spans nearest to `centre`. Those at one node come together, so it can change its role.
fn nearest(graph: &Graph, centre: usize, size: usize, random: &mut Random) -> Vec<usize> {
    let (mut spans, mut visited) = (vec![centre], 0);
    while visited < spans.len() && spans.len() < size {
        let (before, ends) = (spans.len(), graph.ends()[spans[visited]]);
        for (other, _) in ends.into_iter().flat_map(|node| graph.star(node)) {
            if !spans.contains(&other) {
                spans.push(other);
            }
        }
        spans[before..].shuffle(random);
        visited += 1;
    }
    spans
}

/// The spans between the nodes of a set that grows at random. They hold each other's detours,
/// which in a dense network the nearest spans do not.
fn among_nodes(graph: &Graph, centre: usize, size: usize, random: &mut Random) -> Vec<usize> {
    let (mut nodes, mut spans) = (Vec::new(), vec![centre]);
    let mut frontier = graph.ends()[centre].to_vec();
    while spans.len() < size && !frontier.is_empty() {
        let choice = if nodes.len() < 2 { 1 } else { frontier.len() };
        let node = frontier[random.random_range(0..choice)];
        frontier.retain(|&other| other != node);
        for (span, other) in graph.star(node) {
            if !nodes.contains(&other) {
                frontier.push(other);
            } else if span != centre {
                spans.push(span);
            }
        }
        nodes.push(node);
    }
    spans
}
