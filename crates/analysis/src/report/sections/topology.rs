//! The paper's Figure 3: one network, drawn under each method and scheme.

use std::collections::HashMap;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::Status;

use crate::error::{Error, Query, Result};
use crate::figure::drawing::{Map, Panel};
use crate::format::NODES_FILE;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::input::source::{Source, numbers, texts, typed};
use crate::report::input::{ORIGIN, OWN_NAME};
use crate::report::plot::spread;
use crate::report::results::{Results, has_status, only, share_of_spans};
use crate::report::spans::{self, MISMATCH, Span};
use crate::text;

/// Larger networks are hard to read in a small panel.
const READABLE_NODES: f64 = 30.0;
const MOST_SCHEMES: usize = 3;

/// The drawing, if the network has a design and the tables have its spans.
pub(super) fn figure(
    results: &Results,
    asked: Option<&str>,
    document: &mut Document,
) -> Result<Option<Block>> {
    let network = match asked {
        Some(name) => named(results, name)?,
        None => most_telling(results)?,
    };
    let name = results.label(Factor::Network, network);
    let (map, cells) = match read(results, network) {
        Ok(Some(found)) => found,
        Ok(None) => return Ok(None),
        Err(error) => {
            document
                .warnings
                .push(format!("No network is drawn: {error}."));
            return Ok(None);
        }
    };

    // The settings of the cell that eliminates most; the first such cell, if several do.
    let best = cells
        .iter()
        .rev()
        .max_by_key(|cell| cell.cost.map(|_| cell.eliminated as u64));
    let settings = best.map(|cell| cell.settings.clone()).unwrap_or_default();
    let is_at_settings = |cell: &Cell| {
        let applies = |factor, level| !results.label(factor, level).is_empty();
        let mut levels = Factor::settings()
            .into_iter()
            .zip(cell.settings.iter().zip(&settings));
        levels.all(|(factor, (&own, &wanted))| {
            own == wanted || !applies(factor, own) || !applies(factor, wanted)
        })
    };
    let schemes = spread(results.levels(Factor::Scheme).len(), MOST_SCHEMES);
    let methods = results.levels(Factor::Method).len();
    let mut panels = Vec::new();
    for (method, &scheme) in
        (0..methods).flat_map(|method| schemes.iter().map(move |scheme| (method, scheme)))
    {
        let cell = (cells.iter())
            .find(|cell| (cell.method, cell.scheme) == (method, scheme) && is_at_settings(cell));
        panels.push(Panel {
            heading: format!(
                "{}, {}",
                results.label(Factor::Method, method),
                results.label(Factor::Scheme, scheme)
            ),
            details: cell.map_or(vec!["not finished".into()], Cell::details),
            spans: cell
                .iter()
                .flat_map(|cell| &cell.spans)
                .map(|span| span.built)
                .collect(),
        });
    }

    let varied = Factor::settings()
        .into_iter()
        .zip(settings)
        .filter(|&(factor, level)| {
            results.varies(factor) && !results.label(factor, level).is_empty()
        });
    let at: String = varied
        .map(|(factor, level)| format!(", {} {}", factor.noun(), results.label(factor, level)))
        .collect();
    let mut caption = format!(
        "The network {name} under each method and cost scheme, after Figure 3 of Doucette and Grover (2000): {} nodes and {} \
         spans{at}. A line's width shows its capacity.",
        map.names.len(),
        map.spans.len()
    );
    if asked.is_none() && results.varies(Factor::Network) {
        caption += " It is picked to show elimination clearly, not as a typical case.";
    }
    let columns = if schemes.len() > 1 {
        schemes.len()
    } else {
        methods
    };
    Ok(Some(document.figure("topology", caption, &|width| {
        map.draw(&panels, columns, width)
    })))
}

fn named(results: &Results, name: &str) -> Result<usize> {
    let networks = results.levels(Factor::Network);
    networks
        .iter()
        .position(|level| level.label == name)
        .ok_or_else(|| {
            let some: Vec<_> = networks
                .iter()
                .take(6)
                .map(|level| format!("{:?}", level.label))
                .collect();
            Error::Usage(format!(
                "no finished cell has the network {name:?}; give one such as {}",
                some.join(", ")
            ))
        })
}

/// Of the readable networks with most proved cells, the one that loses the greatest share of its
/// spans.
fn most_telling(results: &Results) -> Result<usize> {
    let eliminated = only(
        results.is_method(Method::Mjcp),
        share_of_spans("spans_eliminated"),
    );
    let aggregates = [
        col("cost").count(),
        col("nodes").max(),
        has_status(Status::Optimal).cast(DataType::Float64).mean(),
        eliminated.mean(),
    ];
    let networks = results.aggregates(lit(true), &[Factor::Network], &aggregates)?;
    let merit = |values: &[Option<f64>]| {
        let [designs, nodes, proved, eliminated] =
            [0, 1, 2, 3].map(|index| values[index].unwrap_or(0.0));
        (
            designs > 0.0,
            -nodes.max(READABLE_NODES),
            eliminated > 0.0,
            proved,
            eliminated,
        )
    };
    let best = networks.iter().reduce(|best, next| {
        if merit(&next.values) > merit(&best.values) {
            next
        } else {
            best
        }
    });
    Ok(best.map_or(0, |network| network.levels[0]))
}

struct Cell {
    method: usize,
    scheme: usize,
    settings: Vec<usize>,
    status: String,
    cost: Option<f64>,
    gap: Option<f64>,
    eliminated: f64,
    spans: Vec<Span>,
}

impl Cell {
    fn details(&self) -> Vec<String> {
        let Some(cost) = self.cost else {
            return vec![self.status.replace('_', " ")];
        };
        let proof = match self.gap {
            _ if self.status == Status::Optimal.as_str() => "proved".into(),
            Some(gap) => format!("gap {}%", text::fixed(100.0 * gap, 1)),
            None => "no bound".into(),
        };
        let cost = format!("cost {}", text::trimmed(cost, 2));
        vec![cost, proof, format!("{} eliminated", self.eliminated)]
    }
}

/// The network's graph and its cells; `None` if it has no design.
fn read(results: &Results, network: usize) -> Result<Option<(Map, Vec<Cell>)>> {
    let filter = Factor::Network
        .is(network)
        .and(results.has_first_rounding());
    let frame = results.cells().filter(filter).collect().query()?;
    let column = |name: &str| numbers(&frame, name).query();
    let codes = |factor: Factor| -> Result<Vec<usize>> {
        Ok(column(&factor.code_name())?
            .into_iter()
            .flatten()
            .map(|code| code as usize)
            .collect())
    };
    let settings: Vec<_> = Factor::settings()
        .into_iter()
        .map(codes)
        .collect::<Result<_>>()?;
    let (methods, schemes) = (codes(Factor::Method)?, codes(Factor::Scheme)?);
    let (costs, gaps, eliminated) = (column("cost")?, column("gap")?, column("spans_eliminated")?);
    let statuses = texts(&frame, "status").query()?;
    let cell = |(row, spans): (usize, _)| Cell {
        method: methods[row],
        scheme: schemes[row],
        settings: settings.iter().map(|codes| codes[row]).collect(),
        status: statuses[row].into(),
        cost: costs[row],
        gap: gaps[row],
        eliminated: eliminated[row].unwrap_or(0.0),
        spans,
    };
    let cells = Vec::from_iter(
        spans::of(results, &frame)?
            .into_iter()
            .enumerate()
            .map(cell),
    );
    let Some(row) = cells.iter().position(|cell| !cell.spans.is_empty()) else {
        return Ok(None);
    };

    let path = results.origins[column(ORIGIN)?[row].unwrap_or(0.0) as usize]
        .dir
        .join(NODES_FILE);
    let nodes = Source::open(path.clone())?.read(
        &typed(&["network", "node"], &["x", "y", "geographic"]),
        None,
    )?;
    let is_own = col("network").eq(lit(texts(&frame, OWN_NAME).query()?[row]));
    let nodes = nodes.lazy().filter(is_own).collect().query()?;
    let names = texts(&nodes, "node").query()?;
    let index: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
    let ends =
        |Span { ends: [a, b], .. }: &Span| Some([*index.get(a.as_str())?, *index.get(b.as_str())?]);
    let positions = numbers(&nodes, "x")
        .query()?
        .into_iter()
        .zip(numbers(&nodes, "y").query()?);
    let map = Map {
        names: names.iter().map(ToString::to_string).collect(),
        positions: positions.map(|(x, y)| Some([x?, y?])).collect(),
        geographic: numbers(&nodes, "geographic").query()?.first() == Some(&Some(1.0)),
        spans: (cells[row].spans.iter().map(ends).collect::<Option<_>>())
            .ok_or_else(|| Error::read(&path, MISMATCH))?,
    };
    Ok(Some((map, cells)))
}
