//! Flows that gather on trunks, by slope scaling.
//!
//! It is the method of `by_the_unit`, except that a unit's price follows the span's load: a busy span
//! gets cheap, and draws more. All demands move at once, which no local move can do.

use spansweep_network::Route;

use super::by_the_unit;
use super::pricing::{self, Pricing};
use crate::engine::flows::Flows;
use crate::engine::instance::RouteTable;
use crate::engine::log::Part;
use crate::engine::task::Task;

pub(super) const PART: Part = "trunks";
/// The power to which the economy of scale is raised. A higher one leaves fewer trunks.
const STRENGTH: f64 = 1.35;
/// The strength grows from nothing during the first half of the rounds.
const ROUNDS: usize = 120;
/// The flows are put together from the routes of so many last rounds.
const LAST_ROUNDS: usize = 40;
/// The least weight of a round against all before it, so that old flows fade.
const LEAST_STEP: f64 = 0.05;
const MOST_SHARPNESS: f64 = 6.0;
/// The least price of a unit, as a share of the highest least price. With no toll, a failure would get no route.
const LEAST_PRICE: f64 = 1e-3;

/// The flows, if the time allows and they keep to the spans' limits.
pub(super) fn find(task: &Task, work: &mut u64) -> Option<Flows> {
    let (instance, spans) = (task.instance, task.instance.spans());
    let mut least = by_the_unit::prices(task);
    let floor = LEAST_PRICE * least.iter().copied().fold(1.0, f64::max);
    least.iter_mut().for_each(|price| *price = price.max(floor));
    let (mut prices, mut carried) = (least.clone(), vec![0.0; spans]);
    let [mut tolls, mut borrowed] = [0; 2].map(|_| pricing::no_tolls(instance));
    let (mut working, mut restoration) =
        (instance.working.to_lists(), instance.restoration.to_lists());
    let places = tolls.len();
    let loans_of = |span: usize| (span..places).step_by(spans);
    for round in 1..=ROUNDS {
        if task.deadline.passed() {
            return None;
        }
        *work += 15 * (places + instance.size()) as u64;
        let sharpness = (round as f64).sqrt().min(MOST_SHARPNESS);
        for (span, &price) in prices.iter().enumerate() {
            by_the_unit::share_out(loans_of(span), price, &borrowed, sharpness, &mut tolls);
        }
        let note = |list: &mut Vec<Route>, route: &Route| {
            if round + LAST_ROUNDS > ROUNDS && !list.contains(route) {
                list.push(route.clone());
            }
        };
        let (pricing, mut loads) = (Pricing::new(instance, &tolls), vec![0.0; spans]);
        pricing.visit(&vec![Some(1); spans], |demand, _, route| {
            for &span in &route {
                loads[span as usize] += instance.units[demand] as f64;
            }
            note(&mut working[demand], &route);
        });
        let step = LEAST_STEP.max(2.0 / (round as f64 + 1.0));
        borrowed.iter_mut().for_each(|units| *units *= 1.0 - step);
        for failed in (0..spans).filter(|&failed| instance.most_restored(failed) > 0) {
            let detour = pricing.detours[failed].as_ref()?;
            for &span in detour {
                borrowed[pricing::place(instance, Some(failed), span as usize)] +=
                    step * loads[failed] * instance.levels[failed].share();
            }
            note(&mut restoration[failed], detour);
        }
        let power = STRENGTH * (2.0 * round as f64 / ROUNDS as f64).min(1.0);
        for span in 0..spans {
            carried[span] += step * (loads[span] - carried[span]);
            let spare = (loans_of(span).map(|loan| borrowed[loan])).fold(0.0, f64::max);
            let dearness = mean_price(task, span, carried[span] + spare) / least[span];
            prices[span] = (least[span] * dearness.powf(power)).max(floor);
        }
    }
    let sample = instance.restricted(
        RouteTable::from_lists(&working),
        RouteTable::from_lists(&restoration),
    );
    let flows = by_the_unit::approximate(&sample, &prices, task.deadline).flows;
    (flows.moved(&sample, instance)).filter(|flows| task.fits(flows))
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
