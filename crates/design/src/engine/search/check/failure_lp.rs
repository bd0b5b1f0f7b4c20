//! How much of one failure fractional flows can restore.

use crate::engine::instance::Instance;
use crate::engine::search::tableau::{Ended, Tableau};

const MAX_PIVOTS: u64 = 5000;

/// The most that a failure can restore equals the least spare, weighted by tolls, that makes each
/// of its routes cost 1.
#[derive(Default)]
pub(crate) struct FailureLp {
    tableau: Tableau,
    costs: Vec<(usize, f64)>,
    tolls: Vec<f64>,
}

impl FailureLp {
    /// Tolls on the failure's loans under which `spare` cannot restore `need`, if there are any.
    /// The failure's part of `restoration` is set to flows that restore as much of `need` as they
    /// can.
    pub fn bottleneck(
        &mut self,
        instance: &Instance,
        failed: usize,
        need: f64,
        spare: &[f64],
        restoration: &mut [f64],
        work: &mut u64,
    ) -> Option<&[f64]> {
        let (loans, routes) = (
            instance.loans_of_failure(failed),
            instance.restoration.group(failed),
        );
        restoration[routes.clone()].fill(0.0);
        if need < 1e-6 {
            return None;
        }
        self.costs.clear();
        self.costs.extend(
            instance.loans[loans.clone()]
                .iter()
                .map(|loan| spare[loan.span as usize].max(0.0) / need + 1e-9)
                .enumerate(),
        );
        self.tableau.reset(loans.len(), 0.0, &self.costs);
        self.tolls.clear();
        self.tolls.resize(loans.len(), 0.0);
        let mut pivots = MAX_PIVOTS;
        let short = loop {
            let toll = |route| (instance.toll(route, &self.tolls, loans.start), route);
            let cheapest = routes.clone().map(toll).min_by(|a, b| a.0.total_cmp(&b.0));
            *work += 100 + 6 * routes.len() as u64;
            let Some((_, route)) = cheapest.filter(|&(toll, _)| toll < 1.0 - 1e-4) else {
                break self.tableau.objective() < 1.0;
            };
            self.tableau.add_row(loans.len() + route, -1.0, |loan| {
                instance
                    .loans_on(route)
                    .contains(&((loans.start + loan) as u32))
                    .into()
            });
            pivots = pivots.saturating_sub(1);
            if self.tableau.solve(1.0, &mut pivots) != Ended::Optimal || pivots == 0 {
                break false;
            }
            self.tolls.fill(0.0);
            self.tableau
                .values()
                .for_each(|(loan, toll)| self.tolls[loan] = toll);
        };
        *work += (MAX_PIVOTS - pivots) * self.tableau.pivot_work() / 2;
        let scale = need / self.tableau.objective().max(1.0);
        self.tableau
            .duals()
            .for_each(|(slack, share)| restoration[slack - loans.len()] = share * scale);
        short.then_some(&self.tolls)
    }
}
