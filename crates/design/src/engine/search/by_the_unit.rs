//! The relaxation in which capacity is bought by the unit. Where spans carry many modules, it is
//! nearly the whole problem.

use good_lp::{Expression, constraint};

use super::cut::{Cut, Pool};
use super::pricing::{self, Pricing};
use crate::Error;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::highs::Ending;
use crate::engine::instance::Instance;
use crate::engine::log::Part;
use crate::engine::milp::equations::{Equations, Numbers, flows_of};
use crate::engine::task::{Goal, Task};

pub(crate) const PART: Part = "by the unit";
/// The rounds of `approximate`, which leave it within a few percent.
const ROUNDS: usize = 400;

pub(crate) struct Relaxed {
    /// The whole flows nearest to the fractional ones. They may pass any capacities a little.
    pub flows: Flows,
    /// What the tolls prove. Without capacities, its weights are in proportion to the prices.
    pub cut: Cut,
}

/// The least that the loads beyond `paid` can cost at these prices for a unit, if they meet `cut`.
pub(crate) fn bound(cut: &Cut, prices: &[f64], paid: &[u64]) -> u64 {
    let rate = (cut.terms.iter())
        .map(|&(span, weight)| prices[span] / weight as f64)
        .fold(f64::INFINITY, f64::min);
    let held: u128 = (cut.terms.iter())
        .map(|&(span, weight)| u128::from(weight) * u128::from(paid[span]))
        .sum();
    if rate.is_finite() {
        (rate * cut.need.saturating_sub(held) as f64 * (1.0 - 1e-12)).ceil() as u64
    } else {
        0
    }
}

/// The relaxation's bound on the task's goal. For the spare alone, routes must be listed.
pub(crate) fn lower_bound(task: &Task) -> Result<u64, Error> {
    let (instance, deadline) = (task.instance, task.deadline.share(0.3));
    if instance.unlisted.any() {
        return Ok(unlisted_bound(task, &Pool::default()));
    }
    let prices = match task.goal {
        Goal::Spare => Vec::from_iter(task.prices.spare_weights().map(|weight| weight as f64)),
        Goal::Cost | Goal::CostKeepingAll => prices(task),
    };
    let solved = match instance.size() <= super::LARGEST_LP {
        true => exact(instance, &prices, &[], deadline)?,
        false => None,
    };
    let relaxed = solved.unwrap_or_else(|| approximate(instance, &prices, deadline));
    Ok(match task.goal {
        Goal::Spare => bound(&relaxed.cut, &prices, &instance.forced),
        Goal::Cost | Goal::CostKeepingAll => cost_bound(task, &relaxed.cut),
    })
}

/// The least price of a unit on each span.
pub(super) fn prices(task: &Task) -> Vec<f64> {
    task.covers
        .iter()
        .map(|covers| covers.unit_price())
        .collect()
}

/// The least that a design can cost if it meets `cut`.
pub(super) fn cost_bound(task: &Task, cut: &Cut) -> u64 {
    // A span with no choice of level costs what it costs, and its capacity is there for nothing
    // more. So are any span's installed units.
    let only_level = |span: usize| {
        Some(task.level_for(span, 0)).filter(|&level| task.level_above(span, level).is_none())
    };
    let levels = Vec::from_iter((0..task.instance.spans()).map(only_level));
    let spans = levels.iter().zip(task.prices.spans());
    let paid = Vec::from_iter(
        spans.map(|(level, span)| level.map_or(span.installed, |level| level.capacity)),
    );
    let certain: u64 = levels.iter().flatten().map(|level| level.cost).sum();
    certain + bound(cut, &prices(task), &paid)
}

/// Minimises the spans' loads at these prices on HiGHS, within `capacities` if any are given.
/// `None` if time runs out.
pub(super) fn exact(
    instance: &Instance,
    prices: &[f64],
    capacities: &[u64],
    deadline: Deadline,
) -> Result<Option<Relaxed>, Error> {
    let largest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut tolls: Vec<f64> = prices.iter().map(|price| price / largest).collect();
    let mut equations = Equations::new(instance, Numbers::Fractional);
    let objective: Expression = tolls
        .iter()
        .enumerate()
        .map(|(span, &price)| equations.load(span) * price)
        .sum();
    for (span, &capacity) in capacities.iter().enumerate() {
        equations.require(constraint!(equations.load(span) <= capacity as f64));
    }
    let mut highs = equations.minimise(objective)?;
    if highs.run(deadline) != Ending::Optimal {
        return Ok(None);
    }
    let (values, duals) = highs.solution();
    // Each failure's loan takes its dual as toll, and the intact network's takes what is left of
    // the span's price.
    for (loan, dual) in instance.loans.iter().skip(instance.spans()).zip(&duals) {
        tolls[loan.span as usize] += dual;
        tolls.push(-dual);
    }
    Ok(Some(Relaxed {
        flows: flows_of(instance, &values),
        cut: Cut::from_tolls(instance, &tolls),
    }))
}

/// The same without capacities, by the method of Frank and Wolfe. A round is one pass over the
/// routes, so it serves any size, and it has an answer whenever it is stopped.
///
/// Each span shares its price out as tolls among the failures that borrow most from it. All flow
/// then takes a step towards the routes that are cheapest under those tolls.
pub(crate) fn approximate(instance: &Instance, prices: &[f64], deadline: Deadline) -> Relaxed {
    let (working, restoration) = (&instance.working, &instance.restoration);
    let movable: Vec<usize> = (0..instance.units.len())
        .filter(|&demand| working.group(demand).len() > 1)
        .collect();
    let (mut carried, mut restored) = (vec![0.0; working.len()], vec![0.0; restoration.len()]);
    let (mut tolls, mut mean_tolls) = (
        vec![0.0; instance.loans.len()],
        vec![0.0; instance.loans.len()],
    );
    // Flows are sums over the rounds, each weighted by its number.
    let (mut borrowed, mut total_weight) = (vec![0.0; instance.loans.len()], 0.0);
    for round in 1..=ROUNDS {
        let weight = round as f64;
        for (loans, &price) in instance.loans_of_span.iter().zip(prices) {
            let loans = loans.iter().map(|&loan| loan as usize);
            share_out(loans, price, &borrowed, weight.sqrt(), &mut tolls);
        }
        mean_tolls
            .iter_mut()
            .zip(&tolls)
            .for_each(|(mean, toll)| *mean += weight * toll);
        let toll = |route| (instance.toll(route, &tolls, 0), route);
        let detours: Vec<_> = (0..instance.spans())
            .map(|failed| {
                restoration
                    .group(failed)
                    .map(toll)
                    .min_by(|a, b| a.0.total_cmp(&b.0))
            })
            .collect();
        let lengths: Vec<f64> = (0..instance.spans())
            .map(|span| {
                prices[span]
                    + detours[span].map_or(0.0, |(toll, _)| toll * instance.levels[span].share())
            })
            .collect();

        let mut loads: Vec<f64> = instance.forced.iter().map(|&units| units as f64).collect();
        let length = |route| (working.length(route, &lengths), route);
        for (_, route) in movable.iter().filter_map(|&demand| {
            working
                .group(demand)
                .map(length)
                .min_by(|a, b| a.0.total_cmp(&b.0))
        }) {
            let units = instance.units[working.owner(route)] as f64;
            carried[route] += weight * units;
            working
                .spans(route)
                .iter()
                .for_each(|&span| loads[span as usize] += units);
        }
        for &(_, route) in detours.iter().flatten() {
            let failed = restoration.owner(route);
            let units = weight * loads[failed] * instance.levels[failed].share();
            restored[route] += units;
            instance
                .loans_on(route)
                .iter()
                .for_each(|&loan| borrowed[loan as usize] += units);
        }
        total_weight += weight;
        if deadline.passed() {
            break;
        }
    }
    carried
        .iter_mut()
        .chain(&mut restored)
        .for_each(|flow| *flow /= total_weight);
    Relaxed {
        flows: Flows::rounded(instance, &carried, &restored),
        cut: Cut::from_tolls(instance, &mean_tolls),
    }
}

/// The same method where routes are not listed, for its bound alone. The cut goes to `pool`.
pub(super) fn unlisted_bound(task: &Task, pool: &Pool) -> u64 {
    let (instance, prices, deadline) = (task.instance, prices(task), task.deadline.share(0.3));
    let spans = instance.spans();
    let [mut tolls, mut mean_tolls, mut borrowed] = [0; 3].map(|_| pricing::no_tolls(instance));
    for round in 1..=ROUNDS {
        let weight = round as f64;
        for (span, &price) in prices.iter().enumerate() {
            let places = (span..tolls.len()).step_by(spans);
            share_out(places, price, &borrowed, weight.sqrt(), &mut tolls);
        }
        (mean_tolls.iter_mut().zip(&tolls)).for_each(|(mean, toll)| *mean += weight * toll);
        if deadline.passed() {
            break;
        }
        let (pricing, mut loads) = (Pricing::new(instance, &tolls), vec![0.0; spans]);
        pricing.visit(&vec![Some(1); spans], |demand, _, route| {
            route
                .iter()
                .for_each(|&span| loads[span as usize] += instance.units[demand] as f64);
        });
        for (failed, detour) in pricing.detours.iter().enumerate() {
            for &span in detour.iter().flatten() {
                borrowed[pricing::place(instance, Some(failed), span as usize)] +=
                    weight * loads[failed] * instance.levels[failed].share();
            }
        }
    }
    cost_bound(task, &pool.add(Pricing::new(instance, &mean_tolls).cut()))
}

/// Divides a span's price among its loans. The greater `sharpness`, the more goes to those that
/// borrow most.
pub(super) fn share_out(
    loans: impl Iterator<Item = usize> + Clone,
    price: f64,
    borrowed: &[f64],
    sharpness: f64,
    tolls: &mut [f64],
) {
    let most = (loans.clone().map(|loan| borrowed[loan])).fold(f64::MIN_POSITIVE, f64::max);
    let (idle, mut total) = ((-sharpness).exp(), 0.0);
    for loan in loans.clone() {
        tolls[loan] = match borrowed[loan] {
            0.0 => idle,
            units => (sharpness * (units / most - 1.0)).exp(),
        };
        total += tolls[loan];
    }
    loans.for_each(|loan| tolls[loan] *= price / total);
}
