//! The paper's Figure 3: one network, drawn under each method and scheme.

use std::collections::HashMap;
use std::path::Path;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::Status;

use crate::error::{Error, Query, Result};
use crate::figure::drawing::{Built, Map, Panel};
use crate::format::{NODES_FILE, SPANS_FILE};
use crate::report::document::{Block, Document, Figure};
use crate::report::factor::Factor;
use crate::report::plot::spread;
use crate::report::results::{Results, has_status, only, share_of_spans};
use crate::report::source::{Source, numbers, texts, typed};
use crate::text;

/// Larger networks are hard to read in a small panel.
const READABLE_NODES: f64 = 30.0;
const MOST_SCHEMES: usize = 3;

pub(super) fn add(
    results: &Results,
    dir: &Path,
    asked: Option<&str>,
    document: &mut Document,
) -> Result<()> {
    let network = match asked {
        Some(name) => named(results, name)?,
        None => most_telling(results)?,
    };
    let name = results.label(Factor::Network, network);
    let cells = Cells::of(results, network).query()?;
    let (map, mut designs) = match cells.designs(dir, name) {
        Ok(Some(found)) => found,
        Ok(None) => return Ok(()),
        Err(error) => {
            document
                .warnings
                .push(format!("No network is drawn: {error}."));
            return Ok(());
        }
    };

    // The settings of the cell that eliminates most; the first such cell, if several do.
    let best = cells
        .rows
        .iter()
        .rev()
        .max_by_key(|cell| cell.cost.map(|_| cell.eliminated as u64));
    let settings = best.map(|cell| cell.settings.clone()).unwrap_or_default();
    let schemes = spread(results.levels(Factor::Scheme).len(), MOST_SCHEMES);
    let methods = results.levels(Factor::Method).len();
    let mut panels = Vec::new();
    for (method, &scheme) in
        (0..methods).flat_map(|method| schemes.iter().map(move |scheme| (method, scheme)))
    {
        let cell = cells
            .rows
            .iter()
            .find(|cell| (cell.method, cell.scheme, &cell.settings) == (method, scheme, &settings));
        panels.push(Panel {
            heading: format!(
                "{}, {}",
                results.label(Factor::Method, method),
                results.label(Factor::Scheme, scheme)
            ),
            details: cell.map_or(vec!["not finished".into()], Cell::details),
            spans: cell
                .and_then(|cell| designs.remove(&cell.key))
                .unwrap_or_default(),
        });
    }

    let varied = Factor::SETTINGS
        .into_iter()
        .zip(settings)
        .filter(|&(factor, _)| results.varies(factor));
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
    let canvas = map.draw(&panels, columns, document.width);
    document.push(Block::Figure(Figure {
        name: "topology".into(),
        caption,
        canvas,
    }));
    Ok(())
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
    key: String,
    method: usize,
    scheme: usize,
    settings: Vec<usize>,
    status: String,
    cost: Option<f64>,
    gap: f64,
    eliminated: f64,
}

impl Cell {
    fn details(&self) -> Vec<String> {
        let Some(cost) = self.cost else {
            return vec![self.status.replace('_', " ")];
        };
        let proof = match self.status == Status::Optimal.as_str() {
            true => "proved".into(),
            false => format!("gap {}%", text::fixed(100.0 * self.gap, 1)),
        };
        let cost = format!("cost {}", text::trimmed(cost, 2));
        vec![cost, proof, format!("{} eliminated", self.eliminated)]
    }
}

/// The cells of one network.
struct Cells {
    rows: Vec<Cell>,
    /// Where their designs start in the table of spans, and how many rows they take.
    span_rows: (usize, usize),
    spans: usize,
}

type Designs = HashMap<String, Vec<Built>>;

impl Cells {
    fn of(results: &Results, network: usize) -> PolarsResult<Self> {
        let frame = results
            .cells()
            .with_row_index("row", None)
            .filter(Factor::Network.is(network))
            .collect()?;
        let column = |name: &str| numbers(&frame, name);
        let codes = |factor: Factor| {
            Ok(column(&factor.code_name())?
                .into_iter()
                .flatten()
                .map(|code| code as usize)
                .collect())
        };
        let settings: Vec<Vec<usize>> = Factor::SETTINGS
            .into_iter()
            .map(codes)
            .collect::<PolarsResult<_>>()?;
        let (methods, schemes) = (codes(Factor::Method)?, codes(Factor::Scheme)?);
        let (keys, statuses) = (texts(&frame, "job_key")?, texts(&frame, "status")?);
        let (costs, gaps, eliminated) =
            (column("cost")?, column("gap")?, column("spans_eliminated")?);
        let cell = |row: usize| Cell {
            key: keys[row].into(),
            method: methods[row],
            scheme: schemes[row],
            settings: settings.iter().map(|codes| codes[row]).collect(),
            status: statuses[row].into(),
            cost: costs[row],
            gap: gaps[row].unwrap_or(1.0),
            eliminated: eliminated[row].unwrap_or(0.0),
        };
        // Designs stand in the same order in both tables, so the others need not be read.
        let first =
            |values: Vec<Option<f64>>| values.first().copied().flatten().unwrap_or(0.0) as usize;
        let earlier = results.cells().limit(first(column("row")?) as IdxSize);
        let before = earlier
            .select([only(col("cost").is_not_null(), col("spans"))
                .sum()
                .alias("rows")])
            .collect()?;
        let spans = first(column("spans")?);
        Ok(Self {
            rows: (0..frame.height()).map(cell).collect(),
            span_rows: (
                first(numbers(&before, "rows")?),
                spans * costs.iter().flatten().count(),
            ),
            spans,
        })
    }

    /// The network's graph, and each design's capacities by its key; `None` if it has no design.
    fn designs(&self, dir: &Path, network: &str) -> Result<Option<(Map, Designs)>> {
        if self.span_rows.1 == 0 {
            return Ok(None);
        }
        let mismatch = |file: &str| {
            Error::read(
                &dir.join(file),
                "it does not match results.parquet; `spansweep export` writes both",
            )
        };
        let mut wanted = typed(&["network", "node"], &["x", "y"]);
        wanted.push(("geographic".into(), DataType::Boolean));
        let nodes = Source::open(dir.join(NODES_FILE))?.read(&wanted, None)?;
        let nodes = nodes
            .lazy()
            .filter(col("network").eq(lit(network)))
            .collect()
            .query()?;
        let names = texts(&nodes, "node").query()?;
        let wanted = typed(
            &["job_key", "source", "target"],
            &["capacity", "installed", "eliminated"],
        );
        let spans = Source::open(dir.join(SPANS_FILE))?.read(&wanted, Some(self.span_rows))?;

        let mut designs = Designs::new();
        let column = |name| numbers(&spans, name).query();
        let (capacities, installed) = (column("capacity")?, column("installed")?);
        let keys = texts(&spans, "job_key").query()?.into_iter();
        for (row, (key, eliminated)) in keys.zip(column("eliminated")?).enumerate() {
            let units =
                |value: Option<f64>| value.filter(|_| eliminated != Some(1.0)).unwrap_or(0.0);
            designs.entry(key.into()).or_default().push(Built {
                capacity: units(capacities[row]) as u64,
                installed: units(installed[row]) as u64,
            });
        }
        let is_there = |cell: &Cell| {
            cell.cost.is_none()
                || designs
                    .get(&cell.key)
                    .is_some_and(|design| design.len() == self.spans)
        };
        if !self.rows.iter().all(is_there) {
            return Err(mismatch(SPANS_FILE));
        }
        let index: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
        let ends = texts(&spans, "source")
            .query()?
            .into_iter()
            .zip(texts(&spans, "target").query()?)
            .take(self.spans);
        let ends: Option<_> = ends
            .map(|(a, b)| Some([*index.get(a)?, *index.get(b)?]))
            .collect();
        let positions = numbers(&nodes, "x")
            .query()?
            .into_iter()
            .zip(numbers(&nodes, "y").query()?);
        let map = Map {
            names: names.iter().map(ToString::to_string).collect(),
            positions: positions.map(|(x, y)| Some([x?, y?])).collect(),
            geographic: numbers(&nodes, "geographic").query()?.first() == Some(&Some(1.0)),
            spans: ends.ok_or_else(|| mismatch(NODES_FILE))?,
        };
        Ok(Some((map, designs)))
    }
}
