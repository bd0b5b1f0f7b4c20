//! The tables beneath `results.parquet`: spans, routes, nodes and traces.

use spansweep_design::Design;
use spansweep_network::Network;
use spansweep_sweep::{Bill, Charge, Row, Stakes};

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
    // `network` and `method` would clash in the released queries that join this table to the results.
    columns.extend(owned(&[
        ("cell", Text),
        ("link_ids", Text),
        ("dropped", Bool),
    ]));
    columns.extend(owned(&Charge::COLUMNS.map(|name| (name, Float))));
    columns.push(("verdict".into(), Text));
    columns.extend(owned(&Stakes::COLUMNS.map(|name| (name, Float))));
    columns
}

pub(super) fn push_spans<T>(
    sink: &mut Sink,
    row: &Row<T>,
    network: &Network,
    design: &Design,
    bill: Option<&Bill>,
    sizes: &[u32],
) -> Result<()> {
    let (key, cell) = (row.key.to_string(), row.cell.to_string());
    let name = |node: usize| Value::from(network.nodes()[node].name.as_str());
    for (position, (span, built)) in network.spans().iter().zip(&design.spans).enumerate() {
        let values = [
            key.as_str().into(),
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
        let ids = Some(span.link_ids.join(", ")).filter(|ids| !ids.is_empty());
        let charge = bill.and_then(|bill| bill.spans.get(position));
        let stakes = row.stakes(position);
        let values = (values.into_iter().chain(modules))
            .chain([cell.as_str().into(), ids.into(), span.dropped.into()])
            .chain(
                charge
                    .map_or([None; 5], |own| own.amounts().map(Some))
                    .map(Value::from),
            )
            .chain([stakes.map(|own| own.verdict.as_str()).into()])
            .chain(stakes.map_or([None; 4], Stakes::amounts).map(Value::from));
        sink.push(values)?;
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
        ("cut_spans", Text),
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
            None,
        ))
    });
    let multiple = design.multiple.iter().flat_map(|failure| {
        (failure.restoration.iter()).map(|route| ("multiple", route, Some(&failure.cut)))
    });
    let single = (design.restoration.iter()).map(|route| ("restoration", route, None));
    let restoration = single.chain(multiple).filter_map(|(kind, route, cut)| {
        let span = network.spans().get(route.failed)?;
        Some((
            kind,
            [span.source, span.target],
            Some(route.failed),
            route.flow,
            &route.spans,
            cut,
        ))
    });
    for (kind, ends, failed, flow, spans, cut) in working.chain(restoration) {
        let [source, target] = ends.map(|node| Value::from(network.nodes()[node].name.as_str()));
        let length: f64 = spans
            .iter()
            .filter_map(|&span| network.spans().get(span as usize))
            .map(|span| span.length)
            .sum();
        sink.push([
            key.into(),
            kind.into(),
            source,
            target,
            failed.into(),
            flow.into(),
            spans.len().into(),
            length.into(),
            spaced(spans).into(),
            cut.map(|cut| spaced(cut)).into(),
        ])?;
    }
    Ok(())
}

fn spaced(spans: &[impl ToString]) -> String {
    Vec::from_iter(spans.iter().map(ToString::to_string)).join(" ")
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
