//! The multipliers of all blocks in whole numbers, and what they come to on each level and route.

use spansweep_network::Route;
use spansweep_network::graph::Length;

use super::cheapest::Tables;
use super::proximal::Subproblem;
use super::scope::Scope;
use crate::engine::search::crossings::LANES;

/// The whole number that stands for one cost unit.
pub(super) const ONE: u64 = 1 << 30;
/// One block's prices, and its profits, are each held to this sum. So the totals of its dynamic
/// program are far from overflow, and from the value that stands for no choice.
const MOST_IN_A_BLOCK: u64 = 1 << 58;

/// What the blocks so far pay for each column beyond the one before, and charge on each route.
#[derive(Default)]
pub(super) struct Books {
    pub rebates: Vec<i128>,
    tolls: Vec<[i128; LANES]>,
    /// For each span, what they charge for a working unit, and pay for a unit beyond the clamp.
    lengths: Vec<i128>,
    pub slopes: Vec<i128>,
    /// For each demand whose routes are generated, the spans on which it pays more, with its tolls.
    own: Vec<Vec<(u32, u64)>>,
    prices: Vec<i64>,
    item_tolls: Vec<u64>,
    ranked: Vec<(u64, u64)>,
    profits: Vec<i64>,
    pub tables: Tables<i64>,
}

/// A multiplier as a whole number from 0 to `most`. What is not a number gives 0.
fn whole(multiplier: f32, most: u64) -> u64 {
    ((multiplier * ONE as f32) as u64).min(most)
}

impl Books {
    pub fn new(scope: &Scope) -> Self {
        let generated = scope
            .routes
            .as_ref()
            .map_or(0, |_| scope.crossings.units.len());
        Self {
            rebates: vec![0; scope.model.domains.levels.len()],
            tolls: vec![[0; LANES]; scope.usable.len()],
            lengths: vec![0; scope.spans()],
            slopes: vec![0; scope.spans()],
            own: vec![Vec::new(); generated],
            ..Self::default()
        }
    }

    /// What the demands pay on their cheapest routes.
    pub fn price_listed_routes(&self, scope: &Scope) -> Option<i128> {
        let pays = |(demand, &units): (usize, &u64)| {
            let words = scope.crossings.words(demand);
            let lanes = words.flat_map(|word| (0..LANES).map(move |lane| (word, lane)));
            let usable = lanes.filter(|&(word, lane)| scope.usable[word] >> lane & 1 == 1);
            Some(i128::from(units) * usable.map(|(word, lane)| self.tolls[word][lane]).min()?)
        };
        scope.crossings.units.iter().enumerate().map(pays).sum()
    }

    /// The same over all eligible routes. The cheapest go into `routes`.
    pub fn price_all_routes(&mut self, scope: &Scope, routes: &mut Vec<Route>) -> Option<i128> {
        // The low bits count hops, which only breaks ties.
        const TIE_BITS: u32 = 24;
        let (instance, oracle) = (scope.model.instance, scope.model.instance.working_oracle());
        let length = |(&length, &is_workable): (&i128, &bool)| match is_workable {
            true => (length as u128) << TIE_BITS | 1,
            false => u128::BARRED,
        };
        let common = Vec::from_iter(self.lengths.iter().zip(&scope.workable).map(length));
        let (mut lengths, mut total) = (common.clone(), 0);
        for (demand, own) in self.own.iter().enumerate() {
            for &(span, toll) in own {
                lengths[span as usize] = lengths[span as usize].plus(u128::from(toll) << TIE_BITS);
            }
            let cheapest = oracle.cheapest(demand, |span| lengths[span])?;
            (own.iter()).for_each(|&(span, _)| lengths[span as usize] = common[span as usize]);
            total += i128::from(instance.units[demand]) * (cheapest.length >> TIE_BITS) as i128;
            routes.push(cheapest.spans.into_owned());
            self.tables.work += oracle.work(demand) / 2;
        }
        Some(total)
    }

    /// Enters one block's multipliers, and returns its least payment less earnings. Its rates count for
    /// the share `discount`.
    pub fn enter(&mut self, subproblem: &Subproblem, discount: f32) -> Option<i64> {
        let block = &subproblem.block;
        let most = MOST_IN_A_BLOCK / block.choices.len() as u64;
        self.prices.clear();
        for term in &block.terms {
            let mut price = 0;
            self.prices.push(price);
            for pick in term.clone().skip(1) {
                let rebate = whole(subproblem.rebates[pick], most) as i64;
                self.rebates[block.choices[pick].column as usize] += i128::from(rebate);
                price += rebate;
                self.prices.push(price);
            }
        }

        let most = MOST_IN_A_BLOCK / block.items.iter().map(|item| item.size).sum::<u64>().max(1);
        self.item_tolls.clear();
        self.item_tolls
            .extend(subproblem.tolls.iter().map(|&toll| whole(toll, most)));
        for (item, &toll) in (block.items.iter().zip(&self.item_tolls)).filter(|own| *own.1 > 0) {
            if let Some(own) = self.own.get_mut(item.key as usize) {
                own.extend(block.spans.iter().map(|&span| (span, toll)));
            }
        }
        for entry in &block.entries {
            let item = entry.item as usize;
            let toll = i128::from(self.item_tolls[item]) * i128::from(block.items[item].weight);
            let mut lanes = if toll > 0 { entry.mask } else { 0 };
            while lanes != 0 {
                self.tolls[entry.word as usize][lanes.trailing_zeros() as usize] += toll;
                lanes &= lanes - 1;
            }
        }

        // The most that each room can earn: the best paying crossings first.
        let items = self.item_tolls.iter().zip(&block.items);
        self.ranked.clear();
        self.ranked.extend(
            items
                .filter(|(toll, _)| **toll > 0)
                .map(|(&toll, item)| (toll, item.size)),
        );
        self.ranked.sort_unstable();
        self.profits.clear();
        let (mut filled, mut profit) = (0, 0);
        for steps in block.least..=block.most {
            let room = Some(block.room(steps))
                .filter(|&room| block.clamped.is_none_or(|clamped| room < clamped));
            let room = room.unwrap_or(u64::MAX);
            while let Some((toll, size)) = self.ranked.pop_if(|_| filled < room) {
                let taken = size.min(room - filled);
                (filled, profit) = (filled + taken, profit + toll * taken);
                self.ranked
                    .extend((taken < size).then_some((toll, size - taken)));
            }
            self.profits.push(profit as i64);
            if self.ranked.is_empty() {
                break;
            }
        }
        self.tables.work += (6 * block.items.len() + 5 * block.entries.len()) as u64;

        let capacity = u64::from(block.most) * block.step;
        let most = MOST_IN_A_BLOCK / capacity.max(1) / (block.rows.len() as u64).max(1);
        let mut rate = 0;
        for (row, &own) in block.rows.iter().zip(&subproblem.rates) {
            let own = whole(discount * own, most);
            // Rounded up, since a row may pay more than it must.
            let slope = (own * block.step).div_ceil(block.capacity_step);
            for &span in &block.spans {
                let lost = if Some(span) == *row {
                    block.loss.at_most_of(slope)
                } else {
                    0
                };
                self.lengths[span as usize] += i128::from(own);
                self.slopes[span as usize] += i128::from(slope - lost);
            }
            rate += own as i64;
        }
        let slope = rate * block.step as i64;
        let least = self
            .tables
            .cheapest(block, &self.prices, (&self.profits, slope))?;
        Some(least - slope * i64::from(block.least))
    }
}
