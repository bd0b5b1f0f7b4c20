//! Finding good designs. Nothing here proves anything.

pub(super) mod anneal;
mod region;
pub(super) mod tighten;
pub(super) mod walk;

use crate::engine::instance::Instance;

/// For each span, the others that share a node with it.
fn neighbours(instance: &Instance) -> Vec<Vec<usize>> {
    let mut at_node = vec![Vec::new(); instance.nodes];
    for (span, ends) in instance.ends.iter().enumerate() {
        ends.iter().for_each(|&node| at_node[node].push(span));
    }
    let beside = |span: usize| {
        instance.ends[span]
            .iter()
            .flat_map(|&node| &at_node[node])
            .copied()
            .filter(|&other| other != span)
            .collect()
    };
    (0..instance.spans()).map(beside).collect()
}
