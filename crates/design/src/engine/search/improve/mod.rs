//! Finding good designs. Nothing here proves anything.

pub(super) mod tighten;
mod walk;
mod windows;

use self::walk::Walk;
pub(super) use self::windows::Population;
use self::windows::Windows;
use super::Search;
use super::check::Checker;
use super::effort::Claim;
use crate::Error;
use crate::engine::instance::Instance;
use crate::engine::log::Part;

/// At this many spans, windows get as much work as the proof. With fewer, the proof soon finds the
/// best design by itself.
const EVEN_SPANS: f64 = 36.0;
/// A network with up to this many independent cycles is proved within seconds.
const FEW_CYCLES: usize = 12;
/// For each further cycle, the work in which windows settle on a joint design.
const WORK_TO_SETTLE: u64 = 300_000_000;
const WALK: f64 = 0.0;

/// A primal heuristic: a way to look for better designs, in short steps.
pub(super) trait Heuristic {
    fn name(&self) -> Part;

    /// Does a little work, counts it in `checker`, and offers what it finds to the incumbent.
    fn step(&mut self, checker: &mut Checker) -> Result<(), Error>;
}

/// The heuristics that serve this search, each with its claim on the thread's work.
pub(super) fn heuristics<'a>(
    search: &'a Search<'a>,
    thread: usize,
) -> Vec<(Box<dyn Heuristic + 'a>, Claim)> {
    let instance = search.task.instance;
    let share = (instance.spans() as f64 / EVEN_SPANS).powi(3).min(1.0);
    let further_cycles = (instance.spans() + 1).saturating_sub(instance.nodes + FEW_CYCLES);
    let head_start = if instance.joint {
        WORK_TO_SETTLE * further_cycles as u64
    } else {
        0
    };
    let mut all: Vec<(Box<dyn Heuristic>, _)> = vec![(
        Box::new(Windows::new(search, thread)),
        Claim::for_designs(share, head_start),
    )];
    if WALK > 0.0 {
        all.push((
            Box::new(Walk::new(search)),
            Claim::for_designs(share * WALK, 0),
        ));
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
