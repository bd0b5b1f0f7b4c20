//! Where flows on arcs stand among the columns: from values to flows, and back.

use crate::engine::flows::Flows;
use crate::engine::instance::Instance;

/// The failures that can need restoring.
pub(super) fn failures(instance: &Instance) -> impl Iterator<Item = usize> {
    (0..instance.spans()).filter(|&failed| instance.most_restored(failed) > 0)
}

/// Reads the working flows from their columns.
pub(super) fn read_working(instance: &Instance, mut next: impl FnMut() -> f64, flows: &mut Flows) {
    for (_, demands) in instance.by_source() {
        let net = (0..instance.spans()).map(|_| next().round() - next().round());
        flows.carry(instance, &demands, &mut Vec::from_iter(net));
    }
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
