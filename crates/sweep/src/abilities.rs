//! What a worker must be able to do for a cell.
//!
//! Jobs have gained settings since [`FORMAT`](crate::FORMAT) last rose, and a worker of an earlier
//! release would pass over them without a word. So each worker declares those that it follows, and
//! gets only the cells that need no others.

use spansweep_design::Engine;
use spansweep_network::{DemandRounding, GraphKind, HopLimit, Span};

use crate::Plan;
use crate::plan::At;
use crate::source::failing_groups;

/// The ability to run users' engines, which a worker declares only if it is allowed to.
const ENGINES: &str = "engines";

/// The name by which a worker declares an ability, and whether a cell needs it.
type Ability = (&'static str, fn(&At) -> bool);

#[rustfmt::skip]
const ABILITIES: &[Ability] = &[
    ("seed", |at| at.options().settings.seed != 0),
    ("trace", |at| at.options().settings.trace),
    ("hop_limits=none", |at| [at.hops().rules.working, at.hops().rules.restoration].contains(&HopLimit::Unlimited)),
    ("graph", |at| at.generator().is_some_and(|own| own.graph != GraphKind::default())),
    ("nested", |at| at.generator().is_some_and(|own| own.nested)),
    ("installed+max_modules+keep_spans", |at| at.options().max_modules.is_some() || any_span(at, |span| span.existing().is_some())),
    ("demand_rounding", |at| at.generator().is_some_and(|own| own.demand_rounding != DemandRounding::default())),
    ("engine=heuristic", |at| at.options().settings.engine == Engine::Heuristic),
    ("length_limits", |at| !at.lengths().is_none()),
    ("route_budget=none", |at| at.hops().rules.ignores_budget),
    ("lists of engines or seeds or times", |at| at.plan.compares),
    (ENGINES, |at| at.options().own_engine.is_some()),
    ("risk_groups", |at| at.given().is_some_and(|own| !failing_groups(own).is_empty())),
    ("dual_levels", |at| at.options().has_pairs()),
    ("drop_spans", |at| any_span(at, |span| span.dropped)),
    ("min_eliminated+max_eliminated", |at| at.options().count(at.method()) != (0, None)),
    ("verdicts", |at| at.options().has_verdicts(at.method())),
];

fn any_span(at: &At, holds: fn(&Span) -> bool) -> bool {
    at.given().is_some_and(|own| own.spans().iter().any(holds))
}

/// A set of abilities: those that a worker has, or that a cell needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Abilities(u32);

impl Abilities {
    /// Those of a worker of this release.
    pub fn of_worker(runs_engines: bool) -> Self {
        Self::those(|&(name, _)| runs_engines || name != ENGINES)
    }

    /// Those in a list with commas between. Unknown names are passed over.
    pub fn declared(list: &str) -> Self {
        Self::those(|&(name, _)| list.split(',').any(|own| own == name))
    }

    /// Their names.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let held = (0..)
            .zip(ABILITIES)
            .filter(move |(bit, _)| self.0 >> bit & 1 == 1);
        held.map(|(_, &(name, _))| name)
    }

    /// Whether a worker with these can solve a cell with those needs.
    pub fn meet(self, needs: Self) -> bool {
        needs.0 & !self.0 == 0
    }

    /// Whether running users' engines is among them.
    pub fn has_engines(self) -> bool {
        self.meet(Self::declared(ENGINES))
    }

    /// Those among `needs` that these lack.
    pub fn lacking(self, needs: Self) -> Self {
        Self(needs.0 & !self.0)
    }

    fn those(holds: impl Fn(&Ability) -> bool) -> Self {
        let bits = (0..)
            .zip(ABILITIES)
            .map(|(bit, own)| u32::from(holds(own)) << bit);
        Self(bits.sum())
    }
}

impl Plan {
    /// What a worker must be able to do for a cell.
    #[doc(hidden)]
    pub fn needs(&self, cell: usize) -> Abilities {
        let at = self.at(cell);
        Abilities::those(|(_, is_needed)| is_needed(&at))
    }

    /// The different needs of the plan's cells.
    #[doc(hidden)]
    pub fn all_needs(&self) -> Vec<Abilities> {
        // The networks of one source have the same needs.
        let firsts = self
            .series()
            .map(|series| self.network_of(series.cells.start));
        let cells = firsts.flat_map(|network| self.cells_of(network));
        Vec::from_iter(std::collections::BTreeSet::from_iter(
            cells.map(|cell| self.needs(cell)),
        ))
    }
}
