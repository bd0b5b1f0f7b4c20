//! What an engine is asked for, and what it gives back.

use crate::Prices;
use crate::deadline::Deadline;
use crate::engine::covers::{Covers, Level};
use crate::engine::flows::{Flows, Loads};
use crate::engine::instance::Instance;
use crate::engine::log::{Log, Part};
use crate::engine::ties::Ties;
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
    pub deadline: Deadline,
    /// The relative gap that is good enough.
    pub gap: f64,
    pub threads: usize,
    /// Whether to seek the range of eliminated spans over all optimal designs.
    pub ties: bool,
    /// Whether to stop after a fixed, modest amount of work, as when the design is only to
    /// show which spans lack room.
    pub brief: bool,
    /// Whether any of the search's work goes to the proof.
    pub proves: bool,
    pub seed: u64,
    pub tuning: Tuning,
    pub log: &'a Log,
}

#[derive(Default)]
pub(crate) struct Found {
    pub flows: Option<Flows>,
    /// No flows have a smaller value.
    pub bound: u64,
    /// Whether the bound has not been worked out again in whole numbers.
    pub rests_on_highs: bool,
    pub timed_out: bool,
    /// Present if every design that ties with the flows has been looked at.
    pub range: Option<Ties>,
}

/// The value of flows that pass some span's limit. Any valid flows are better.
const OVERLOADED: u64 = u64::MAX;

/// Takes any better flows, and a bound. An engine calls it a few times a second even with no news,
/// so that a report which had to wait goes out.
pub(crate) type Progress<'a> = &'a mut dyn FnMut(Option<&Flows>, u64);

impl Task<'_> {
    pub fn value(&self, flows: &Flows) -> u64 {
        self.value_of(&flows.loads(self.instance))
    }

    /// Whether the flows keep to every span's limit.
    pub fn fits(&self, flows: &Flows) -> bool {
        self.value(flows) != OVERLOADED
    }

    /// Tells the log of flows that `part` found.
    pub fn note(&self, part: Part, flows: &Flows) {
        let loads = flows.loads(self.instance);
        let value = self.value_of(&loads);
        if value != OVERLOADED {
            self.log
                .design(part, value, self.eliminated(loads.totals()));
        }
    }

    /// The spans that these loads or capacities leave empty, and that need not be kept.
    pub fn eliminated(&self, loads: impl Iterator<Item = u64>) -> usize {
        let spans = loads.zip(self.prices.spans());
        spans
            .filter(|&(load, span)| load == 0 && !span.kept)
            .count()
    }

    /// The spans that cannot carry their loads.
    pub fn overloaded(&self, loads: &Loads) -> impl Iterator<Item = usize> {
        let spans = loads.totals().zip(self.covers).enumerate();
        spans.filter_map(|(span, (load, covers))| (load > covers.limit()).then_some(span))
    }

    pub fn value_of(&self, loads: &Loads) -> u64 {
        if self.overloaded(loads).next().is_some() {
            return OVERLOADED;
        }
        match self.goal {
            Goal::Spare => loads
                .spare
                .iter()
                .zip(self.prices.spare_weights())
                .map(|(spare, weight)| spare * weight)
                .sum(),
            Goal::Cost | Goal::CostKeepingAll => loads
                .totals()
                .enumerate()
                .map(|(span, load)| self.cost(span, load))
                .sum(),
        }
    }

    /// Whether the span must have a new module, even if it carries nothing.
    pub fn needs_module(&self, span: usize) -> bool {
        let prices = &self.prices.spans()[span];
        (prices.kept || self.goal == Goal::CostKeepingAll) && prices.installed == 0
    }

    fn cost(&self, span: usize, load: u64) -> u64 {
        let covers = &self.covers[span];
        if load == 0 && self.needs_module(span) {
            covers.idle_cost()
        } else {
            covers.cost(load)
        }
    }

    /// The capacity that a span has in every design.
    fn floor(&self, span: usize) -> u64 {
        self.instance.forced[span].max(u64::from(self.needs_module(span)))
    }

    /// The level of a kept span that carries nothing, where that saves the price of a channel.
    fn idle_level(&self, span: usize) -> Option<Level> {
        let (covers, is_kept) = (&self.covers[span], self.needs_module(span));
        (is_kept && self.instance.forced[span] == 0 && covers.idle_cost() < covers.cost(1)).then(
            || Level {
                capacity: 0,
                cost: covers.idle_cost(),
            },
        )
    }

    /// The span's lowest level that holds `load`.
    pub fn level_for(&self, span: usize, load: u64) -> Level {
        let idle = (load == 0).then(|| self.idle_level(span)).flatten();
        idle.unwrap_or_else(|| {
            self.covers[span].level_for(load.max(self.floor(span)), self.instance.ceiling[span])
        })
    }

    pub fn level_above(&self, span: usize, level: Level) -> Option<Level> {
        self.covers[span].level_above(level, self.instance.ceiling[span])
    }

    pub fn level_below(&self, span: usize, level: Level) -> Option<Level> {
        let lower = self.covers[span].level_below(level, self.floor(span));
        lower.or_else(|| self.idle_level(span).filter(|_| level.capacity > 0))
    }

    /// Whether `bound` is near enough to `value` to stop.
    pub fn settled(&self, value: u64, bound: u64) -> bool {
        value.saturating_sub(bound) as f64 <= self.gap * value as f64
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
    pub fn working_bound(&self, prices: &[f64]) -> u64 {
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
