//! Bounds on how many spans are in use, as conditions on levels.

use spansweep_network::graph::Graph;

use crate::RestorationLevel;
use crate::engine::covers::Level;
use crate::engine::instance::Instance;
use crate::engine::search::domains::Domains;
use crate::engine::task::Task;

pub(super) const MOST_QUOTAS: usize = 3;

/// At least `least` spans take a column that counts.
pub(super) struct Quota {
    pub counts: Vec<bool>,
    pub least: usize,
}

impl Quota {
    /// Those that the levels of every design meet. Flows in levels that meet them make a design, which
    /// costs no more than the levels do.
    pub fn list(task: &Task, domains: &Domains) -> Vec<Self> {
        let quota = |least: usize, counts: &dyn Fn(usize, Level) -> bool| Self {
            counts: (domains.levels.iter().enumerate())
                .map(|(column, &level)| counts(domains.span_of(column), level))
                .collect(),
            least,
        };
        let is_empty = |span: usize, level: Level| level.capacity == 0 && task.is_eliminable(span);
        let is_in_use = |span: usize, level: Level| {
            !is_empty(span, level)
                || task
                    .holding_cost(span)
                    .is_some_and(|cost| cost <= level.cost)
        };
        let in_use = (task.count.max).map_or(0, |max| domains.spans().saturating_sub(max));
        let quotas: [Self; MOST_QUOTAS] = [
            quota(task.count.min, &is_empty),
            quota(in_use, &is_in_use),
            quota(in_a_forest(task.instance), &|_, level| level.capacity > 0),
        ];
        quotas.into_iter().filter(|own| own.least > 0).collect()
    }

    pub fn is_met_by(&self, columns: &[usize]) -> bool {
        columns
            .iter()
            .filter(|&&column| self.counts[column])
            .count()
            >= self.least
    }
}

/// The fewest spans that join the ends of every demand. It is left out where most spans are protected,
/// since cutsets then ask for more.
fn in_a_forest(instance: &Instance) -> usize {
    let unprotected = (instance.levels.iter()).filter(|&&level| level == RestorationLevel::NONE);
    if 2 * unprotected.count() <= instance.spans() {
        return 0;
    }
    let demands = Graph::new(
        instance.nodes,
        instance.demand_ends.iter().map(|&[a, b]| (a, b)),
    );
    instance.nodes
        - demands
            .components()
            .into_iter()
            .max()
            .map_or(0, |last| last + 1)
}
