//! How far HiGHS's floating-point bounds are trusted, in whole numbers.
//!
//! If HiGHS sees that every objective value is a whole number, it rounds bounds up and prunes all
//! that is not a whole unit better. It allows for an error of 10^-6, whatever the size of the
//! values. At nine digits its errors pass that: a bound then passes the optimum, or the optimum is
//! pruned. So a large objective is multiplied by an irrational number, and is rounded here.

use std::f64::consts::FRAC_1_SQRT_2;

use super::trust;
use crate::Error;
use crate::engine::covers::gcd;
use crate::engine::flows::Flows;
use crate::engine::highs::Ending;
use crate::engine::task::{Goal, Task};

/// Past this objective, HiGHS must not round.
const LARGE: u64 = 1_000_000;
/// The most steps in a value that HiGHS is trusted to tell from the next.
const MAX_STEPS: u64 = 100_000_000_000;
/// The relative error that is allowed for in any bound short of a proof: HiGHS's own tolerance.
pub(super) const TOLERANCE: f64 = 1e-6;

/// Every value of the task's goal is a multiple of this.
pub(crate) fn step(task: &Task) -> u64 {
    let common = match task.goal {
        Goal::Spare => task.prices.spare_weights().fold(0, gcd),
        Goal::Cost | Goal::CostKeepingAll => {
            let amounts = task.prices.spans().iter().flat_map(|span| {
                let modules = span.modules.iter();
                modules
                    .flat_map(|module| [module.price, module.channel_price])
                    .chain([span.fixed, span.bare_channel])
            });
            amounts.fold(0, gcd)
        }
    };
    common.max(1)
}

/// How one model's objective stands to the goal's whole values.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Every value of the goal is a multiple of this.
    step: u64,
    /// The objective, as HiGHS sees it, is the goal's value divided by this.
    unit: f64,
    large: bool,
    /// If not, HiGHS's bounds vouch for nothing.
    pub is_trusted: bool,
}

impl Precision {
    /// For a model whose objective is the goal's value divided by `scale`.
    pub fn new(task: &Task, scale: u64) -> Self {
        let large = task.value(&Flows::greedy(task.instance)) / scale > LARGE;
        let unit = scale as f64 / if large { FRAC_1_SQRT_2 } else { 1.0 };
        Self {
            step: step(task),
            unit,
            large,
            is_trusted: trust::holds(task),
        }
    }

    /// Checks how HiGHS ended a model that has a solution. Where it is not trusted, it is expected to
    /// go wrong at times, and the start then stands.
    pub fn check(self, ending: Ending) -> Result<(), Error> {
        match ending {
            Ending::Infeasible if self.is_trusted => Err(Error::Solver(
                "HiGHS called a feasible model infeasible".into(),
            )),
            Ending::Failed(status) if self.is_trusted => Err(Error::Solver(format!(
                "HiGHS ended with model status {status}"
            ))),
            _ => Ok(()),
        }
    }

    /// For a large objective, the factor on it and the absolute gap at which a proof ends.
    pub fn disguise(self) -> Option<(f64, f64)> {
        self.large
            .then(|| (FRAC_1_SQRT_2, 0.25 * self.step as f64 / self.unit))
    }

    /// The whole value that a bound vouches for. A missing bound gives zero.
    pub fn bound(self, bound: f64) -> u64 {
        if !(self.is_trusted && bound.is_finite()) {
            return 0;
        }
        let steps = bound * self.unit / self.step as f64;
        ((steps * (1.0 - TOLERANCE) - 1e-4).ceil() as u64).saturating_mul(self.step)
    }

    /// Whether the bound of a search that ran to its end proves `value`.
    pub fn proves(self, bound: f64, value: u64) -> bool {
        self.is_trusted
            && value / self.step <= MAX_STEPS
            && (bound * self.unit - value as f64).abs() < 0.5 * self.step as f64
    }
}

#[cfg(test)]
mod tests {
    use super::Precision;

    fn in_steps_of(step: u64) -> Precision {
        Precision {
            step,
            unit: 1.0,
            large: false,
            is_trusted: true,
        }
    }

    #[test]
    fn a_bound_is_rounded_up_only_past_its_error() {
        for (step, bound, whole) in [
            (1, 3000.2, 3001),
            (1, 3_000.000_01, 3000),
            (10, 3000.2, 3010),
            (10, 3_000.000_01, 3000),
            (1, -4.0, 0),
            (1, f64::NEG_INFINITY, 0),
            (1, f64::INFINITY, 0),
        ] {
            assert_eq!(in_steps_of(step).bound(bound), whole, "{bound}");
        }
        assert!((751_400_000..=751_402_603).contains(&in_steps_of(1).bound(751_402_604.0)));
    }

    #[test]
    fn a_proof_must_meet_the_value_within_the_digits_that_are_trusted() {
        assert!(in_steps_of(1).proves(751_402_602.8, 751_402_603));
        assert!(!in_steps_of(1).proves(751_402_602.0, 751_402_603));
        assert!(!in_steps_of(1).proves(751_402_604.0, 751_402_603));
        assert!(!in_steps_of(1).proves(1e13, 10_000_000_000_000));
        assert!(in_steps_of(1000).proves(1e13, 10_000_000_000_000));
    }
}
