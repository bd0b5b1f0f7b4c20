//! Equations 2, 3, 6 and 7 as flows on arcs, for the kinds of route that have no hop limit.
//!
//! Each commodity has two columns for each span, one for each way. The working commodities are the
//! demands' sources, and are whole, so they come apart into whole paths. The others are the
//! outages. That of a span alone is a maximum flow in whole spare, so a whole one exists if any does.

use good_lp::{Expression, Variable, constraint, variable};

use super::arc_columns::outages;
use super::equations::Equations;

impl Equations<'_> {
    /// One commodity's columns on the spans that it may use, with its balance at each node. Returns
    /// its load on each span.
    fn commodity(
        &mut self,
        name: &str,
        is_whole: bool,
        may_use: impl Fn(usize) -> bool,
        mut balances: Vec<Expression>,
    ) -> Vec<Expression> {
        let mut loads = Vec::new();
        for (span, &[a, b]) in self.instance.ends.iter().enumerate() {
            let most = if may_use(span) { f64::INFINITY } else { 0.0 };
            let [forth, back]: [Variable; 2] = ["f", "b"].map(|way| {
                let arc = variable()
                    .min(0)
                    .max(most)
                    .name(format!("{name}_{span}{way}"));
                self.add(if is_whole { arc.integer() } else { arc })
            });
            balances[a] += back - forth;
            balances[b] += forth - back;
            loads.push(forth + back);
        }
        for balance in balances {
            self.require(constraint!(balance == 0));
        }
        loads
    }

    pub(super) fn demands_flow(&mut self) {
        let instance = self.instance;
        let mut crossing = vec![Expression::default(); instance.spans()];
        for (source, demands) in instance.by_source() {
            let mut supplies = vec![Expression::default(); instance.nodes];
            for demand in demands {
                supplies[source] += instance.units[demand] as f64;
                supplies[instance.demand_ends[demand][1]] -= instance.units[demand] as f64;
            }
            let workable = |span: usize| instance.workable[span];
            let loads = self.commodity(&format!("x_{source}"), true, workable, supplies);
            (crossing.iter_mut().zip(loads)).for_each(|(total, load)| *total += load);
        }
        for (span, crossing) in crossing.into_iter().enumerate() {
            self.require(constraint!(crossing == self.working[span]));
        }
    }

    pub(super) fn failures_flow(&mut self) {
        let instance = self.instance;
        for failure in
            (0..instance.failures.len()).filter(|&failure| instance.most_borrowed(failure) > 0)
        {
            let lends = |span: usize| instance.lends(failure, span);
            let mut borrowed = vec![Expression::default(); instance.spans()];
            for outage in outages(instance, failure) {
                let (number, [from, to]) = (outage.number, instance.ends[outage.span]);
                let restored = self.add(variable().integer().min(0).name(format!("r_{number}")));
                self.restores_enough(outage, restored.into());
                let mut supplies = vec![Expression::default(); instance.nodes];
                supplies[from] += restored;
                supplies[to] -= restored;
                let is_whole = !instance.is_maximum_flow(failure);
                let loads = self.commodity(&format!("y_{number}"), is_whole, lends, supplies);
                (borrowed.iter_mut().zip(loads)).for_each(|(total, load)| *total += load);
            }
            for (span, borrowed) in borrowed.into_iter().enumerate().filter(|own| lends(own.0)) {
                self.require(constraint!(borrowed <= self.spare[span]));
            }
        }
    }
}
