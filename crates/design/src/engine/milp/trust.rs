//! The models on which HiGHS's bounds and verdicts are taken.
//!
//! HiGHS takes a number within 10^-6 of a whole one as whole, and a row as met within 10^-7. Once
//! those errors can hide a unit of load, it prunes designs that exist. Its solutions stay of use,
//! since they are rounded and verified.

use crate::SpanPrices;
use crate::engine::instance::Instance;
use crate::engine::task::{Goal, Task};

/// The most that a span may be able to need: a million working units, and as many spare.
const MOST_LOAD: u64 = 2_000_000;
/// Times this, the error of a whole-number column is a quarter of a unit.
const MOST_COEFFICIENT: u64 = 250_000;
/// The most for a load or a module, counted in the parts of a unit that a restoration level can ask
/// for. HiGHS takes a billionth as nothing, and its false proofs begin near there.
const MOST_PARTS: u64 = 10_000_000;

/// The largest denominator in equation 2. Only where working units can move does it have any.
fn parts_of_a_unit(instance: &Instance) -> u64 {
    let spans = (instance.failures.outages.iter())
        .map(|outage| (instance.ceiling[outage.span], outage.level));
    let movable = spans.filter(|&(ceiling, _)| instance.joint && ceiling > 0);
    let denominators = movable.map(|(ceiling, level)| level.fraction_up_to(ceiling).1);
    denominators.max().unwrap_or(1)
}

/// Whether HiGHS's word holds on the flow equations alone.
pub(crate) fn holds_for_flows(instance: &Instance) -> bool {
    instance.highest_ceiling() <= MOST_LOAD.min(MOST_PARTS / parts_of_a_unit(instance))
}

/// Whether it holds on the task's model.
pub(crate) fn holds(task: &Task) -> bool {
    let most = MOST_COEFFICIENT.min(MOST_PARTS / parts_of_a_unit(task.instance));
    let holds_on = |(prices, &ceiling): (&SpanPrices, &u64)| {
        let sizes = prices.offered().iter().map(|module| u64::from(module.size));
        // The switch of a fixed cost or of the count is multiplied by the most that its span can need.
        let has_switch = prices.fixed > 0 || task.count.is_bounded();
        sizes.sum::<u64>() <= most && (!has_switch || ceiling <= most)
    };
    let mut spans = task.prices.spans().iter().zip(&task.instance.ceiling);
    holds_for_flows(task.instance) && (task.goal == Goal::Spare || spans.all(holds_on))
}

/// Whether it holds on the models for the range of eliminated spans, which have a switch on every
/// span.
pub(crate) fn holds_for_ties(task: &Task) -> bool {
    holds(task) && task.instance.highest_ceiling() <= MOST_COEFFICIENT
}
