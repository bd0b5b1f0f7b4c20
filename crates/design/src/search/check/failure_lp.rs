//! The flow check where working units are fixed, and each failure is a small problem of its own.

use crate::flows::Flows;
use crate::instance::Instance;
use crate::search::cut::Cut;
use crate::search::tableau::{Ended, Tableau};

const MAX_PIVOTS: u64 = 5000;

/// Checks every failure against fractional capacities: a cut for each that cannot be restored, and rounded flows.
///
/// The most that a failure can restore equals the least spare, weighted by tolls, that makes each route cost 1.
pub(super) fn check_failures(
    instance: &Instance,
    capacities: &[f64],
    work: &mut u64,
) -> (Vec<Cut>, Flows) {
    let mut tableau = Tableau::default();
    let mut cuts = Vec::new();
    let mut restoration = vec![0.0; instance.restoration.len()];
    for failed in
        (0..instance.spans()).filter(|&failed| !instance.restoration.group(failed).is_empty())
    {
        let loans = instance.loans_of_failure(failed);
        let need = instance.levels[failed].of(instance.forced[failed]) as f64;
        let spare =
            |span: usize| (capacities[span] - instance.forced[span] as f64).max(0.0) / need + 1e-9;
        let costs: Vec<_> = instance.loans[loans.clone()]
            .iter()
            .map(|loan| spare(loan.span as usize))
            .enumerate()
            .collect();
        tableau.reset(loans.len(), 0.0, &costs);
        let mut tolls = vec![0.0; loans.len()];
        let mut pivots = MAX_PIVOTS;
        loop {
            let toll = |route| {
                (
                    instance
                        .loans_on(route)
                        .iter()
                        .map(|&loan| tolls[loan as usize - loans.start])
                        .sum::<f64>(),
                    route,
                )
            };
            let cheapest = instance
                .restoration
                .group(failed)
                .map(toll)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            *work += 100 + 10 * instance.restoration.group(failed).len() as u64;
            let Some((_, route)) = cheapest.filter(|&(toll, _)| toll < 1.0 - 1e-4) else {
                if tableau.objective() < 1.0 {
                    cuts.push(Cut::from_failure(instance, failed, &tolls));
                }
                break;
            };
            tableau.add_row(loans.len() + route, -1.0, |loan| {
                instance
                    .loans_on(route)
                    .contains(&((loans.start + loan) as u32))
                    .into()
            });
            pivots = pivots.saturating_sub(1);
            if tableau.solve(1.0 + 1e-6, &mut pivots) != Ended::Optimal || pivots == 0 {
                break;
            }
            tolls.fill(0.0);
            tableau.values().for_each(|(loan, toll)| tolls[loan] = toll);
        }
        *work += (MAX_PIVOTS - pivots) * tableau.pivot_work();
        tableau
            .duals()
            .for_each(|(slack, share)| restoration[slack - loans.len()] = share * need);
    }
    (
        cuts,
        Flows::rounded(instance, &vec![0.0; instance.working.len()], &restoration),
    )
}
