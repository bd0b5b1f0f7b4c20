//! The bound that multipliers prove, worked out in whole numbers. It is valid whatever they are.
//!
//! Each block pays a rebate on its spans' levels, and earns a toll on each crossing of its items and rows.
//! A design meets every block, so in each it comes to at least the block's least payment less
//! earnings. Its cost is therefore at least the sum of those minima, plus each span's least cost
//! after rebates, plus the tolls of each demand's cheapest route.

use std::ops::Range;

use spansweep_network::Route;

use super::books::{Books, ONE};
use super::proximal::Subproblem;
use super::scope::Scope;
use crate::engine::search::prove::quota::Quota;

pub(super) struct Certificate {
    /// The bound, in parts of which a cost unit has `ONE`.
    total: i128,
    cost_unit: u64,
    /// For each column of the scope, what taking it adds to that.
    surcharges: Vec<i128>,
    /// Each demand's cheapest route, where they are generated.
    pub routes: Vec<Route>,
}

impl Certificate {
    /// `None` if some block or quota cannot be met, so that the scope holds no design.
    pub fn new(scope: &Scope, subproblems: &[Subproblem], work: &mut u64) -> Option<Self> {
        let (model, mut books) = (scope.model, Books::new(scope));
        let (mut total, discounts) = (0, discounts(scope, subproblems));
        for subproblem in subproblems {
            let own = subproblem
                .block
                .spans
                .iter()
                .map(|&span| discounts[span as usize]);
            total += i128::from(books.enter(subproblem, own.fold(1.0, f32::min))?);
        }
        let mut routes = Vec::new();
        total += match scope.routes {
            Some(_) => books.price_all_routes(scope, &mut routes)?,
            None => books.price_listed_routes(scope)?,
        };
        let mut surcharges = books.rebates;
        for span in 0..scope.spans() {
            let mut rebate = 0;
            for column in scope.columns(span) {
                rebate += surcharges[column];
                let cost = i128::from(model.domains.levels[column].cost) * i128::from(ONE);
                surcharges[column] = cost / i128::from(model.cost_unit)
                    - rebate
                    - books.slopes[span] * i128::from(scope.tail(column));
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
        *work += 2 * books.tables.work + (25 * surcharges.len() + 30 * scope.usable.len()) as u64;
        Some(Self {
            total,
            cost_unit: model.cost_unit,
            surcharges,
            routes,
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

/// For each span, the share of its blocks' rates at which no capacity beyond its top column earns more than
/// it costs. There may be a great deal of that, so the slightest excess would ruin the bound.
fn discounts(scope: &Scope, subproblems: &[Subproblem]) -> Vec<f32> {
    let mut slopes = vec![0.0; scope.spans()];
    for Subproblem { block, rates, .. } in subproblems {
        let [whole, lost] = block.tail_holds();
        for (row, rate) in block.rows.iter().zip(rates) {
            (block.spans.iter()).for_each(|&span| slopes[span as usize] += whole * rate);
            (row.iter()).for_each(|&span| slopes[span as usize] -= lost * rate);
        }
    }
    let discount = |(span, &slope): (usize, &f32)| {
        let is_long = scope
            .model
            .clamp
            .is_some_and(|clamp| scope.beyond_top(span) > clamp as f32);
        let price = scope.model.unit_prices[span];
        if is_long && slope > price {
            price / slope
        } else {
            1.0
        }
    };
    slopes.iter().enumerate().map(discount).collect()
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
