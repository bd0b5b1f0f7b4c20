//! The bound that multipliers prove, worked out in whole numbers. It is valid whatever they are.
//!
//! Each block pays a rebate on its spans' levels, and earns a toll on each crossing of its items.
//! A design meets every block, so in each it comes to at least the block's least payment less
//! earnings. Its cost is therefore at least the sum of those minima, plus each span's least cost
//! after rebates, plus the tolls of each demand's cheapest route.

use std::ops::Range;

use super::cheapest::Tables;
use super::proximal::Subproblem;
use super::scope::Scope;
use crate::engine::search::crossings::LANES;
use crate::engine::search::prove::quota::Quota;

/// The whole number that stands for one cost unit.
const ONE: u64 = 1 << 30;
/// One block's prices, and its profits, are each held to this sum. So the totals of its dynamic
/// program are far from overflow, and from the value that stands for no choice.
const MOST_IN_A_BLOCK: u64 = 1 << 58;

pub(super) struct Certificate {
    /// The bound, in parts of which a cost unit has `ONE`.
    total: i128,
    cost_unit: u64,
    /// For each column of the scope, what taking it adds to that.
    surcharges: Vec<i128>,
}

impl Certificate {
    /// `None` if some block or quota cannot be met, so that the scope holds no design.
    pub fn new(scope: &Scope, subproblems: &[Subproblem], work: &mut u64) -> Option<Self> {
        let (model, crossings) = (scope.model, &scope.model.crossings);
        let mut books = Books {
            rebates: vec![0; model.domains.levels.len()],
            tolls: vec![[0; LANES]; crossings.owners.len()],
            ..Books::default()
        };
        let mut total = 0;
        for subproblem in subproblems {
            total += i128::from(books.enter(subproblem)?);
        }
        for (demand, &units) in crossings.units.iter().enumerate() {
            let lanes = crossings
                .words(demand)
                .flat_map(|word| (0..LANES).map(move |lane| (word, lane)));
            let usable = lanes.filter(|&(word, lane)| scope.usable[word] >> lane & 1 == 1);
            let cheapest = usable.map(|(word, lane)| books.tolls[word][lane]).min()?;
            total += i128::from(units) * cheapest;
        }
        let mut surcharges = books.rebates;
        for span in 0..scope.spans() {
            let mut rebate = 0;
            for column in scope.columns(span) {
                rebate += surcharges[column];
                let cost = i128::from(model.domains.levels[column].cost) * i128::from(ONE);
                surcharges[column] = cost / i128::from(model.cost_unit) - rebate;
            }
        }
        for quota in model.quotas {
            total += price_quota(scope, quota, &mut surcharges)?;
        }
        for span in 0..scope.spans() {
            let own = &mut surcharges[scope.columns(span)];
            let least = own.iter().copied().min()?;
            own.iter_mut().for_each(|surcharge| *surcharge -= least);
            total += least;
        }
        *work += 2 * books.tables.work + (25 * surcharges.len() + 30 * books.tolls.len()) as u64;
        Some(Self {
            total,
            cost_unit: model.cost_unit,
            surcharges,
        })
    }

    fn as_cost(&self, total: i128) -> u64 {
        let parts = u128::try_from(total)
            .unwrap_or(0)
            .saturating_mul(self.cost_unit.into());
        u64::try_from(parts.div_ceil(ONE.into())).unwrap_or(u64::MAX)
    }

    /// No design in the scope costs less.
    pub fn bound(&self) -> u64 {
        self.as_cost(self.total)
    }

    /// The bound before it is rounded, for steering.
    pub fn estimate(&self) -> f64 {
        self.total as f64 / ONE as f64 * self.cost_unit as f64
    }

    /// The scope's columns, less those at either end that no design of at most `cutoff` has.
    pub fn narrow(&self, scope: &Scope, cutoff: u64) -> Vec<Range<u32>> {
        let too_dear =
            |column: u32| self.as_cost(self.total + self.surcharges[column as usize]) > cutoff;
        let mut ranges = scope.ranges().to_vec();
        for range in &mut ranges {
            while range.len() > 1 && too_dear(range.end - 1) {
                range.end -= 1;
            }
            while range.len() > 1 && too_dear(range.start) {
                range.start += 1;
            }
        }
        ranges
    }
}

/// Pays a rebate on each column that counts for a quota, and gives the least that a design gets of it.
/// Any rebate would do. The best is the least at which enough spans prefer such a column.
fn price_quota(scope: &Scope, quota: &Quota, surcharges: &mut [i128]) -> Option<i128> {
    let least = |span: usize, counts: bool| {
        let columns = scope
            .columns(span)
            .filter(|&column| quota.counts[column] == counts);
        columns.map(|column| surcharges[column]).min()
    };
    let extra = |span: usize| {
        let counting = least(span, true)?;
        Some(least(span, false).map_or(0, |other| counting - other))
    };
    let mut extras = Vec::from_iter((0..scope.spans()).filter_map(extra));
    extras.sort_unstable();
    let rebate = (*extras.get(quota.least - 1)?).max(0);
    let counting = surcharges
        .iter_mut()
        .zip(&quota.counts)
        .filter(|own| *own.1);
    counting.for_each(|(surcharge, _)| *surcharge -= rebate);
    Some(rebate * quota.least as i128)
}

/// What the blocks so far pay for each column beyond the one before, and charge on each route.
#[derive(Default)]
struct Books {
    rebates: Vec<i128>,
    tolls: Vec<[i128; LANES]>,
    prices: Vec<i64>,
    item_tolls: Vec<u64>,
    ranked: Vec<(u64, u64)>,
    profits: Vec<i64>,
    tables: Tables<i64>,
}

/// A multiplier as a whole number from 0 to `most`. What is not a number gives 0.
fn whole(multiplier: f32, most: u64) -> u64 {
    ((multiplier * ONE as f32) as u64).min(most)
}

impl Books {
    /// Enters one block's multipliers, and returns its least payment less earnings.
    fn enter(&mut self, subproblem: &Subproblem) -> Option<i64> {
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
            let room = block.room(steps);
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
        self.tables.cheapest(block, &self.prices, &self.profits)
    }
}
