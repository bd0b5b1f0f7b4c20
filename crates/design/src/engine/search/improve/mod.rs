//! Finding good designs. Nothing here proves anything.

mod anneal;
mod region;
pub(super) mod tighten;
mod walk;

use self::anneal::Anneal;
use self::walk::Walk;
use super::Search;
use super::check::Checker;
use crate::Error;
use crate::engine::instance::Instance;
use crate::engine::log::Part;

/// Past this size a flow check takes too long for annealing to be of use.
const LARGEST_CHECK: usize = 60_000;
/// At this many spans, annealing gets as much work as the proof. With fewer, the proof soon finds
/// the best design by itself.
const EVEN_SPANS: f64 = 36.0;

/// A primal heuristic: a way to look for better designs, in short steps.
pub(super) trait Heuristic {
    fn name(&self) -> Part;

    /// Does a little work, counts it in `checker`, and offers what it finds to the incumbent.
    fn step(&mut self, checker: &mut Checker) -> Result<(), Error>;
}

/// The heuristics that serve this search, each with its share of the work. The proof's share is 1.
pub(super) fn heuristics<'a>(search: &'a Search<'a>) -> Vec<(Box<dyn Heuristic + 'a>, f64)> {
    let instance = search.task.instance;
    let size = (instance.spans() as f64 / EVEN_SPANS).powi(3);
    let anneals = !instance.joint || instance.size() <= LARGEST_CHECK;
    // A joint design gains far more from annealing than from the walk, where both are possible.
    let (most_walk, most_anneal) = if instance.joint && anneals {
        (0.3, 2.0)
    } else {
        (2.0, 1.0)
    };
    let mut all: Vec<(Box<dyn Heuristic>, f64)> = Vec::new();
    all.push((Box::new(Walk::new(search)), (0.15 * size).min(most_walk)));
    if anneals {
        all.push((Box::new(Anneal::new(search)), size.min(most_anneal)));
    }
    all
}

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
