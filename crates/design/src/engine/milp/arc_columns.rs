//! Where flows on arcs stand among the columns: from values to flows, and back.

use crate::engine::failure_lp::FailureLp;
use crate::engine::flows::{Flows, Paths};
use crate::engine::instance::{Instance, Outage};

/// The outages of a failure that can need restoring.
pub(super) fn outages(instance: &Instance, failure: usize) -> impl Iterator<Item = &Outage> {
    (instance.failures.of(failure).iter()).filter(|outage| instance.most_restored(outage) > 0)
}

/// Reads the working flows from their columns.
pub(super) fn read_working(instance: &Instance, mut next: impl FnMut() -> f64, flows: &mut Flows) {
    for (_, demands) in instance.by_source() {
        let net = (0..instance.spans()).map(|_| next().round() - next().round());
        flows.carry(instance, &demands, &mut Vec::from_iter(net));
    }
}

/// Reads the restoration flows. Those of a span that fails alone need not be whole, and are found again
/// in the spare.
pub(super) fn read_restoration(
    instance: &Instance,
    mut next: impl FnMut() -> f64,
    spare: Vec<u64>,
    flows: &mut Flows,
) {
    let mut program = FailureLp::new(instance, 0.0);
    flows.restore_by(instance, spare, |failure, need, spare| {
        let read = |outage: &Outage| {
            if instance.most_restored(outage) == 0 {
                return Paths::new();
            }
            let _restored = next();
            let net = (0..instance.spans()).map(|_| next().round() - next().round());
            (instance.graph).peel(
                &mut Vec::from_iter(net),
                instance.ends[outage.span],
                need(outage),
            )
        };
        let paths = instance.failures.of(failure).iter().map(read).collect();
        match instance.is_maximum_flow(failure) {
            true => program.whole_flows(failure, need, spare, &mut 0),
            false => paths,
        }
    });
}

/// The values that `flows` give to the columns of the arcs.
pub(super) fn columns_of(instance: &Instance, flows: &Flows) -> Vec<f64> {
    let width = 2 * instance.spans();
    let send = |arcs: &mut [f64], mut at: usize, route: &[u32], units: u64| {
        for span in route.iter().map(|&span| span as usize) {
            let [a, b] = instance.ends[span];
            arcs[2 * span + usize::from(at == b)] += units as f64;
            at = a + b - at;
        }
    };
    let (mut values, mut starts) = (
        Vec::new(),
        vec![0; instance.nodes.max(instance.failures.outages.len())],
    );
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
        for outage in (0..instance.failures.len()).flat_map(|failure| outages(instance, failure)) {
            starts[outage.number] = values.len();
            values.resize(values.len() + 1 + width, 0.0);
        }
        for flow in &flows.unlisted_restoration {
            let failed = instance.failures.outages[flow.failed].span;
            let (start, source) = (starts[flow.failed], instance.ends[failed][0]);
            values[start] += flow.flow as f64;
            send(&mut values[start + 1..], source, &flow.spans, flow.flow);
        }
    }
    values
}
