//! Flows that gather on trunks, by slope scaling.
//!
//! It is the method of `by_the_unit`, except that a unit's price follows the span's load: a busy span
//! gets cheap, and draws more. All demands move at once, which no local move can do.

use rand::RngExt;

use super::frank_wolfe::FrankWolfe;
use super::{Random, by_the_unit};
use crate::engine::flows::Flows;
use crate::engine::milp::binding::Binding;
use crate::engine::task::Task;

/// The power to which the economy of scale is raised. A higher one leaves fewer trunks.
const STRENGTH: f64 = 1.35;
/// The shares by which it may vary, and each span's price.
const VARIATION: [f64; 2] = [0.3, 0.15];
/// The strength grows from nothing during the first half of the rounds.
const ROUNDS: f64 = 120.0;
/// The flows are put together from the routes of the rounds after this share of them.
const SETTLED: f64 = 2.0 / 3.0;
/// The share of the time for the rounds. Putting the flows together gets the rest.
const SHARE_FOR_ROUNDS: f64 = 0.8;
/// The least weight of a round against all before it, so that old flows fade.
const LEAST_STEP: f64 = 0.05;
const MOST_SHARPNESS: f64 = 6.0;
/// The least price of a unit, as a share of the highest least price. With no toll, a failure would get no
/// route.
const LEAST_PRICE: f64 = 1e-3;
/// The factor on the price of a span that is to stay empty.
const PROHIBITIVE: f64 = 1e5;

/// The flows, if they keep to the spans' limits. Where time is short, they come from fewer rounds.
/// Given random numbers, it varies the strength and the prices, and so finds other trunks each time.
pub(super) fn find(task: &Task, mut random: Option<&mut Random>, work: &mut u64) -> Option<Flows> {
    let first = Task {
        deadline: task
            .deadline
            .share(if task.count.min > 0 { 0.5 } else { 1.0 }),
        ..*task
    };
    let flows = on_spans(&first, &[], random.as_deref_mut(), work)?;
    if task.admits(&flows) {
        return Some(flows);
    }
    // They leave too few spans empty. Once more are closed, the loads settle anew on the others.
    let Some(thinned) = task.thinned(&flows) else {
        return Some(flows);
    };
    let closed = task.empty(thinned.loads(task.instance).totals());
    Some(task.better(thinned, on_spans(task, &closed, random, work)))
}

fn on_spans(
    task: &Task,
    closed: &[usize],
    random: Option<&mut Random>,
    work: &mut u64,
) -> Option<Flows> {
    let whole = task.instance;
    if !whole.failures.has_pairs() {
        return gather(task, closed, random, work).filter(|flows| task.fits(flows));
    }
    // Of all the pairs of spans, those that meet at a node ask for most.
    let mut binding = Binding::new(whole, |failure| match whole.failures.of(failure) {
        [a, b] => whole.ends[a.span]
            .iter()
            .any(|node| whole.ends[b.span].contains(node)),
        _ => true,
    });
    let instance = &binding.instance();
    let mut flows = gather(&Task { instance, ..*task }, closed, random, work)?;
    let spare = flows.spare_in(whole, &task.capacities(flows.loads(instance).totals()));
    binding.complete(&mut flows, spare, work);
    task.fits(&flows).then_some(flows)
}

fn gather(
    task: &Task,
    closed: &[usize],
    mut random: Option<&mut Random>,
    work: &mut u64,
) -> Option<Flows> {
    let mut factor =
        |most: f64| (random.as_mut()).map_or(1.0, |random| 1.0 + random.random_range(-most..most));
    let strength = STRENGTH * factor(VARIATION[0]);
    let mut least = by_the_unit::prices(task);
    let floor = LEAST_PRICE * least.iter().copied().fold(1.0, f64::max);
    least.iter_mut().for_each(|price| *price = price.max(floor));
    let mut factors = Vec::from_iter(least.iter().map(|_| factor(VARIATION[1])));
    let mut prices = least.clone();
    for &span in closed {
        factors[span] = PROHIBITIVE;
        prices[span] *= PROHIBITIVE;
    }
    let mut method = FrankWolfe::new(task.instance);
    let end = task.deadline.share(SHARE_FOR_ROUNDS);
    let time = end.left().as_secs_f64().max(1e-9);
    let (mut round, mut progress) = (0.0_f64, 0.0);
    while progress < 1.0 {
        if progress < SETTLED {
            method.forget_routes();
        }
        round += 1.0;
        let step = LEAST_STEP.max(2.0 / (round + 1.0));
        method.round(&prices, round.sqrt().min(MOST_SHARPNESS), step, work);
        progress = f64::max(round / ROUNDS, 1.0 - end.left().as_secs_f64() / time);
        let power = strength * (2.0 * progress).min(1.0);
        for (span, price) in prices.iter_mut().enumerate() {
            let dearness = mean_price(task, span, method.load(span)) / least[span];
            *price = (factors[span] * least[span] * dearness.powf(power)).max(floor);
        }
    }
    let sample = method.sample();
    let flows = by_the_unit::converged(&sample, &prices, task.deadline, work).flows()?;
    flows.moved(&sample, task.instance)
}

/// What a unit costs at loads near this one, which smooths out the steps between modules.
fn mean_price(task: &Task, span: usize, load: f64) -> f64 {
    let covers = &task.covers[span];
    let most = covers.limit().min(task.instance.ceiling[span]);
    let loads = (7..15).map(|tenths| load.max(0.2) * f64::from(tenths) / 10.0);
    let price = |load: f64| {
        let load = load.min(most as f64);
        covers.cost(load.ceil() as u64) as f64 / load.max(0.1)
    };
    loads.map(price).sum::<f64>() / 8.0
}

#[cfg(test)]
mod tests;
