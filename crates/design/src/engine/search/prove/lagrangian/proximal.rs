//! One block's step of the ascent: it finds the mix of its own whole solutions that is nearest to
//! the point, as shifted by its multipliers. What is left between the two gives the new prices.
//!
//! The mix of levels moves by pairwise Frank-Wolfe steps. For a given mix, the items that fit form a
//! polymatroid, so the nearest are found exactly, by sorting and pooling adjacent violators.

use std::ops::Range;

use super::block::{Block, Choice};
use super::cheapest::Tables;
use super::mix::Mix;
use super::point::{Charges, Point};
use crate::engine::search::crossings::{SELECT, selected};

/// Up to this many items, sorting by insertion is quick even when the order has changed much.
const SHORT_ORDER: usize = 256;
/// Multipliers and gains below this are noise.
const NEGLIGIBLE: f32 = 1e-6;

/// The penalties of the augmented Lagrangian: the price of a whole share of disagreement.
#[derive(Clone, Copy)]
pub(super) struct Penalties {
    pub level: f32,
    pub item: f32,
    /// For each unit of a block's whole load.
    pub load: f32,
}

/// Neighbours in the order of the items that get one price.
#[derive(Clone, Copy)]
struct Pool {
    /// Where it ends in the order.
    end: usize,
    /// The sizes before it, and its own.
    start: f32,
    size: f32,
    /// How much of what its items want does not fit. It is negative if more would.
    excess: f32,
}

/// A block with its multipliers, which are never negative.
pub(super) struct Subproblem {
    pub block: Block,
    /// For each choice, what the block pays for it beyond the one before.
    pub rebates: Vec<f32>,
    /// For each item, what the block earns for a crossing.
    pub tolls: Vec<f32>,
    /// For each row, what the block earns for a unit of load.
    pub rates: Vec<f32>,
    pub mix: Mix,
    sizes: Vec<f32>,
    /// The items, most wanted first. It changes little from step to step.
    order: Vec<u32>,
}

/// The figures of the step that is under way.
#[derive(Default)]
pub(super) struct Scratch {
    /// For each item, the share that it wants to fit.
    wanted: Vec<f32>,
    idle: Vec<u32>,
    rooms: Vec<(f32, f32)>,
    pools: Vec<Pool>,
    /// For each pool, the profit of the room before it. One more holds that of all.
    earned: Vec<f32>,
    /// For each choice, its price beyond the one before, which counts where it is positive.
    rises: Vec<f32>,
    /// For each row, the load that needs room, and its price, which counts where it is positive.
    rows: Vec<(f32, f32)>,
    /// The sum of those prices.
    rate: f32,
    prices: Vec<f32>,
    profits: Vec<f32>,
    picks: Vec<u32>,
    pub tables: Tables<f32>,
}

impl Scratch {
    /// The profit of the best items that fit in `room`.
    fn profit(&self, room: f32, penalty: f32) -> f32 {
        let full = self
            .pools
            .partition_point(|pool| pool.start + pool.size <= room);
        let part = |pool: &Pool| penalty * pool.excess.max(0.0) / pool.size * (room - pool.start);
        self.earned[full] + self.pools.get(full).map_or(0.0, part)
    }

    fn add_up(&mut self, block: &Block, penalty: f32) {
        self.prices.resize(self.rises.len(), 0.0);
        for term in &block.terms {
            let mut total = 0.0;
            for (price, rise) in self.prices[term.clone()]
                .iter_mut()
                .zip(&self.rises[term.clone()])
            {
                total += rise.max(0.0);
                *price = total;
            }
        }
        self.rate = self.rows.iter().map(|row| row.1.max(0.0)).sum();
        self.earned.clear();
        self.earned.push(0.0);
        let mut total = 0.0;
        self.earned.extend(self.pools.iter().map(|pool| {
            total += penalty * pool.excess.max(0.0);
            total
        }));
    }
}

impl Subproblem {
    pub fn new(block: Block) -> Self {
        Self {
            rebates: vec![0.0; block.choices.len()],
            tolls: vec![0.0; block.items.len()],
            rates: vec![0.0; block.rows.len()],
            mix: Mix::default(),
            sizes: block.items.iter().map(|item| item.size as f32).collect(),
            order: (0..block.items.len() as u32).collect(),
            block,
        }
    }

    /// Gives an empty mix its first vertex: the one most like the point. Says whether any levels
    /// meet the block.
    pub fn seed(&mut self, point: &Point, scratch: &mut Scratch) -> bool {
        if self.mix.weights.is_empty() {
            let lacking = |choice: &Choice| 1.0 - point.at_least[choice.column as usize];
            scratch.rises.clear();
            scratch.rises.extend(self.block.choices.iter().map(lacking));
            scratch.pools.clear();
            scratch.rows.clear();
            scratch.add_up(&self.block, 0.0);
            if (scratch
                .tables
                .cheapest(&self.block, &scratch.prices, (&[0.0], 0.0)))
            .is_some()
            {
                self.mix.add(&self.block, &scratch.tables.picks, 1.0);
            }
        }
        !self.mix.weights.is_empty()
    }

    /// Works out the prices that the present mix leaves.
    pub fn measure(&mut self, point: &Point, penalties: Penalties, scratch: &mut Scratch) {
        let wanting = self.sort_items(point, penalties.item, scratch);
        self.pool_items(wanting, scratch);
        self.measure_rows(point, penalties, scratch);
        let rises = &mut scratch.rises;
        rises.clear();
        rises.resize(self.rebates.len(), 0.0);
        let vertices = self.mix.picks.chunks_exact(self.block.terms.len());
        for (picks, weight) in vertices.zip(&self.mix.weights) {
            picks
                .iter()
                .for_each(|&pick| rises[pick as usize] += weight);
        }
        for term in &self.block.terms {
            let mut at_least = 0.0;
            for pick in term.clone().skip(1).rev() {
                at_least += rises[pick];
                let offered = point.at_least[self.block.choices[pick].column as usize];
                rises[pick] = self.rebates[pick] + penalties.level * (at_least - offered);
            }
            rises[term.start] = 0.0;
        }
        scratch.add_up(&self.block, penalties.item);
        scratch.tables.work += (150
            + 4 * self.order.len()
            + 2 * self.block.entries.len()
            + 14 * wanting
            + 5 * self.rebates.len()) as u64;
    }

    /// The block's rows all have the same load, so they share its penalty.
    fn row_penalty(&self, penalties: Penalties) -> f32 {
        penalties.load / self.rates.len().max(1) as f32
    }

    fn measure_rows(&self, point: &Point, penalties: Penalties, scratch: &mut Scratch) {
        scratch.rows.clear();
        if self.rates.is_empty() {
            return;
        }
        let [whole, lost] = self.block.tail_holds();
        let spans = self.block.spans.iter().map(|&span| span as usize);
        let load: f32 = spans
            .map(|span| point.loads[span] - whole * point.tails[span])
            .sum();
        let room: f32 = (self.mix.rooms.iter().zip(&self.mix.weights))
            .map(|(room, weight)| room * weight)
            .sum();
        for (row, rate) in self.block.rows.iter().zip(&self.rates) {
            let load = load - self.block.need as f32
                + row.map_or(0.0, |span| lost * point.tails[span as usize]);
            scratch
                .rows
                .push((load, rate + self.row_penalty(penalties) * (load - room)));
        }
    }

    /// Orders the items by the share that they want, and counts those that want any.
    fn sort_items(&mut self, point: &Point, penalty: f32, scratch: &mut Scratch) -> usize {
        let Scratch { wanted, idle, .. } = scratch;
        wanted.clear();
        let softness = penalty.recip();
        wanted.extend(self.tolls.iter().map(|toll| toll * softness));
        for entry in &self.block.entries {
            wanted[entry.item as usize] += selected(&point.shares[entry.word as usize], entry.mask);
        }
        idle.resize(self.order.len(), 0);
        let mut wanting = 0;
        for position in 0..self.order.len() {
            let item = self.order[position];
            (self.order[wanting], idle[position - wanting]) = (item, item);
            wanting += usize::from(wanted[item as usize] > 0.0);
        }
        let (order, rest) = self.order.split_at_mut(wanting);
        rest.copy_from_slice(&idle[..rest.len()]);
        if wanting > SHORT_ORDER {
            order.sort_by(|&a, &b| wanted[b as usize].total_cmp(&wanted[a as usize]));
        }
        for position in 1..wanting {
            let (item, mut place) = (order[position], position);
            while place > 0 && wanted[order[place - 1] as usize] < wanted[item as usize] {
                order[place] = order[place - 1];
                place -= 1;
            }
            order[place] = item;
        }
        wanting
    }

    fn pool_items(&self, wanting: usize, scratch: &mut Scratch) {
        let Scratch {
            wanted,
            rooms,
            pools,
            ..
        } = scratch;
        pools.clear();
        rooms.clear();
        if wanting == 0 {
            return;
        }
        rooms.extend(
            (self
                .mix
                .rooms
                .iter()
                .map(|&room| self.block.for_items(room)))
            .zip(self.mix.weights.iter().copied()),
        );
        rooms.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // The weight of the vertices that still have room at `start`.
        let (mut start, mut holding) = (0.0, 1.0);
        for (position, &item) in self.order[..wanting].iter().enumerate() {
            let size = self.sizes[item as usize];
            let mut fits = holding * size;
            while let Some((room, weight)) = rooms.pop_if(|&mut (room, _)| room < start + size) {
                fits -= weight * (start + size - room);
                holding -= weight;
            }
            let mut pool = Pool {
                end: position + 1,
                start,
                size,
                excess: wanted[item as usize] * size - fits,
            };
            while let Some(before) =
                pools.pop_if(|before| before.excess * pool.size <= pool.excess * before.size)
            {
                pool.start = before.start;
                pool.size += before.size;
                pool.excess += before.excess;
            }
            pools.push(pool);
            start += size;
        }
    }

    /// Adds the best vertex at the measured prices to the mix, without weight, and returns its
    /// value.
    pub fn find_vertex(
        &mut self,
        point: &Point,
        penalties: Penalties,
        scratch: &mut Scratch,
    ) -> f32 {
        let block = &self.block;
        let priced = scratch.pools.iter().take_while(|pool| pool.excess > 0.0);
        let priced = priced.last().map_or(0.0, |pool| pool.start + pool.size);
        scratch.profits.clear();
        for steps in block.least..=block.most {
            let room = block.for_items(block.room(steps) as f32);
            scratch.profits.push(scratch.profit(room, penalties.item));
            if room >= priced {
                break;
            }
        }
        let Some(value) = scratch.tables.cheapest(
            block,
            &scratch.prices,
            (&scratch.profits, scratch.rate * block.step as f32),
        ) else {
            return 0.0;
        };
        // Levels that the point does not use may be free as yet, and are taken only where they help.
        let picks = &mut scratch.picks;
        picks.clone_from(&scratch.tables.picks);
        let enough = match scratch.rate > 0.0 {
            true => block.steps_of(picks),
            false => (block.steps_of(picks)).min(block.least + scratch.profits.len() as u32 - 1),
        };
        for (position, term) in block.terms.iter().enumerate() {
            let unused = |pick: u32| {
                pick as usize > term.start
                    && point.at_least[block.choices[pick as usize].column as usize] <= 0.0
            };
            while unused(picks[position]) {
                picks[position] -= 1;
                if block.steps_of(picks) < enough {
                    picks[position] += 1;
                    break;
                }
            }
        }
        self.mix.add(block, picks, 0.0);
        value - scratch.rate * block.room(block.least) as f32
    }

    /// Moves weight from the worst vertex to the best, so many times.
    pub fn improve_mix(&mut self, penalties: Penalties, turns: usize, scratch: &mut Scratch) {
        let spans = self.block.terms.len();
        for turn in 0..turns {
            if self.mix.weights.len() < 2 {
                break;
            }
            if turn > 0 {
                scratch.add_up(&self.block, penalties.item);
            }
            let (mut best, mut worst) = ((f32::MAX, 0), (f32::MIN, 0));
            for (vertex, picks) in self.mix.picks.chunks_exact(spans).enumerate() {
                let price: f32 = picks
                    .iter()
                    .map(|&pick| scratch.prices[pick as usize])
                    .sum();
                let room = self.mix.rooms[vertex];
                let value = price
                    - scratch.profit(self.block.for_items(room), penalties.item)
                    - scratch.rate * room;
                if value < best.0 {
                    best = (value, vertex);
                }
                if value > worst.0 && self.mix.weights[vertex] > 0.0 {
                    worst = (value, vertex);
                }
            }
            scratch.tables.work += (60 + 2 * self.rebates.len() + 4 * self.mix.picks.len()) as u64;
            if worst.0 - best.0 < NEGLIGIBLE {
                break;
            }
            self.shift([worst.1, best.1], worst.0 - best.0, penalties, scratch);
        }
        self.mix.thin();
    }

    /// Moves weight between two vertices for as long as that pays, at a gain of `slope` at first.
    fn shift(
        &mut self,
        [from, to]: [usize; 2],
        slope: f32,
        penalties: Penalties,
        scratch: &mut Scratch,
    ) {
        let row_penalty = self.row_penalty(penalties);
        let (spans, mix) = (self.block.terms.len(), &mut self.mix);
        let most = mix.weights[from];
        let changes = (0..spans).map(|span| {
            let [old, new] = [from, to].map(|vertex| mix.picks[vertex * spans + span] as usize);
            let sign: f32 = if new > old { 1.0 } else { -1.0 };
            (old.min(new) + 1..old.max(new) + 1, sign * penalties.level)
        });
        let [old, new] = [from, to].map(|vertex| mix.rooms[vertex]);
        let lost = |pool: &Pool| {
            let within =
                |room: f32| (self.block.for_items(room) - pool.start).clamp(0.0, pool.size);
            within(old) - within(new)
        };
        // Only prices that are positive somewhere on the way resist.
        let mut curvature = NEGLIGIBLE;
        for (range, rate) in changes.clone() {
            let resists = |rise: &&f32| **rise + most * rate.max(0.0) > 0.0;
            curvature +=
                penalties.level * scratch.rises[range].iter().filter(resists).count() as f32;
        }
        for pool in &scratch.pools {
            let lost = lost(pool);
            if pool.excess + most * lost.max(0.0) > 0.0 {
                curvature += penalties.item * lost * lost / pool.size;
            }
        }
        let rise = row_penalty * (old - new);
        let resisting = scratch
            .rows
            .iter()
            .filter(|row| row.1 + most * rise.max(0.0) > 0.0);
        curvature += resisting.count() as f32 * rise * (old - new);
        let moved = (slope / curvature).min(most);
        scratch
            .rows
            .iter_mut()
            .for_each(|row| row.1 += moved * rise);
        for (range, rate) in changes {
            scratch.rises[range]
                .iter_mut()
                .for_each(|rise| *rise += moved * rate);
        }
        scratch
            .pools
            .iter_mut()
            .for_each(|pool| pool.excess += moved * lost(pool));
        mix.weights[from] -= moved;
        mix.weights[to] += moved;
    }

    /// The length of the measured prices, and their value at the point.
    pub fn size_up(&self, point: &Point, penalties: Penalties, scratch: &Scratch) -> (f32, f32) {
        let (mut square, mut value, mut first) = (0.0, 0.0, 0);
        for (rise, choice) in scratch.rises.iter().zip(&self.block.choices) {
            square += rise.max(0.0).powi(2) / penalties.level;
            value += rise.max(0.0) * point.at_least[choice.column as usize];
        }
        for pool in scratch.pools.iter().take_while(|pool| pool.excess > 0.0) {
            let toll = penalties.item * pool.excess / pool.size;
            let items = self.order[first..pool.end]
                .iter()
                .map(|&item| item as usize);
            square += toll * pool.excess;
            value -= toll
                * items
                    .map(|item| scratch.wanted[item] * self.sizes[item])
                    .sum::<f32>();
            first = pool.end;
        }
        for &(load, price) in &scratch.rows {
            square += price.max(0.0).powi(2) / self.row_penalty(penalties);
            value -= price.max(0.0) * load;
        }
        (square.sqrt(), value)
    }

    /// Moves the multipliers towards the prices of this step, and adds those to `charges`.
    pub fn commit(
        &mut self,
        penalty: f32,
        pace: f32,
        scratch: &mut Scratch,
        charges: &mut Charges,
    ) {
        let approach = |multiplier: &mut f32, price: f32| {
            let change = pace * (price - *multiplier);
            let (moved, charged) = (*multiplier + change, *multiplier + 2.0 * change);
            *multiplier = if moved > NEGLIGIBLE { moved } else { 0.0 };
            charged
        };
        let levels = self.rebates.iter_mut().zip(&scratch.rises);
        for ((rebate, rise), choice) in levels.zip(&self.block.choices) {
            charges.rebates[choice.column as usize] += approach(rebate, rise.max(0.0));
        }
        let (mut total, [whole, lost]) = (0.0, self.block.tail_holds());
        for ((rate, row), measured) in self
            .rates
            .iter_mut()
            .zip(&self.block.rows)
            .zip(&scratch.rows)
        {
            let charged = approach(rate, measured.1.max(0.0));
            row.iter()
                .for_each(|&span| charges.slopes[span as usize] -= lost * charged);
            total += charged;
        }
        for span in self.block.spans.iter().map(|&span| span as usize) {
            charges.lengths[span] += total;
            charges.slopes[span] += whole * total;
        }
        // Items that want nothing have no price, and zero stands for that already.
        let (prices, mut first) = (&mut scratch.wanted, 0);
        for pool in &scratch.pools {
            let price = penalty * pool.excess.max(0.0) / pool.size;
            self.order[first..pool.end]
                .iter()
                .for_each(|&item| prices[item as usize] = price);
            first = pool.end;
        }
        for (toll, price) in self.tolls.iter_mut().zip(prices.iter_mut()) {
            *price = approach(toll, *price);
        }
        for entry in &self.block.entries {
            let item = entry.item as usize;
            let toll = prices[item] * self.block.items[item].weight as f32;
            let tolls = charges.tolls[entry.word as usize].iter_mut();
            tolls
                .zip(SELECT[usize::from(entry.mask)])
                .for_each(|(total, on)| *total += toll * on);
        }
        scratch.tables.work +=
            (4 * self.order.len() + 2 * self.block.entries.len() + 2 * self.rebates.len()) as u64;
    }

    /// All that the block pays for its own mix of levels, and earns from whole demands.
    pub fn turnover(&self) -> f32 {
        let price = |(term, &pick): (&Range<usize>, &u32)| {
            self.rebates[term.start..=pick as usize].iter().sum::<f32>()
        };
        let vertices = self
            .mix
            .picks
            .chunks_exact(self.block.terms.len())
            .zip(&self.mix.weights);
        let paid = vertices.map(|(picks, weight)| {
            weight * self.block.terms.iter().zip(picks).map(price).sum::<f32>()
        });
        let earned = self
            .tolls
            .iter()
            .zip(&self.sizes)
            .map(|(toll, size)| toll * size);
        let room = self.block.room(self.block.most) as f32;
        (paid
            .chain(earned)
            .chain(self.rates.iter().map(|rate| rate * room)))
        .sum()
    }
}
