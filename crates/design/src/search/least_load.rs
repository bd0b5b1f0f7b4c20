//! The linear program in which capacity is bought by the unit, on HiGHS.

use good_lp::{Expression, constraint};

use super::cut::Cut;
use crate::Error;
use crate::deadline::Deadline;
use crate::flows::Flows;
use crate::highs::Ending;
use crate::instance::Instance;
use crate::milp::equations::{Equations, Numbers, flows_of};

pub(super) struct LeastLoad {
    /// The whole flows nearest to the fractional ones. They may pass the capacities a little.
    pub flows: Flows,
    /// What the duals prove. Without capacities, its weights are in proportion to the prices.
    pub cut: Cut,
}

/// Minimises the spans' loads at these prices, within `capacities` if any are given. `None` if the deadline comes first.
pub(super) fn least_load(
    instance: &Instance,
    prices: &[f64],
    capacities: &[u64],
    deadline: Deadline,
) -> Result<Option<LeastLoad>, Error> {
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
    // Each failure's loan takes its dual as toll, and the intact network's takes what is left of the span's price.
    for (loan, dual) in instance.loans.iter().skip(instance.spans()).zip(&duals) {
        tolls[loan.span as usize] += dual;
        tolls.push(-dual);
    }
    Ok(Some(LeastLoad {
        flows: flows_of(instance, &values),
        cut: Cut::from_tolls(instance, &tolls),
    }))
}
