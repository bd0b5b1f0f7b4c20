//! The cheapest mix of modules for any load, with or without a cap on their number.

use std::collections::BTreeMap;

use super::gcd;
use crate::Module;
use crate::error::{Error, require};

#[derive(Debug, Clone, Copy, Default)]
struct Entry {
    cost: u64,
    /// Fewer modules break ties, so that a free module is never placed for nothing.
    count: u32,
    last: u8,
}

/// The cheapest mixes of one list of modules.
///
/// With no cap, the table ends where every further load is best served by one more of the module
/// with the lowest price per unit. With a cap, it ends at the most that the modules can hold.
#[derive(Debug)]
pub(super) struct Mixes {
    modules: Vec<Module>,
    /// Cost changes only at multiples of this load.
    pub unit: u64,
    table: Vec<Entry>,
    /// Under a cap, for each count of modules from one up, the last module of each load's mix.
    layers: Vec<Vec<u8>>,
    /// The position of the module with the lowest price per unit.
    bulk: usize,
}

/// The price of a module with every channel lit.
fn full_price(module: &Module) -> u64 {
    module
        .price
        .saturating_add(module.channel_price.saturating_mul(module.size.into()))
}

fn take(room: &mut usize, bytes: usize) -> Result<(), Error> {
    require(bytes < *room, || {
        "the modules and loads are too large to price; divide the sizes and set a larger demand_unit"
            .into()
    })?;
    *room -= bytes;
    Ok(())
}

impl Mixes {
    /// For loads up to `most`. The tables' bytes are taken from `room`.
    pub fn new(
        modules: &[Module],
        cap: Option<u32>,
        most: u64,
        room: &mut usize,
    ) -> Result<Self, Error> {
        let sizes = modules.iter().map(|module| u64::from(module.size));
        let unit = match modules.iter().any(|module| module.channel_price > 0) {
            true => 1,
            false => sizes.clone().fold(0, gcd).max(1),
        };
        let scaled = |a: &Module, b: &Module| u128::from(full_price(a)) * u128::from(b.size);
        let bulk = (modules.iter().enumerate())
            .min_by(|(_, a), (_, b)| scaled(a, b).cmp(&scaled(b, a)).then(b.size.cmp(&a.size)));
        let mut mixes = Self {
            modules: modules.to_vec(),
            unit,
            table: vec![Entry::default()],
            layers: Vec::new(),
            bulk: bulk.map_or(0, |(position, _)| position),
        };
        if let Some(smallest) = sizes.min() {
            let steps = most.div_ceil(unit) as usize;
            match cap.filter(|&cap| u64::from(cap) * smallest < most) {
                Some(cap) => mixes.fill_under(cap, steps, room)?,
                None => mixes.fill(steps, room)?,
            }
        }
        Ok(mixes)
    }

    fn fill(&mut self, most_steps: usize, room: &mut usize) -> Result<(), Error> {
        let (widest, mut repeating) = (self.widest(), 0);
        while repeating < widest && self.table.len() <= most_steps {
            take(room, size_of::<Entry>())?;
            let steps = self.table.len();
            let best = self.best_for(steps);
            let by_bulk = self.ending_with(self.bulk, steps).unwrap_or_default();
            let repeats = steps > widest + self.steps(self.bulk)
                && (best.cost, best.count) == (by_bulk.cost, by_bulk.count);
            repeating = if repeats { repeating + 1 } else { 0 };
            self.table.push(best);
        }
        Ok(())
    }

    /// Each round allows one module more than the table that it replaces.
    fn fill_under(&mut self, cap: u32, most_steps: usize, room: &mut usize) -> Result<(), Error> {
        for _ in 0..cap {
            let reach = most_steps.min(self.table.len() - 1 + self.widest());
            let grown = reach + 1 - self.table.len();
            take(room, reach + 1 + grown * size_of::<Entry>())?;
            let entries = (1..=reach).map(|steps| self.best_for(steps));
            self.table = Vec::from_iter(std::iter::once(Entry::default()).chain(entries));
            let lasts = self.table.iter().map(|entry| entry.last);
            self.layers.push(lasts.collect());
        }
        Ok(())
    }

    fn steps(&self, module: usize) -> usize {
        (u64::from(self.modules[module].size) / self.unit) as usize
    }

    fn widest(&self) -> usize {
        let steps = (0..self.modules.len()).map(|module| self.steps(module));
        steps.max().unwrap_or(1)
    }

    fn best_for(&self, steps: usize) -> Entry {
        let choices = (0..self.modules.len()).filter_map(|module| self.ending_with(module, steps));
        (choices.min_by_key(|entry| (entry.cost, entry.count))).unwrap_or_default()
    }

    /// The best mix for a load of `steps` units that adds this module to one in the table. One
    /// module at most is partly lit.
    fn ending_with(&self, position: usize, steps: usize) -> Option<Entry> {
        let module = &self.modules[position];
        let rest = self.table.get(steps.saturating_sub(self.steps(position)))?;
        let lit = (steps as u64 * self.unit).min(module.size.into());
        let price = module
            .price
            .saturating_add(module.channel_price.saturating_mul(lit));
        Some(Entry {
            cost: rest.cost.saturating_add(price),
            count: rest.count + 1,
            last: position as u8,
        })
    }

    /// Splits a load into a number of bulk modules and a position in the table.
    fn reduce(&self, load: u64) -> (u64, usize) {
        let (steps, end) = (load.div_ceil(self.unit), self.table.len() as u64 - 1);
        if steps <= end || self.modules.is_empty() || !self.layers.is_empty() {
            return (0, steps.min(end) as usize);
        }
        let period = self.steps(self.bulk) as u64;
        let bulk = (steps - end).div_ceil(period);
        (bulk, steps.saturating_sub(bulk * period) as usize)
    }

    pub fn modules(&self) -> &[Module] {
        &self.modules
    }

    /// The load from which costs repeat, and the period with which they do.
    pub fn repetition(&self) -> (u64, u64) {
        let period = self.modules.get(self.bulk).map_or(1, |bulk| bulk.size);
        (self.table.len() as u64 * self.unit, period.into())
    }

    /// No unit of load costs less than this.
    pub fn unit_price(&self) -> f64 {
        self.modules.get(self.bulk).map_or(0.0, |module| {
            full_price(module) as f64 / f64::from(module.size)
        })
    }

    /// The cost of the cheapest mix that holds `load`, or that holds most if none does.
    pub fn cost(&self, load: u64) -> u64 {
        match self.reduce(load) {
            (0, steps) => self.table[steps].cost,
            (bulk, steps) => self.table[steps].cost + bulk * full_price(&self.modules[self.bulk]),
        }
    }

    /// That mix's number of modules of each size.
    pub fn counts(&self, load: u64) -> BTreeMap<u32, u64> {
        let mut counts = BTreeMap::new();
        let (bulk, mut steps) = self.reduce(load);
        if bulk > 0 {
            counts.insert(self.modules[self.bulk].size, bulk);
        }
        let mut layers = self.layers.iter().rev();
        while steps > 0 {
            let last = (layers.next()).map_or(self.table[steps].last, |layer| layer[steps]);
            let module = usize::from(last);
            *counts.entry(self.modules[module].size).or_default() += 1;
            steps = steps.saturating_sub(self.steps(module));
        }
        counts
    }
}
