//! The tables beneath `results.parquet`: spans, routes, nodes and traces.

use spansweep_design::Design;
use spansweep_network::Network;
use spansweep_sweep::Row;

use super::results::module_columns;
use super::sink::Sink;
use crate::batch::Kind::{self, Bool, Float, Int, Text};
use crate::batch::Value;
use crate::error::Result;

fn owned(columns: &[(&str, Kind)]) -> Vec<(String, Kind)> {
    columns
        .iter()
        .map(|&(name, kind)| (name.to_owned(), kind))
        .collect()
}

pub(super) fn span_columns(sizes: &[u32]) -> Vec<(String, Kind)> {
    let mut columns = owned(&[
        ("job_key", Text),
        ("span", Int),
        ("source", Text),
        ("target", Text),
        ("length", Float),
        ("protected", Bool),
        ("working", Int),
        ("spare", Int),
        ("capacity", Int),
        ("eliminated", Bool),
        ("installed", Int),
        ("kept", Bool),
    ]);
    columns.extend(module_columns(sizes));
    columns
}

pub(super) fn push_spans(
    sink: &mut Sink,
    key: &str,
    network: &Network,
    design: &Design,
    sizes: &[u32],
) -> Result<()> {
    let name = |node: usize| Value::from(network.nodes()[node].name.as_str());
    for (position, (span, built)) in network.spans().iter().zip(&design.spans).enumerate() {
        let values = [
            key.into(),
            position.into(),
            name(span.source),
            name(span.target),
            span.length.into(),
            span.protected.into(),
            built.working.into(),
            built.spare.into(),
            built.capacity().into(),
            built.is_eliminated().into(),
            built.installed.into(),
            built.kept.into(),
        ];
        let modules = sizes
            .iter()
            .map(|size| built.modules.get(size).copied().unwrap_or(0).into());
        sink.push(values.into_iter().chain(modules))?;
    }
    Ok(())
}

pub(super) fn route_columns() -> Vec<(String, Kind)> {
    owned(&[
        ("job_key", Text),
        ("kind", Text),
        ("source", Text),
        ("target", Text),
        ("failed_span", Int),
        ("flow", Int),
        ("hops", Int),
        ("length", Float),
        ("span_ids", Text),
    ])
}

pub(super) fn push_routes(
    sink: &mut Sink,
    key: &str,
    network: &Network,
    design: &Design,
) -> Result<()> {
    let working = design.working.iter().filter_map(|route| {
        let demand = network.demands().get(route.demand)?;
        Some((
            "working",
            [demand.source, demand.target],
            None,
            route.flow,
            &route.spans,
        ))
    });
    let restoration = design.restoration.iter().filter_map(|route| {
        let span = network.spans().get(route.failed)?;
        Some((
            "restoration",
            [span.source, span.target],
            Some(route.failed),
            route.flow,
            &route.spans,
        ))
    });
    for (kind, ends, failed, flow, spans) in working.chain(restoration) {
        let [source, target] = ends.map(|node| Value::from(network.nodes()[node].name.as_str()));
        let length: f64 = spans
            .iter()
            .filter_map(|&span| network.spans().get(span as usize))
            .map(|span| span.length)
            .sum();
        let ids: Vec<String> = spans.iter().map(u32::to_string).collect();
        sink.push([
            key.into(),
            kind.into(),
            source,
            target,
            failed.into(),
            flow.into(),
            spans.len().into(),
            length.into(),
            ids.join(" ").into(),
        ])?;
    }
    Ok(())
}

pub(super) fn node_columns() -> Vec<(String, Kind)> {
    owned(&[
        ("network", Text),
        ("node", Text),
        ("x", Float),
        ("y", Float),
        ("geographic", Bool),
    ])
}

pub(super) fn push_nodes(sink: &mut Sink, name: &str, network: &Network) -> Result<()> {
    network.nodes().iter().try_for_each(|node| {
        let [x, y] = [0, 1].map(|axis| Value::from(node.position.map(|position| position[axis])));
        sink.push([
            name.into(),
            node.name.as_str().into(),
            x,
            y,
            node.position.map(|_| network.is_geographic()).into(),
        ])
    })
}

pub(super) fn trace_columns() -> Vec<(String, Kind)> {
    owned(&[
        ("job_key", Text),
        ("seconds", Float),
        ("cost", Float),
        ("lower_bound", Float),
        ("spans_eliminated", Int),
    ])
}

pub(super) fn push_trace<T>(sink: &mut Sink, key: &str, row: &Row<T>) -> Result<()> {
    row.record.trace.iter().try_for_each(|point| {
        sink.push([
            key.into(),
            point.seconds.into(),
            row.real(point.cost).into(),
            row.real(point.lower_bound).into(),
            point.spans_eliminated.into(),
        ])
    })
}
