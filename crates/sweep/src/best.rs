//! The best that the cells of one problem know between them.

use crate::{JobKey, Record};

/// The best verified design of a problem, and the best bound of our own engines. Amounts are on the
/// scale of its [`Prices`](spansweep_design::Prices).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Best {
    /// The cell that has the design.
    pub holder: Option<JobKey>,
    /// What the method minimises, in that design.
    pub objective: Option<u64>,
    /// That design's cost.
    pub cost: Option<u64>,
    /// No design has a smaller objective.
    pub lower_bound: Option<u64>,
}

impl Best {
    /// What one cell knows.
    pub(crate) fn of(key: JobKey, record: &Record) -> Self {
        Self {
            holder: record.design.as_ref().map(|_| key),
            objective: record.objective,
            cost: record.design.as_ref().map(|design| design.cost),
            lower_bound: record.proved_bound(),
        }
    }

    /// A design is verified and a bound is not, so a bound above the best design is left out.
    pub(crate) fn among(known: &[Self]) -> Self {
        let designs = known.iter().filter(|own| own.objective.is_some());
        let best = designs
            .min_by_key(|own| (own.objective, own.cost))
            .copied()
            .unwrap_or_default();
        let bounds = known.iter().filter_map(|own| own.lower_bound);
        Self {
            lower_bound: bounds
                .filter(|&bound| best.objective.is_none_or(|own| bound <= own))
                .max(),
            ..best
        }
    }
}
