//! The relaxation in which capacity is bought by the unit. Where spans carry many modules, it is
//! nearly the whole problem.

use good_lp::{Expression, constraint};

use super::cut::Cut;
use super::frank_wolfe::FrankWolfe;
use super::pricing::{Pricing, Toll};
use super::problems::Whole;
use crate::Error;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::highs::Ending;
use crate::engine::instance::{Instance, Loan};
use crate::engine::milp::equations::{Equations, Numbers, flows_of};
use crate::engine::task::{Goal, Task};

/// Up to this size HiGHS solves a linear program over all flows at once, and up to the next within
/// seconds.
pub(crate) const QUICK_LP: usize = 3000;
const LARGEST_LP: usize = 25_000;
/// The rounds of `approximate`, which leave it within a few percent.
const ROUNDS: u32 = 400;
/// The most of the time left that they take.
const SHARE_OF_TIME: f64 = 0.3;

pub(super) struct Relaxed {
    /// The whole flows nearest to the fractional ones. They may pass any capacities a little.
    pub flows: Flows,
    /// Without capacities, those of a span add up to its price, times a factor.
    pub tolls: Vec<Toll>,
}

impl Relaxed {
    /// What the tolls prove.
    pub fn cut(&self, whole: Whole) -> Cut {
        Pricing::new(whole, &self.tolls, &mut 0).cut(&mut 0)
    }
}

/// The least that the loads beyond `paid` can cost at these prices for a unit, if they meet `cut`.
fn bound(cut: &Cut, prices: &[f64], paid: &[u64]) -> u64 {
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

/// The relaxation's bound on the task's goal.
pub(crate) fn lower_bound(task: &Task) -> Result<u64, Error> {
    let deadline = task.deadline.share(SHARE_OF_TIME);
    let relaxed = relax(&Task { deadline, ..*task })?;
    let whole = Whole::new(task);
    Ok((relaxed
        .iter()
        .map(|relaxed| bound_of(whole, &relaxed.cut(whole)))
        .max())
    .unwrap_or(0))
}

/// The least that the goal can come to in a design that meets `cut`.
pub(super) fn bound_of(whole: Whole, cut: &Cut) -> u64 {
    match whole.goal {
        Goal::Spare => bound(cut, &prices(&whole), &whole.instance.forced),
        Goal::Cost | Goal::CostKeepingAll => cost_bound(&whole, cut),
    }
}

/// The least that a unit on each span adds to the goal.
pub(super) fn prices(task: &Task) -> Vec<f64> {
    match task.goal {
        Goal::Spare => task
            .prices
            .spare_weights()
            .map(|weight| weight as f64)
            .collect(),
        Goal::Cost | Goal::CostKeepingAll => task
            .covers
            .iter()
            .map(|covers| covers.unit_price())
            .collect(),
    }
}

/// The least that a design can cost if it meets `cut`.
fn cost_bound(task: &Task, cut: &Cut) -> u64 {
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
    let toll = |(&Loan { failure, span }, amount)| Toll {
        failure,
        span,
        amount,
    };
    Ok(Some(Relaxed {
        flows: flows_of(instance, &values),
        tolls: instance.loans.iter().zip(tolls).map(toll).collect(),
    }))
}

/// The same without capacities, to within a few percent.
pub(super) fn approximate(
    instance: &Instance,
    prices: &[f64],
    deadline: Deadline,
) -> Option<Relaxed> {
    let method = converged(instance, prices, deadline, &mut 0);
    Some(Relaxed {
        flows: method.flows()?,
        tolls: method.tolls(),
    })
}

/// The method of Frank and Wolfe after its rounds, of which it has at least one.
pub(super) fn converged<'a>(
    instance: &'a Instance,
    prices: &[f64],
    deadline: Deadline,
    work: &mut u64,
) -> FrankWolfe<'a> {
    let mut method = FrankWolfe::new(instance);
    for round in (1..=ROUNDS).map(f64::from) {
        method.round(prices, round.sqrt(), 2.0 / (round + 1.0), work);
        if deadline.passed() {
            break;
        }
    }
    method
}

/// Flows that need little spare, and a bound on its weighted total.
pub(crate) fn least_spare(task: &Task, deadline: Deadline) -> Option<(Flows, u64)> {
    let (whole, relaxed) = (
        Whole::new(task),
        approximate(task.instance, &prices(task), deadline)?,
    );
    let bound = bound_of(whole, &relaxed.cut(whole));
    Some((relaxed.flows, bound))
}

/// What HiGHS and the approximation give, each where it is worth its time.
pub(super) fn relax(task: &Task) -> Result<Vec<Relaxed>, Error> {
    let (instance, prices) = (task.instance, prices(task));
    let is_small = |most: usize| !instance.unlisted.any() && instance.size() <= most;
    let approximate = (!is_small(QUICK_LP))
        .then(|| approximate(instance, &prices, task.deadline.share(SHARE_OF_TIME)));
    let exact = match is_small(LARGEST_LP) {
        true => exact(instance, &prices, &[], task.deadline.share(0.5))?,
        false => None,
    };
    Ok(approximate.flatten().into_iter().chain(exact).collect())
}
