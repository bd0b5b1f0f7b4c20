//! What any load costs on one span, and the capacities worth buying there.

mod mixes;

use std::collections::{BTreeMap, HashMap, hash_map};
use std::sync::Arc;

use self::mixes::Mixes;
use crate::{Error, Module, SpanPrices};

/// The most table entries over all the price lists of one problem.
const MAX_ENTRIES: usize = 20_000_000;

/// A capacity worth buying: any more costs more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub capacity: u64,
    pub cost: u64,
}

impl Level {
    /// That of an eliminated span.
    pub const CLOSED: Self = Self {
        capacity: 0,
        cost: 0,
    };
}

/// One span's cost as a function of its load.
#[derive(Debug, Clone)]
pub(crate) struct Covers {
    mixes: Arc<Mixes>,
    fixed: u64,
    installed: u64,
    /// The price of a channel in the installed capacity.
    installed_channel: u64,
    /// Whether some module's channels cost less than that.
    is_undercut: bool,
    limit: u64,
    grid: Grid,
}

/// The capacities that a span can have: zero, and the installed units give or take whole steps.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    unit: u64,
    /// What the first step lacks of a unit.
    shift: u64,
}

impl Grid {
    pub fn new(unit: u64, installed: u64) -> Self {
        let shift = installed.next_multiple_of(unit) - installed;
        Self { unit, shift }
    }

    fn steps_for(self, load: u64) -> u64 {
        match load {
            0 => 0,
            _ => (load + self.shift).div_ceil(self.unit),
        }
    }

    fn capacity(self, steps: u64) -> u64 {
        (steps * self.unit).saturating_sub(self.shift)
    }

    /// The least capacity that holds `load`.
    pub fn holding(self, load: u64) -> u64 {
        self.capacity(self.steps_for(load))
    }
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Covers {
    /// The covers of each span for loads up to `most`. Spans with equal modules share one table.
    pub fn of_spans(prices: &[SpanPrices], most: u64) -> Result<Vec<Self>, Error> {
        let mut known: HashMap<(&[Module], Option<u32>), Arc<Mixes>> = HashMap::new();
        let mut room = MAX_ENTRIES;
        let mut all = Vec::with_capacity(prices.len());
        for span in prices {
            let mixes = match known.entry((span.offered(), span.max_modules)) {
                hash_map::Entry::Occupied(entry) => entry.into_mut(),
                hash_map::Entry::Vacant(entry) => {
                    let (modules, cap) = *entry.key();
                    entry.insert(Arc::new(Mixes::new(modules, cap, most, &mut room)?))
                }
            };
            all.push(Self::new(span, Arc::clone(mixes)));
        }
        Ok(all)
    }

    fn new(span: &SpanPrices, mixes: Arc<Mixes>) -> Self {
        let installed_channel = span.installed_channel_price();
        let undercuts = |module: &Module| module.channel_price < installed_channel;
        Self {
            fixed: span.fixed,
            installed: span.installed,
            installed_channel,
            is_undercut: span.installed > 0 && span.offered().iter().any(undercuts),
            limit: span.most_capacity().unwrap_or(u64::MAX),
            grid: Grid::new(mixes.unit, span.installed),
            mixes,
        }
    }

    /// Every level's capacity is a multiple of this.
    pub fn unit(&self) -> u64 {
        gcd(self.grid.unit, self.grid.shift)
    }

    /// The most that the span can carry.
    pub fn limit(&self) -> u64 {
        self.limit
    }

    /// Whether the span can carry anything.
    pub fn usable(&self) -> bool {
        self.limit > 0
    }

    /// The cost of the cheapest cover of `load`, with the span's fixed cost. It never falls as the
    /// load grows, and stays the same past the limit.
    pub fn cost(&self, load: u64) -> u64 {
        match load.min(self.limit) {
            0 => 0,
            load => self.fixed + self.split_cost(load, self.in_modules(load)),
        }
    }

    fn split_cost(&self, load: u64, in_modules: u64) -> u64 {
        self.mixes.cost(in_modules) + (load - in_modules) * self.installed_channel
    }

    /// The part of a load that goes into new modules: what the installed units do not hold, unless
    /// cheaper channels pay for more.
    fn in_modules(&self, load: u64) -> u64 {
        let least = load.saturating_sub(self.installed);
        if !self.is_undercut {
            return least;
        }
        // Otherwise the installed units are full or dark, or else every module is full. Of the parts
        // over which costs repeat, the best is within one period of an end.
        let (most_bought, (length, period)) =
            (self.limit - self.installed, self.mixes.repetition());
        let most = load.min(most_bought);
        let low_end = most.min(least.max(length) + period);
        let high_start = (most.min(most_bought.saturating_sub(length))).saturating_sub(period);
        let step =
            (self.mixes.modules().iter()).fold(0, |step, module| gcd(step, module.size.into()));
        let full = |from: u64, to: u64| (from.next_multiple_of(step)..=to).step_by(step as usize);
        let parts = full(least, low_end).chain(full(high_start.max(low_end), most));
        (parts.chain([least, most]))
            .min_by_key(|&part| (self.split_cost(load, part), part))
            .unwrap_or(least)
    }

    /// The cheapest way for the span to be in use while it carries nothing, unless it can have no
    /// capacity: one idle module of this size, or else one spare unit among those installed. And its cost.
    pub fn holding(&self) -> Option<(Option<u32>, u64)> {
        let modules = self.mixes.modules().iter();
        let idle = modules.min_by_key(|module| module.price);
        let idle = idle.map(|module| (Some(module.size), self.fixed + module.price));
        let spare = (self.installed > 0).then_some((None, self.fixed + self.installed_channel));
        spare.into_iter().chain(idle).min_by_key(|way| way.1)
    }

    pub fn holding_cost(&self) -> Option<u64> {
        self.holding().map(|(_, cost)| cost)
    }

    /// No unit of load beyond the installed ones costs less than this.
    pub fn unit_price(&self) -> f64 {
        self.mixes.unit_price()
    }

    /// The modules of the cheapest cover, and its cost.
    pub fn cheapest(&self, load: u64) -> (BTreeMap<u32, u64>, u64) {
        let in_modules = self.in_modules(load.min(self.limit));
        (self.mixes.counts(in_modules), self.cost(load))
    }

    /// The modules of the paper's rounding rule for what the installed units do not hold, and the
    /// cost.
    pub fn largest_first(&self, load: u64) -> (BTreeMap<u32, u64>, u64) {
        let (modules, lacking) = (self.mixes.modules(), load.saturating_sub(self.installed));
        let largest = modules.iter().max_by_key(|module| module.size);
        let mut bought = Vec::new();
        if let Some(largest) = largest.filter(|_| lacking > 0) {
            let whole = (lacking - 1) / u64::from(largest.size);
            let rest = lacking - whole * u64::from(largest.size);
            let holding = (modules.iter()).filter(|module| u64::from(module.size) >= rest);
            let last = holding.min_by_key(|module| module.size).unwrap_or(largest);
            bought.extend([(last, 1), (largest, whole)]);
        }
        let mut counts = BTreeMap::new();
        let mut cost = if load > 0 { self.fixed } else { 0 };
        let mut channels = vec![(self.installed_channel, self.installed)];
        for (module, count) in bought.into_iter().filter(|&(_, count)| count > 0) {
            *counts.entry(module.size).or_default() += count;
            cost += count * module.price;
            channels.push((module.channel_price, count * u64::from(module.size)));
        }
        channels.sort_unstable();
        let mut unlit = load;
        for (price, room) in channels {
            cost += price * unlit.min(room);
            unlit = unlit.saturating_sub(room);
        }
        (counts, cost)
    }

    /// The lowest level that holds `load`. Capacity past `ceiling` is of no use, and is not
    /// counted.
    pub fn level_for(&self, load: u64, ceiling: u64) -> Level {
        let cost = self.cost(load);
        let high = ceiling.min(self.limit).max(load);
        Level {
            capacity: self.most_costing(load, high, cost),
            cost,
        }
    }

    pub fn level_above(&self, level: Level, ceiling: u64) -> Option<Level> {
        (level.capacity < ceiling.min(self.limit))
            .then(|| self.level_for(level.capacity + 1, ceiling))
    }

    /// The next level down, unless it would not hold `floor`.
    pub fn level_below(&self, level: Level, floor: u64) -> Option<Level> {
        (self.cost(floor) < level.cost).then(|| {
            let capacity = self.most_costing(floor, level.capacity, level.cost - 1);
            Level {
                capacity,
                cost: self.cost(capacity),
            }
        })
    }

    /// The largest capacity that costs at most `cost`, from the one that holds `low`, which does,
    /// to the one that holds `high`.
    fn most_costing(&self, low: u64, high: u64, cost: u64) -> u64 {
        let [mut low, mut high] = [low, high].map(|load| self.grid.steps_for(load));
        // The answer is mostly a few steps up, so the strides start short.
        let mut stride = 1;
        while low < high {
            let middle = (low + high).div_ceil(2).min(low + stride);
            if self.cost(self.grid.capacity(middle)) <= cost {
                (low, stride) = (middle, (2 * stride).min(high));
            } else {
                high = middle - 1;
            }
        }
        self.grid.capacity(low)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::verify::cost_of_span;
    use crate::{Economy, SpanDesign};

    fn covers(span: &SpanPrices, most: u64) -> Covers {
        let all = Covers::of_spans(std::slice::from_ref(span), most);
        all.unwrap().remove(0)
    }

    fn paper(scheme: &str) -> Covers {
        let modules = scheme.parse::<Economy>().unwrap().paper_modules();
        covers(&SpanPrices::new(modules.unwrap()), 10_000)
    }

    #[test]
    fn the_cheapest_cover_depends_on_the_scheme() {
        assert_eq!(
            paper("3x2x").cheapest(55),
            (BTreeMap::from([(12, 1), (48, 1)]), 408)
        );
        assert_eq!(paper("4x2x").cheapest(55), (BTreeMap::from([(96, 1)]), 339));
        assert_eq!(
            paper("3x2x").largest_first(55),
            (BTreeMap::from([(96, 1)]), 446)
        );
        assert_eq!(
            paper("3x2x").largest_first(192),
            (BTreeMap::from([(96, 2)]), 892)
        );
        assert_eq!(
            paper("3x2x").largest_first(205),
            (BTreeMap::from([(24, 1), (96, 2)]), 1078)
        );
    }

    #[test]
    fn levels_skip_what_a_larger_capacity_undercuts() {
        let covers = paper("3x2x");
        let up: Vec<_> = std::iter::successors(Some(covers.level_for(0, 100)), |&level| {
            covers.level_above(level, 100)
        })
        .collect();
        assert_eq!(
            up.iter().map(|level| level.capacity).collect::<Vec<_>>(),
            [0, 12, 24, 48, 60, 96, 108]
        );
        let mut down: Vec<_> =
            std::iter::successors(up.last().copied(), |&level| covers.level_below(level, 13))
                .collect();
        down.reverse();
        assert_eq!(down, up[2..]);
    }

    #[test]
    fn levels_start_from_the_installed_units_and_end_at_the_cap() {
        let mut span = SpanPrices::new(vec![Module::new(12, 120), Module::new(24, 186)]);
        (span.installed, span.max_modules, span.fixed) = (17, Some(2), 5);
        let covers = covers(&span, 1000);
        let rising = std::iter::successors(Some(covers.level_for(0, 1000)), |&level| {
            covers.level_above(level, 1000)
        });
        assert_eq!(
            Vec::from_iter(rising.map(|level| (level.capacity, level.cost))),
            [(0, 0), (17, 5), (29, 125), (41, 191), (53, 311), (65, 377)]
        );
    }

    #[test]
    fn covers_equal_a_plain_search_over_channels() {
        const MOST: usize = 300;
        let mut rng = SmallRng::seed_from_u64(1);
        for _ in 0..300 {
            let lit = rng.random_range(0..2) * 4;
            let mut modules: Vec<_> = (0..3)
                .map(|_| Module {
                    size: rng.random_range(1..9) * 2,
                    price: rng.random_range(0..40),
                    channel_price: rng.random_range(0..=lit),
                })
                .collect();
            modules.sort_by_key(|module| module.size);
            modules.dedup_by_key(|module| module.size);
            let mut span = SpanPrices::new(modules);
            span.installed = rng.random_range(0..2) * rng.random_range(1..200);
            span.max_modules = rng.random_bool(0.5).then(|| rng.random_range(0..30));
            let covers = covers(&span, MOST as u64);
            for (load, cost) in (0..).zip(crate::truth::costs(&span, MOST)) {
                assert_eq!(cost.is_some(), load <= covers.limit(), "{span:?} {load}");
                let Some(cost) = cost else { break };
                let (modules, price) = covers.cheapest(load);
                assert_eq!(price, cost, "{span:?} {load}");
                let built = SpanDesign {
                    working: load,
                    modules,
                    installed: span.installed,
                    ..SpanDesign::default()
                };
                assert_eq!(
                    cost_of_span(&built, &span, false),
                    Ok(cost.into()),
                    "{span:?}"
                );
            }
        }
    }
}
