//! The cheapest mix of modules for any load, with or without a cap on their number.

use std::collections::BTreeMap;

use super::gcd;
use crate::Module;
use crate::error::{Error, require};

#[derive(Debug, Clone, Copy, Default)]
struct Mix {
    cost: u64,
    /// Fewer modules break ties, so that a free module is never placed for nothing.
    count: u32,
    last: u8,
}

/// The cheapest mixes of one list of modules.
///
/// Each load has its cheapest mix and, under a cap, each dearer one that has fewer modules. The
/// table ends where every further load is best served by one more of the bulk module, which is the
/// one with the lowest price per unit.
#[derive(Debug)]
pub(super) struct Mixes {
    modules: Vec<Module>,
    cap: Option<u32>,
    /// Cost changes only at multiples of this load.
    pub unit: u64,
    mixes: Vec<Mix>,
    /// Where the mixes of each load start, and where those of the last end.
    starts: Vec<u32>,
    bulk: usize,
}

/// The price of a module with every channel lit.
fn full_price(module: &Module) -> u64 {
    module
        .price
        .saturating_add(module.channel_price.saturating_mul(module.size.into()))
}

impl Mixes {
    /// For loads up to `most`. The table's entries are taken from `room`.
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
        let [smallest, largest] = [sizes.clone().min(), sizes.max()].map(|size| size.unwrap_or(0));
        let mut mixes = Self {
            modules: modules.to_vec(),
            cap: cap.filter(|&cap| u64::from(cap) * smallest < most),
            unit,
            mixes: vec![Mix::default()],
            starts: vec![0, 1],
            bulk: bulk.map_or(0, |(position, _)| position),
        };
        let most = (mixes.cap).map_or(most, |cap| most.min(u64::from(cap) * largest));
        mixes.fill(most.div_ceil(unit), (largest / unit) as usize, *room)?;
        *room -= mixes.mixes.len().min(*room);
        Ok(mixes)
    }

    fn fill(&mut self, most_steps: u64, widest: usize, room: usize) -> Result<(), Error> {
        let (mut repeating, mut best) = (0, Vec::new());
        while repeating < widest && self.end() < most_steps {
            require(self.mixes.len() < room, || {
                let cap = self.cap.map_or("", |_| ", or leave out max_modules");
                format!(
                    "the modules and loads are too large to price; divide the sizes and set a larger demand_unit{cap}"
                )
            })?;
            let steps = self.starts.len() - 1;
            best.clear();
            best.extend((0..self.modules.len()).flat_map(|module| self.ending_with(module, steps)));
            best.sort_by_key(|mix| (mix.cost, mix.count));
            best.dedup_by(|dearer, kept| self.cap.is_none() || dearer.count >= kept.count);
            let figures = |mix: Mix| (mix.cost, mix.count);
            let repeats = steps > widest + self.steps(self.bulk)
                && (self.ending_with(self.bulk, steps).map(figures))
                    .eq(best.iter().copied().map(figures));
            repeating = if repeats { repeating + 1 } else { 0 };
            self.mixes.extend(&best);
            self.starts.push(self.mixes.len() as u32);
        }
        Ok(())
    }

    fn steps(&self, module: usize) -> usize {
        (u64::from(self.modules[module].size) / self.unit) as usize
    }

    /// The steps of the last load in the table.
    fn end(&self) -> u64 {
        self.starts.len() as u64 - 2
    }

    /// Those of a load that leave room for `more` modules, cheapest first.
    fn mixes_of(&self, steps: usize, more: u64) -> impl Iterator<Item = Mix> {
        let own = &self.mixes[self.starts[steps] as usize..self.starts[steps + 1] as usize];
        let cap = self.cap.map_or(u64::MAX, u64::from);
        (own.iter().copied()).filter(move |mix| u64::from(mix.count) + more <= cap)
    }

    /// The mixes for a load of `steps` units that add this module to one in the table. One module
    /// at most is partly lit.
    fn ending_with(&self, position: usize, steps: usize) -> impl Iterator<Item = Mix> {
        let module = &self.modules[position];
        let lit = (steps as u64 * self.unit).min(module.size.into());
        let price = module
            .price
            .saturating_add(module.channel_price.saturating_mul(lit));
        let rests = self.mixes_of(steps.saturating_sub(self.steps(position)), 1);
        rests.map(move |rest| Mix {
            cost: rest.cost.saturating_add(price),
            count: rest.count + 1,
            last: position as u8,
        })
    }

    /// Splits a load that the modules can hold into a number of bulk modules, and a load in the
    /// table with its mix.
    fn reduce(&self, load: u64) -> (u64, usize, Mix) {
        let (mut bulk, mut steps) = (0, load.div_ceil(self.unit));
        if steps > self.end() {
            let period = self.steps(self.bulk) as u64;
            bulk = (steps - self.end()).div_ceil(period);
            steps = steps.saturating_sub(bulk * period);
        }
        let mix = self.mixes_of(steps as usize, bulk).next();
        (bulk, steps as usize, mix.unwrap_or_default())
    }

    pub fn modules(&self) -> &[Module] {
        &self.modules
    }

    /// The table's length as a load, and the bulk module's size. Costs repeat with that period,
    /// except within that length of zero and of the most that the cap allows.
    pub fn repetition(&self) -> (u64, u64) {
        let period = self.modules.get(self.bulk).map_or(1, |bulk| bulk.size);
        ((self.end() + 1) * self.unit, period.into())
    }

    /// No unit of load costs less than this.
    pub fn unit_price(&self) -> f64 {
        self.modules.get(self.bulk).map_or(0.0, |module| {
            full_price(module) as f64 / f64::from(module.size)
        })
    }

    /// The cost of the cheapest mix that holds `load`.
    pub fn cost(&self, load: u64) -> u64 {
        match self.reduce(load) {
            (0, _, mix) => mix.cost,
            (bulk, _, mix) => mix.cost + bulk * full_price(&self.modules[self.bulk]),
        }
    }

    /// That mix's number of modules of each size.
    pub fn counts(&self, load: u64) -> BTreeMap<u32, u64> {
        let mut counts = BTreeMap::new();
        let (bulk, mut steps, mut mix) = self.reduce(load);
        if bulk > 0 {
            counts.insert(self.modules[self.bulk].size, bulk);
        }
        while mix.count > 0 {
            let module = usize::from(mix.last);
            *counts.entry(self.modules[module].size).or_default() += 1;
            steps = steps.saturating_sub(self.steps(module));
            let rest = self.mixes_of(steps, 0).find(|rest| rest.count < mix.count);
            mix = rest.unwrap_or_default();
        }
        counts
    }
}
