//! What the page's script draws. It is all numbers, so no name reaches the script's data.

use std::collections::BTreeMap;

use minijinja::{Value, context};
use spansweep_design::{Design, Problem, RestorationLevel};

use crate::figure::sketch::Sketch;

/// A route is `[units, spans]`, a demand `[source, target, routes]`, and a restoration
/// `[failed span, route]`. Failures go by their cut spans, as in `"3,5"`.
pub(super) fn map(problem: &Problem, design: &Design, sketch: &Sketch) -> Value {
    let network = &problem.network;
    let route =
        |units: u64, spans: &[u32]| Value::from(vec![units.into(), Value::from(spans.to_vec())]);
    let key = |cut: &[usize]| Vec::from_iter(cut.iter().map(usize::to_string)).join(",");

    let mut working = vec![Vec::new(); network.demands().len()];
    for flow in &design.working {
        working[flow.demand].push(route(flow.flow, &flow.spans));
    }
    let demands = network
        .demands()
        .iter()
        .zip(working)
        .map(|(demand, routes)| {
            Value::from(vec![
                demand.source.into(),
                demand.target.into(),
                Value::from(routes),
            ])
        });

    let mut restoration = BTreeMap::<_, Vec<_>>::new();
    let single = design
        .restoration
        .iter()
        .map(|flow| (key(&[flow.failed]), flow));
    let multiple = design.multiple.iter();
    let multiple =
        multiple.flat_map(|own| own.restoration.iter().map(|flow| (key(&own.cut), flow)));
    for (cut, flow) in single.chain(multiple) {
        let entry = vec![flow.failed.into(), route(flow.flow, &flow.spans)];
        restoration.entry(cut).or_default().push(Value::from(entry));
    }
    let bridges = network
        .bridges()
        .into_iter()
        .map(|span| (key(&[span]), vec![span]));
    let failures = problem.multiple_failures().into_iter();
    let exempt = failures
        .filter(|own| !own.exempt.is_empty())
        .map(|own| (key(&own.cut), own.exempt));

    let spans = network.spans().iter().zip(&design.spans).zip(&sketch.spans);
    let spans = spans.map(|((span, built), &[x, y, width, core])| {
        context! {
            ends => vec![span.source, span.target],
            control => vec![x, y],
            width,
            core,
            km => span.length,
            working => built.working,
            capacity => if built.is_eliminated() { 0 } else { built.capacity() },
        }
    });
    context! {
        size => sketch.size.to_vec(),
        nodes => Value::from_iter(sketch.nodes.iter().map(|node| node.to_vec())),
        spans => Value::from_iter(spans),
        demands => Value::from_iter(demands),
        restoration => Value::from_pairs(restoration),
        exempt => Value::from_pairs(bridges.chain(exempt)),
        hasPairs => problem.dual_level != RestorationLevel::NONE,
    }
}
