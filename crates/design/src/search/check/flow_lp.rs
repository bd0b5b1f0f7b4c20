//! Linear programs over all flows at once, on HiGHS.

use good_lp::{Expression, constraint, variable};

use crate::Error;
use crate::deadline::Deadline;
use crate::flows::Flows;
use crate::highs::{Ending, Highs};
use crate::instance::Instance;
use crate::milp::equations::{Equations, Numbers, flows_of};
use crate::search::cut::Cut;

/// The flow equations with a row of equation 5 for each span. Only those rows' limits change, so it stays warm.
pub(crate) struct FlowLp<'a> {
    instance: &'a Instance,
    highs: Highs,
    first_capacity_row: usize,
    /// The price of a unit of each span's load.
    prices: Vec<f64>,
}

pub(crate) struct Solution {
    /// The whole flows nearest to the fractional ones. They may not fit.
    pub flows: Flows,
    /// What the duals prove.
    pub cut: Cut,
}

impl<'a> FlowLp<'a> {
    /// Minimises the extra capacity, the same on every span, that fractional flows need.
    pub fn least_extra(instance: &'a Instance) -> Result<Self, Error> {
        let mut equations = Equations::new(instance, Numbers::Fractional);
        let extra = equations.add(variable().min(0));
        Self::new(
            instance,
            equations,
            extra.into(),
            vec![0.0; instance.spans()],
        )
    }

    /// Minimises the load on all spans at these prices.
    pub fn least_load(instance: &'a Instance, prices: &[f64]) -> Result<Self, Error> {
        let largest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let prices = prices.iter().map(|price| price / largest).collect();
        Self::new(
            instance,
            Equations::new(instance, Numbers::Fractional),
            Expression::default(),
            prices,
        )
    }

    fn new(
        instance: &'a Instance,
        mut equations: Equations,
        extra: Expression,
        prices: Vec<f64>,
    ) -> Result<Self, Error> {
        let first_capacity_row = equations.row_count();
        let mut objective = extra.clone();
        for (span, &price) in prices.iter().enumerate() {
            objective += equations.load(span) * price;
            equations.require(constraint!(equations.load(span) - extra.clone() <= 0));
        }
        let mut highs = equations.minimise(objective)?;
        highs.set("presolve", "off");
        highs.set(
            "simplex_dual_edge_weight_strategy",
            crate::search::tune("EDGE", 1.0) as i32,
        );
        Ok(Self {
            instance,
            highs,
            first_capacity_row,
            prices,
        })
    }

    /// Gives `None` if there is no optimum by the deadline.
    pub fn solve(
        &mut self,
        capacities: &[f64],
        deadline: Deadline,
        work: &mut u64,
    ) -> Option<Solution> {
        let instance = self.instance;
        self.highs.limit_rows(self.first_capacity_row, capacities);
        let ending = self.highs.run(deadline);
        *work += (self.highs.iterations() + 15) * instance.size() as u64 * 20;
        if ending != Ending::Optimal {
            return None;
        }
        let (values, duals) = self.highs.solution();
        // A span's weight is what its load costs in the LP. Its failures' loans take their duals, and the rest is the intact network's.
        let capacity_duals = &duals[self.first_capacity_row..];
        let mut tolls: Vec<f64> = self
            .prices
            .iter()
            .zip(capacity_duals)
            .map(|(price, dual)| price - dual)
            .collect();
        for (loan, dual) in instance.loans.iter().skip(instance.spans()).zip(&duals) {
            tolls[loan.span as usize] += dual;
            tolls.push(-dual);
        }
        Some(Solution {
            flows: flows_of(instance, &values),
            cut: Cut::from_tolls(instance, &tolls),
        })
    }
}
