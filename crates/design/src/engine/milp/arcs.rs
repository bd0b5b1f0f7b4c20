//! Equations 2, 3, 6 and 7 as flows on arcs, for the kinds of route that have no hop limit.
//!
//! Each commodity has two columns for each span, one for each way. The working commodities are the
//! demands' sources, and are whole, so they come apart into whole paths. The others are the
//! failures. Each is a maximum flow in whole spare, so a whole one exists if any does.

use good_lp::{Expression, Variable, constraint, variable};

use super::equations::Equations;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;

/// The failures that can need restoring.
fn failures(instance: &Instance) -> impl Iterator<Item = usize> {
    (0..instance.spans()).filter(|&failed| instance.most_restored(failed) > 0)
}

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
        for failed in failures(instance) {
            let restored = self.add(variable().integer().min(0).name(format!("r_{failed}")));
            self.restores_enough(failed, restored.into());
            let mut supplies = vec![Expression::default(); instance.nodes];
            supplies[instance.ends[failed][0]] += restored;
            supplies[instance.ends[failed][1]] -= restored;
            let lends = |span: usize| span != failed && instance.for_sale[span];
            let loads = self.commodity(&format!("y_{failed}"), false, lends, supplies);
            for (span, borrowed) in loads
                .into_iter()
                .enumerate()
                .filter(|&(span, _)| lends(span))
            {
                self.require(constraint!(borrowed <= self.spare[span]));
            }
        }
    }
}

/// Reads the working flows from their columns.
pub(super) fn read_working(instance: &Instance, mut next: impl FnMut() -> f64, flows: &mut Flows) {
    for (source, demands) in instance.by_source() {
        let net = (0..instance.spans()).map(|_| next().round() - next().round());
        flows.carry(instance, source, &demands, &mut Vec::from_iter(net));
    }
}

/// The values that `flows` give to these columns.
pub(super) fn columns_of(instance: &Instance, flows: &Flows) -> Vec<f64> {
    let width = 2 * instance.spans();
    let send = |arcs: &mut [f64], mut at: usize, route: &[u32], units: u64| {
        for span in route.iter().map(|&span| span as usize) {
            let [a, b] = instance.ends[span];
            arcs[2 * span + usize::from(at == b)] += units as f64;
            at = a + b - at;
        }
    };
    let (mut values, mut starts) = (Vec::new(), vec![0; instance.nodes.max(instance.spans())]);
    if instance.unlisted.working {
        for (source, _) in instance.by_source() {
            starts[source] = values.len();
            values.resize(values.len() + width, 0.0);
        }
        for flow in &flows.unlisted_working {
            let source = instance.demand_ends[flow.demand][0];
            send(
                &mut values[starts[source]..],
                source,
                &flow.spans,
                flow.flow,
            );
        }
    }
    if instance.unlisted.restoration {
        for failed in failures(instance) {
            starts[failed] = values.len();
            values.resize(values.len() + 1 + width, 0.0);
        }
        for flow in &flows.unlisted_restoration {
            let (start, source) = (starts[flow.failed], instance.ends[flow.failed][0]);
            values[start] += flow.flow as f64;
            send(&mut values[start + 1..], source, &flow.spans, flow.flow);
        }
    }
    values
}
