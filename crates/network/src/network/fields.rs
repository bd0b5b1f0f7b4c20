//! Every field of the types that stored results are keyed by.
//!
//! Another crate cannot match a `#[non_exhaustive]` type in full, so its hash would pass over a new
//! field in silence. Here each pattern names every field. Add a new field to the tuple too, and the
//! compiler leads to each key that must weigh it. None of this is part of the library's interface.

use super::{Demand, ListedModule, Network, Node, RiskGroup, Span};
use crate::{DemandRounding, Generator, GraphKind, HopLimit, LengthLimit, RouteRules, Traffic};

impl Network {
    #[doc(hidden)]
    #[allow(clippy::type_complexity, reason = "it is the list of fields")]
    pub fn fields(&self) -> (&str, &[Node], &[Span], &[Demand], bool, &[RiskGroup]) {
        let Self {
            name,
            nodes,
            spans,
            demands,
            geographic,
            risk_groups,
        } = self;
        (name, nodes, spans, demands, *geographic, risk_groups)
    }
}

impl Node {
    #[doc(hidden)]
    pub fn fields(&self) -> (&str, Option<[f64; 2]>) {
        let Self { name, position } = self;
        (name, *position)
    }
}

impl Span {
    #[doc(hidden)]
    pub fn fields(&self) -> (usize, usize, f64, bool, &[ListedModule], f64, bool) {
        let Self {
            source,
            target,
            length,
            protected,
            modules,
            setup_cost,
            // `existing` has these three.
            installed: _,
            max_modules: _,
            kept: _,
            dropped,
            // These three change no design.
            link_ids: _,
            cuts_per_year: _,
            repair_hours: _,
        } = self;
        (
            *source,
            *target,
            *length,
            *protected,
            modules,
            *setup_cost,
            *dropped,
        )
    }

    /// The rest of its fields, unless they all have their defaults.
    #[doc(hidden)]
    pub fn existing(&self) -> Option<(u64, Option<u32>, bool)> {
        Some((self.installed, self.max_modules, self.kept)).filter(|&all| all != (0, None, false))
    }
}

impl RiskGroup {
    #[doc(hidden)]
    pub fn fields(&self) -> (&str, &[usize], [Option<f64>; 2]) {
        let Self {
            name,
            spans,
            cuts_per_year,
            repair_hours,
        } = self;
        (name, spans, [*cuts_per_year, *repair_hours])
    }
}

impl ListedModule {
    #[doc(hidden)]
    pub fn fields(&self) -> (f64, f64) {
        let Self { capacity, cost } = *self;
        (capacity, cost)
    }
}

impl Demand {
    #[doc(hidden)]
    pub fn fields(&self) -> (usize, usize, u64) {
        let Self {
            source,
            target,
            units,
        } = *self;
        (source, target, units)
    }
}

impl Generator {
    #[doc(hidden)]
    pub fn fields(&self) -> (usize, f64, u64, Traffic, GraphKind, bool, DemandRounding) {
        let Self {
            nodes,
            degree,
            seed,
            traffic,
            graph,
            nested,
            demand_rounding,
        } = *self;
        (nodes, degree, seed, traffic, graph, nested, demand_rounding)
    }
}

impl RouteRules {
    #[doc(hidden)]
    pub fn fields(&self) -> (HopLimit, HopLimit, usize) {
        let Self {
            working,
            restoration,
            budget,
            ignores_budget: _,
            working_length: _,
            restoration_length: _,
        } = *self;
        (working, restoration, budget)
    }

    /// The rest of its fields, unless they all have their defaults.
    #[doc(hidden)]
    pub fn further(&self) -> Option<(bool, LengthLimit, LengthLimit)> {
        let all = (
            self.ignores_budget,
            self.working_length,
            self.restoration_length,
        );
        (all != Default::default()).then_some(all)
    }
}
