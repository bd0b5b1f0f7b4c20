//! What an engine is asked for.

use crate::Prices;
use crate::deadline::Deadline;
use crate::engine::count::Count;
use crate::engine::covers::{Covers, Level};
use crate::engine::flows::{Flows, Loads};
use crate::engine::instance::Instance;
use crate::engine::log::{Log, Part};
use crate::engine::tuning::Tuning;

/// What is minimised.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Equation 1: the weighted spare capacity.
    Spare,
    /// Equation 4: the cost.
    Cost,
    /// The cost, with a module or installed units on every span.
    CostKeepingAll,
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub instance: &'a Instance,
    pub prices: &'a Prices,
    pub covers: &'a [Covers],
    pub goal: Goal,
    pub count: Count,
    /// A span that must be in use, though the problem does not say so.
    pub held: Option<usize>,
    /// The span near which a start is likely to be poor, where it is good elsewhere.
    pub focus: Option<usize>,
    pub deadline: Deadline,
    /// The relative gap that is good enough.
    pub gap: f64,
    /// Given one, all that is asked is whether some design has at most this value.
    pub target: Option<u64>,
    pub threads: usize,
    /// Whether to seek the range of eliminated spans over all optimal designs.
    pub ties: bool,
    /// Whether that goes on to which spans they keep, and which they drop.
    pub ties_by_span: bool,
    /// Whether to stop after a fixed, modest amount of work, as when the design is only to
    /// show which spans lack room.
    pub brief: bool,
    /// Whether any of the search's work goes to the proof.
    pub proves: bool,
    pub seed: u64,
    pub tuning: Tuning,
    pub log: &'a Log,
}

/// The value of flows that pass some span's limit, or leave too few spans empty. Any design is better.
const NO_DESIGN: u64 = u64::MAX;

/// Takes any better flows, and a bound. An engine calls it a few times a second even with no news,
/// so that a report which had to wait goes out.
pub(crate) type Progress<'a> = &'a mut dyn FnMut(Option<&Flows>, u64);

impl Task<'_> {
    pub fn value(&self, flows: &Flows) -> u64 {
        self.value_of(&flows.loads(self.instance))
    }

    /// Whether the flows keep to every span's limit.
    pub fn fits(&self, flows: &Flows) -> bool {
        self.overloaded(&flows.loads(self.instance))
            .next()
            .is_none()
    }

    /// Whether they make a design.
    pub fn admits(&self, flows: &Flows) -> bool {
        self.value(flows) != NO_DESIGN
    }

    /// Flows near these that leave as many spans empty as a design must, if they can be had without a search.
    pub fn thinned(&self, flows: &Flows) -> Option<Flows> {
        let thinned = flows.thinned(
            self.instance,
            (self.eliminable(), self.count.min),
            self.deadline,
        );
        thinned.filter(|flows| self.admits(flows))
    }

    /// Tells the log of flows that `part` found.
    pub fn note(&self, part: Part, flows: &Flows) {
        let loads = flows.loads(self.instance);
        let value = self.value_of(&loads);
        if value != NO_DESIGN {
            self.log
                .design(part, value, self.eliminated(loads.totals()));
        }
    }

    /// Whether a design may do without the span.
    pub fn is_eliminable(&self, span: usize) -> bool {
        !self.prices.spans()[span].kept && self.held != Some(span)
    }

    pub fn eliminable(&self) -> Vec<usize> {
        self.empty(std::iter::repeat_n(0, self.instance.spans()))
    }

    /// Those such spans that these loads or capacities leave empty.
    pub fn empty(&self, loads: impl Iterator<Item = u64>) -> Vec<usize> {
        let spans = loads
            .enumerate()
            .filter(|&(span, load)| load == 0 && self.is_eliminable(span));
        spans.map(|(span, _)| span).collect()
    }

    /// How many of them a design eliminates.
    pub fn eliminated(&self, loads: impl Iterator<Item = u64>) -> usize {
        let empty = self.empty(loads).len();
        empty - self.count.excess(empty)
    }

    /// What it costs to hold a span in use that carries nothing, unless it can have no capacity.
    pub fn holding_cost(&self, span: usize) -> Option<u64> {
        self.covers[span].holding_cost()
    }

    /// The spans that a design with these loads holds in use to meet the count, each after its cost.
    /// `None` if the count cannot be met.
    pub fn held_for_count(&self, loads: &Loads) -> Option<Vec<(u64, usize)>> {
        match self.count.is_bounded() {
            true => (self.count).held(&self.empty(loads.totals()), |span| self.holding_cost(span)),
            false => Some(Vec::new()),
        }
    }

    /// The spans that cannot carry their loads.
    pub fn overloaded(&self, loads: &Loads) -> impl Iterator<Item = usize> {
        let spans = loads.totals().zip(self.covers).enumerate();
        spans.filter_map(|(span, (load, covers))| (load > covers.limit()).then_some(span))
    }

    pub fn value_of(&self, loads: &Loads) -> u64 {
        if self.overloaded(loads).next().is_some() {
            return NO_DESIGN;
        }
        match self.goal {
            Goal::Spare => loads
                .spare
                .iter()
                .zip(self.prices.spare_weights())
                .map(|(spare, weight)| spare * weight)
                .sum(),
            Goal::Cost | Goal::CostKeepingAll => {
                self.held_for_count(loads).map_or(NO_DESIGN, |held| {
                    self.cost_of_loads(loads) + held.iter().map(|own| own.0).sum::<u64>()
                })
            }
        }
    }

    /// The cost before any span is held for the count.
    pub fn cost_of_loads(&self, loads: &Loads) -> u64 {
        let spans = loads.totals().enumerate();
        spans.map(|(span, load)| self.cost(span, load)).sum()
    }

    /// Whether the span must be in use, even if it carries nothing. Installed units are enough for one
    /// that is kept.
    pub fn must_open(&self, span: usize) -> bool {
        let prices = &self.prices.spans()[span];
        let is_kept = prices.kept || self.goal == Goal::CostKeepingAll;
        (is_kept && prices.installed == 0) || (self.held == Some(span) && !is_kept)
    }

    fn cost(&self, span: usize, load: u64) -> u64 {
        match load == 0 && self.must_open(span) {
            true => self.holding_cost(span).unwrap_or(0),
            false => self.covers[span].cost(load),
        }
    }

    /// Whether it matters for the count if the span is in use, and that is open.
    fn is_counted(&self, span: usize) -> bool {
        self.count.is_bounded() && self.is_eliminable(span) && self.covers[span].usable()
    }

    /// The capacity of the span's lowest level, beside those of `empty_levels`.
    fn floor(&self, span: usize) -> u64 {
        let has_own = self.must_open(span) || self.is_counted(span);
        self.instance.forced[span].max(has_own.into())
    }

    /// The span's levels that hold nothing, where its covers do not tell them apart: that of an eliminated
    /// span, and that of an idle module, where that saves the price of a channel.
    fn empty_levels(&self, span: usize) -> impl DoubleEndedIterator<Item = Level> {
        let (is_counted, must_open) = (self.is_counted(span), self.must_open(span));
        let may_idle = must_open || (is_counted && self.count.max.is_some());
        let saves = |&cost: &u64| cost < self.covers[span].cost(1) && (must_open || cost > 0);
        let idle = may_idle.then(|| self.holding_cost(span).filter(saves));
        let idle = idle.flatten().map(|cost| Level { capacity: 0, cost });
        let can_be_empty = self.instance.forced[span] == 0;
        (is_counted.then_some(Level::CLOSED).into_iter().chain(idle)).filter(move |_| can_be_empty)
    }

    /// The span's lowest level that holds `load`.
    pub fn level_for(&self, span: usize, load: u64) -> Level {
        let empty = (load == 0).then(|| self.empty_levels(span).next());
        empty.flatten().unwrap_or_else(|| {
            self.covers[span].level_for(load.max(self.floor(span)), self.instance.ceiling[span])
        })
    }

    /// The capacities of the lowest levels that hold each span's load.
    pub fn capacities(&self, loads: impl Iterator<Item = u64>) -> Vec<u64> {
        let levels = loads
            .enumerate()
            .map(|(span, load)| self.level_for(span, load));
        levels.map(|level| level.capacity).collect()
    }

    pub fn level_above(&self, span: usize, level: Level) -> Option<Level> {
        if level.capacity == 0 && self.is_counted(span) {
            let idle = self.empty_levels(span).find(|own| own.cost > level.cost);
            return idle.or_else(|| Some(self.level_for(span, 1)));
        }
        self.covers[span].level_above(level, self.instance.ceiling[span])
    }

    pub fn level_below(&self, span: usize, level: Level) -> Option<Level> {
        let is_lower = |own: &Level| level.capacity > 0 || own.cost < level.cost;
        let lower = self.covers[span].level_below(level, self.floor(span));
        lower.or_else(|| self.empty_levels(span).rfind(is_lower))
    }

    /// Whether `bound` is near enough to `value` to stop.
    pub fn settled(&self, value: u64, bound: u64) -> bool {
        match self.target {
            Some(target) => value <= target || bound > target,
            None => value.saturating_sub(bound) as f64 <= self.gap * value as f64,
        }
    }

    /// A bound that takes no solving, for when time allows no better.
    pub fn plain_bound(&self) -> u64 {
        let instance = self.instance;
        if self.goal == Goal::Spare {
            let weights: Vec<u64> = self.prices.spare_weights().collect();
            let lightest = |failed: usize| {
                let weight = |route| instance.restoration.length(route, &weights);
                instance
                    .restoration
                    .group(failed)
                    .map(weight)
                    .min()
                    .unwrap_or(0)
                    * instance.levels[failed].of(instance.forced[failed])
            };
            return (0..instance.spans()).map(lightest).max().unwrap_or(0);
        }
        let forced: u64 = (0..instance.spans())
            .map(|span| self.cost(span, instance.forced[span]))
            .sum();
        let prices: Vec<f64> = self
            .covers
            .iter()
            .map(|covers| covers.unit_price())
            .collect();
        let spans = self.prices.spans().iter().zip(&prices);
        let free: f64 = spans
            .map(|(span, price)| span.installed as f64 * price)
            .sum();
        let free = (free * (1.0 + 1e-9)).ceil() as u64;
        forced.max(self.working_bound(&prices).saturating_sub(free))
    }

    /// The least that working units can cost at these prices for a unit on each span.
    fn working_bound(&self, prices: &[f64]) -> u64 {
        // Lengths are whole parts of the dearest price, rounded down.
        let part = prices.iter().copied().fold(1e-200, f64::max) / 1e15;
        let lengths = Vec::from_iter(prices.iter().map(|price| (price / part) as u128));
        let mut total = 0.0;
        let add = |demand: usize, parts: u128, _: &[u32]| {
            total += self.instance.units[demand] as f64 * parts as f64 * part;
        };
        self.instance.cheapest_working(|span| lengths[span], add);
        (total * (1.0 - 1e-9)).ceil() as u64
    }

    /// The cheaper of two designs, the first if they tie.
    pub fn better(&self, first: Flows, second: Option<Flows>) -> Flows {
        second
            .filter(|second| self.value(second) < self.value(&first))
            .unwrap_or(first)
    }
}

#[cfg(test)]
impl<'a> Task<'a> {
    /// The least cost, on one thread and with no deadline.
    pub fn plain(
        instance: &'a Instance,
        prices: &'a Prices,
        covers: &'a [Covers],
        log: &'a Log,
    ) -> Self {
        Self {
            instance,
            prices,
            covers,
            goal: Goal::Cost,
            count: Count::default(),
            held: None,
            focus: None,
            target: None,
            ties_by_span: false,
            deadline: Deadline::after(std::time::Duration::MAX),
            gap: 0.0,
            threads: 1,
            ties: false,
            brief: false,
            proves: true,
            seed: 0,
            tuning: Tuning::default(),
            log,
        }
    }
}
