//! Spans in series: those whose joint failure parts the network.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;

/// A class for each span, which two spans share exactly when they form a cut. A bridge has none.
///
/// Each span outside a spanning forest closes one cycle. A span on none of these cycles is a
/// bridge, and two other spans form a cut exactly when they lie on the same ones.
pub(super) fn classes(nodes: usize, spans: &[[usize; 2]]) -> Vec<Option<usize>> {
    let mut forest = UnionFind::new(nodes);
    let (tree, closers): (Vec<usize>, Vec<usize>) =
        (0..spans.len()).partition(|&span| forest.union(spans[span][0], spans[span][1]));
    let none = vec![0_u64; closers.len().div_ceil(64)];
    // For each node, the cycles that leave the subtree gathered into it so far.
    let mut leaving = vec![none.clone(); nodes];
    let mut cycles_of = vec![none.clone(); spans.len()];
    for (cycle, &span) in closers.iter().enumerate() {
        let (word, bit) = (cycle / 64, 1 << (cycle % 64));
        (spans[span].iter()).for_each(|&node| leaving[node][word] ^= bit);
        cycles_of[span][word] = bit;
    }
    // Peel leaves off the forest. The XOR of a leaf's spans is its only span.
    let (mut degree, mut own) = (vec![0_usize; nodes], vec![0; nodes]);
    for span in tree {
        for node in spans[span] {
            degree[node] += 1;
            own[node] ^= span;
        }
    }
    for mut leaf in 0..nodes {
        while degree[leaf] == 1 {
            let span = own[leaf];
            let parent = spans[span][0] ^ spans[span][1] ^ leaf;
            cycles_of[span] = std::mem::take(&mut leaving[leaf]);
            (leaving[parent].iter_mut().zip(&cycles_of[span]))
                .for_each(|(word, other)| *word ^= other);
            (degree[leaf], degree[parent]) = (0, degree[parent] - 1);
            own[parent] ^= span;
            leaf = parent;
        }
    }
    let mut firsts = HashMap::new();
    let class = |(span, cycles)| (cycles != none).then(|| *firsts.entry(cycles).or_insert(span));
    cycles_of.into_iter().enumerate().map(class).collect()
}

/// The number of pairs of spans whose joint failure parts two nodes that were connected.
pub(super) fn cut_pairs(nodes: usize, spans: &[[usize; 2]]) -> u64 {
    let mut classes = Vec::from_iter(classes(nodes, spans).into_iter().flatten());
    classes.sort_unstable();
    let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as u64;
    let in_series = classes.chunk_by(|a, b| a == b).map(|own| pairs(own.len()));
    pairs(spans.len()) - pairs(classes.len()) + in_series.sum::<u64>()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn cut_pairs_equal_trying_every_pair() {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        for case in 0..300 {
            // Every 30th graph has more than 64 cycles, and so more than one word of them.
            let (nodes, density) = if case % 30 == 0 {
                (60, 0.075)
            } else {
                (random.random_range(2..10), 0.4)
            };
            let pairs = (0..nodes).flat_map(|a| (0..a).map(move |b| [a, b]));
            let spans: Vec<_> = pairs.filter(|_| random.random_bool(density)).collect();
            let joins_without = |failed: &[usize]| {
                let mut parts = UnionFind::new(nodes);
                (0..spans.len())
                    .filter(|j| !failed.contains(j) && parts.union(spans[*j][0], spans[*j][1]))
                    .count()
            };
            let whole = joins_without(&[]);
            let failures = (0..spans.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
            let expected = failures
                .filter(|failed| joins_without(failed) < whole)
                .count();
            assert_eq!(cut_pairs(nodes, &spans), expected as u64, "{spans:?}");
        }
    }
}
