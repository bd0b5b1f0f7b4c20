//! A bound on the count of eliminated spans, as a condition on levels.

use crate::engine::covers::Level;
use crate::engine::search::domains::Domains;
use crate::engine::task::Task;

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
        let quotas = [quota(task.count.min, &is_empty), quota(in_use, &is_in_use)];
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
