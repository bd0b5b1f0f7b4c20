//! The cheapest modules for any load on one span, and the capacities worth buying there.

use std::collections::{BTreeMap, HashMap, hash_map};
use std::sync::Arc;

use crate::error::{Error, require};
use crate::{Module, SpanPrices};

/// The most table entries over all the price lists of one problem.
const MAX_ENTRIES: usize = 20_000_000;

/// A capacity worth buying: any more costs more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Level {
    pub capacity: u64,
    pub cost: u64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Entry {
    cost: u64,
    /// Fewer modules break ties, so that a free module is never placed for nothing.
    count: u32,
    last: u8,
}

/// One span's cost as a function of its load.
///
/// A table holds the cheapest cover of each load up to the point where every further load is best
/// served by one more of the module with the lowest price per unit.
#[derive(Debug)]
pub(crate) struct Covers {
    modules: Vec<Module>,
    fixed: u64,
    /// Cost changes only at multiples of this load.
    unit: u64,
    table: Vec<Entry>,
    /// The position of the module with the lowest price per unit.
    bulk: usize,
}

/// The price of a module with every channel lit.
fn full_price(module: &Module) -> u64 {
    module
        .price
        .saturating_add(module.channel_price.saturating_mul(module.size.into()))
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Covers {
    /// The covers of each span for loads up to `most`. Spans with equal prices share one table.
    pub fn of_spans(prices: &[SpanPrices], most: u64) -> Result<Vec<Arc<Self>>, Error> {
        let mut known: HashMap<(&[Module], u64), Arc<Self>> = HashMap::new();
        let mut room = MAX_ENTRIES;
        let mut all = Vec::with_capacity(prices.len());
        for span in prices {
            let (modules, fixed, _spare_weight) = span.fields();
            let covers = match known.entry((modules, fixed)) {
                hash_map::Entry::Occupied(entry) => entry.into_mut(),
                hash_map::Entry::Vacant(entry) => {
                    let covers = Self::new(entry.key(), most, room)?;
                    room -= covers.table.len().min(room);
                    entry.insert(Arc::new(covers))
                }
            };
            all.push(Arc::clone(covers));
        }
        Ok(all)
    }

    fn new(&(modules, fixed): &(&[Module], u64), most: u64, room: usize) -> Result<Self, Error> {
        let modules = modules.to_vec();
        let by_channel = modules.iter().any(|module| module.channel_price > 0);
        let unit = if by_channel {
            1
        } else {
            modules
                .iter()
                .fold(0, |unit, module| gcd(unit, module.size.into()))
                .max(1)
        };
        let scaled = |a: &Module, b: &Module| u128::from(full_price(a)) * u128::from(b.size);
        let bulk = modules
            .iter()
            .enumerate()
            .min_by(|(_, a), (_, b)| scaled(a, b).cmp(&scaled(b, a)).then(b.size.cmp(&a.size)));
        let bulk = bulk.map_or(0, |(position, _)| position);
        let mut covers = Self {
            modules,
            fixed,
            unit,
            table: vec![Entry::default()],
            bulk,
        };
        if covers.modules.is_empty() {
            return Ok(covers);
        }
        let widest = (0..covers.modules.len())
            .map(|module| covers.steps(module))
            .max()
            .unwrap_or(1);
        let mut repeating = 0;
        while repeating < widest && (covers.table.len() as u64) <= most.div_ceil(unit) {
            require(covers.table.len() < room, || {
                "the modules and loads are too large to price; divide the sizes and set a larger demand_unit".into()
            })?;
            let steps = covers.table.len();
            let choices = (0..covers.modules.len()).map(|module| covers.ending_with(module, steps));
            let best = choices
                .min_by_key(|entry| (entry.cost, entry.count))
                .unwrap_or_default();
            let by_bulk = covers.ending_with(bulk, steps);
            let repeats = steps > widest + covers.steps(bulk)
                && (best.cost, best.count) == (by_bulk.cost, by_bulk.count);
            repeating = if repeats { repeating + 1 } else { 0 };
            covers.table.push(best);
        }
        Ok(covers)
    }

    fn steps(&self, module: usize) -> usize {
        (u64::from(self.modules[module].size) / self.unit) as usize
    }

    /// The best cover of a load of `steps` units that includes this module. One module at most is
    /// partly lit.
    fn ending_with(&self, position: usize, steps: usize) -> Entry {
        let module = &self.modules[position];
        let rest = self.table[steps.saturating_sub(self.steps(position))];
        let lit = (steps as u64 * self.unit).min(module.size.into());
        let price = module
            .price
            .saturating_add(module.channel_price.saturating_mul(lit));
        Entry {
            cost: rest.cost.saturating_add(price),
            count: rest.count + 1,
            last: position as u8,
        }
    }

    /// Splits a load into a number of bulk modules and a position in the table.
    fn reduce(&self, load: u64) -> (u64, usize) {
        let steps = load.div_ceil(self.unit);
        let period = self.steps(self.bulk) as u64;
        let bulk = steps
            .saturating_sub(self.table.len() as u64 - 1)
            .div_ceil(period);
        (bulk, steps.saturating_sub(bulk * period) as usize)
    }

    /// Every level's capacity is a multiple of this.
    pub fn unit(&self) -> u64 {
        self.unit
    }

    /// Whether the span can carry anything.
    pub fn usable(&self) -> bool {
        !self.modules.is_empty()
    }

    /// The cost of the cheapest cover of `load`, with the span's fixed cost. It never falls as the
    /// load grows.
    pub fn cost(&self, load: u64) -> u64 {
        if load == 0 || !self.usable() {
            return 0;
        }
        let (bulk, steps) = self.reduce(load);
        self.fixed + self.table[steps].cost + bulk * full_price(&self.modules[self.bulk])
    }

    /// The cost of keeping the span with one module that carries nothing.
    pub fn idle_cost(&self) -> u64 {
        self.fixed
            + self
                .modules
                .iter()
                .map(|module| module.price)
                .min()
                .unwrap_or(0)
    }

    /// No unit of load costs less than this.
    pub fn unit_price(&self) -> f64 {
        self.modules.get(self.bulk).map_or(0.0, |module| {
            full_price(module) as f64 / f64::from(module.size)
        })
    }

    /// The modules of the cheapest cover, and their cost.
    pub fn cheapest(&self, load: u64) -> (BTreeMap<u32, u64>, u64) {
        let mut counts = BTreeMap::new();
        if load > 0 && self.usable() {
            let (bulk, mut steps) = self.reduce(load);
            if bulk > 0 {
                counts.insert(self.modules[self.bulk].size, bulk);
            }
            while steps > 0 {
                let module = usize::from(self.table[steps].last);
                *counts.entry(self.modules[module].size).or_default() += 1;
                steps = steps.saturating_sub(self.steps(module));
            }
        }
        (counts, self.cost(load))
    }

    /// The modules of the paper's rounding rule, and their cost.
    pub fn largest_first(&self, load: u64) -> (BTreeMap<u32, u64>, u64) {
        let Some(largest) = self
            .modules
            .iter()
            .max_by_key(|module| module.size)
            .filter(|_| load > 0)
        else {
            return (BTreeMap::new(), 0);
        };
        let whole = (load - 1) / u64::from(largest.size);
        let rest = load - whole * u64::from(largest.size);
        let holding = self
            .modules
            .iter()
            .filter(|module| u64::from(module.size) >= rest);
        let last = holding.min_by_key(|module| module.size).unwrap_or(largest);
        let mut counts = BTreeMap::from([(last.size, 1)]);
        if whole > 0 {
            *counts.entry(largest.size).or_default() += whole;
        }
        let lit_in_last = if last.channel_price < largest.channel_price {
            load.min(last.size.into())
        } else {
            rest
        };
        let channels =
            lit_in_last * last.channel_price + (load - lit_in_last) * largest.channel_price;
        (
            counts,
            self.fixed + whole * largest.price + last.price + channels,
        )
    }

    /// The lowest level that holds `load`. Capacity past `ceiling` is of no use, and is not
    /// counted.
    pub fn level_for(&self, load: u64, ceiling: u64) -> Level {
        let cost = self.cost(load);
        let (low, high) = (
            load.div_ceil(self.unit),
            ceiling.max(load).div_ceil(self.unit),
        );
        Level {
            capacity: self.last_step_costing(low, high, cost) * self.unit,
            cost,
        }
    }

    pub fn level_above(&self, level: Level, ceiling: u64) -> Option<Level> {
        (level.capacity < ceiling).then(|| self.level_for(level.capacity + 1, ceiling))
    }

    /// The next level down, unless it would not hold `floor`.
    pub fn level_below(&self, level: Level, floor: u64) -> Option<Level> {
        (self.cost(floor) < level.cost).then(|| {
            let capacity = self.last_step_costing(
                floor.div_ceil(self.unit),
                level.capacity / self.unit,
                level.cost - 1,
            ) * self.unit;
            Level {
                capacity,
                cost: self.cost(capacity),
            }
        })
    }

    /// The largest number of steps in `low..=high` that costs at most `cost`, given that `low`
    /// does.
    fn last_step_costing(&self, mut low: u64, mut high: u64, cost: u64) -> u64 {
        while low < high {
            let middle = (low + high).div_ceil(2);
            if self.cost(middle * self.unit) <= cost {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Economy;

    fn paper(scheme: &str) -> Covers {
        Covers::new(
            &(
                &scheme.parse::<Economy>().unwrap().paper_modules().unwrap(),
                0,
            ),
            10_000,
            MAX_ENTRIES,
        )
        .unwrap()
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
    fn covers_equal_a_plain_search_over_channels() {
        let mut rng = SmallRng::seed_from_u64(1);
        for _ in 0..200 {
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
            let covers = Covers::new(&(&modules, 0), 400, MAX_ENTRIES).unwrap();
            let mut best = vec![0_u64];
            for load in 1..=400_usize {
                let with = |module: &Module| {
                    (1..=load.min(module.size as usize))
                        .map(|lit| {
                            best[load - lit] + module.price + lit as u64 * module.channel_price
                        })
                        .min()
                };
                best.push(modules.iter().filter_map(with).min().unwrap());
                let (counts, cost) = covers.cheapest(load as u64);
                assert_eq!(cost, best[load], "{modules:?} {load}");
                assert!(
                    counts
                        .iter()
                        .map(|(&size, count)| u64::from(size) * count)
                        .sum::<u64>()
                        >= load as u64
                );
            }
        }
    }
}
