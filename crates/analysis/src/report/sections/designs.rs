//! The paper's Tables I to XII, for any campaign.

use std::collections::HashSet;

use polars::prelude::*;
use spansweep_sweep::Status;

use super::cost::excess;
use crate::error::Result;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::plot::spread;
use crate::report::results::{Results, mean_degree};
use crate::stats;
use crate::table::{Format, Row, Table};
use crate::text;

/// With more networks than this, the tables give means by size.
const MOST_NETWORKS: usize = 40;
/// With more schemes than this, the page shows the tables of only some.
const MOST_SCHEMES_ON_PAGE: usize = 8;
/// Columns that are worth printing only if they are not all zero.
const EXCEPTIONS: [&str; 4] = [
    "unprotected_spans",
    "working_lists_cut",
    "restoration_lists_cut",
    "gap_percent",
];
const NUMERALS: [[&str; 3]; 3] = [["IV", "V", "VI"], ["VII", "VIII", "IX"], ["X", "XI", "XII"]];

/// A column of means: its key, its heading and the cells' values.
struct Measure(String, String, Expr);

fn measure(key: &str, heading: &str) -> Measure {
    Measure(key.into(), heading.into(), col(key))
}

/// Cells in groups, with the means of some measures.
struct Means {
    by: Vec<Factor>,
    measures: Vec<Measure>,
    groups: Vec<Group>,
}

impl Means {
    fn of(results: &Results, by: Vec<Factor>, measures: Vec<Measure>) -> Result<Self> {
        let values: Vec<Expr> = measures.iter().map(|measure| measure.2.clone()).collect();
        Ok(Self {
            groups: results.groups(lit(true), &by, &values)?,
            by,
            measures,
        })
    }

    /// The row of `group`, labelled by its factors after the first `skip`.
    fn row(&self, results: &Results, group: &Group, skip: usize) -> Row {
        let mut row = results.row(&self.by[skip..], &group.levels[skip..]);
        if self.by.contains(&Factor::Size) {
            row = row.count("networks", "Networks", group.tally.networks);
        }
        self.columns(row, |index| group.samples[index].mean())
    }

    fn columns(&self, row: Row, value: impl Fn(usize) -> Option<f64>) -> Row {
        self.measures
            .iter()
            .enumerate()
            .fold(row, |row, (index, Measure(key, heading, _))| {
                let format = if key.starts_with("price")
                    || (key == "cost" && self.by.contains(&Factor::Network))
                {
                    Format::UpTo(2)
                } else {
                    Format::UpTo(1)
                };
                let row = row.number(key, heading, format, value(index));
                if EXCEPTIONS.contains(&key.as_str()) {
                    row.unless_zero()
                } else {
                    row
                }
            })
    }

    fn table(&self, results: &Results, name: &str, title: &str) -> Table {
        let table = Table::new(
            name,
            title,
            self.groups.iter().map(|group| self.row(results, group, 0)),
        );
        table.noting(self.note())
    }

    fn note(&self) -> &'static str {
        if self.by.contains(&Factor::Size) {
            "Means over the networks of each size; results.parquet has every cell."
        } else {
            ""
        }
    }
}

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    document.section("Networks, prices and designs");
    let across = results.by_network_or_size(MOST_NETWORKS);
    let with =
        |settings: &[Factor]| [results.naming(&[across]), results.varying(settings)].concat();

    let mut facts = vec![
        measure("spans", "Spans"),
        measure("demand_pairs", "Demand pairs"),
        measure("total_demand", "Total demand"),
        Measure("mean_degree".into(), "Mean degree".into(), mean_degree()),
        measure("shortest_path_load", "Load on a span"),
        measure("unprotected_spans", "Unprotected spans"),
    ];
    if across == Factor::Network {
        facts.insert(0, measure("nodes", "Nodes"));
    }
    let networks = Means::of(
        results,
        with(&[Factor::TrafficScale, Factor::Scale, Factor::DEMAND_UNIT]),
        facts,
    )?;
    document.table(
        Block::Table,
        networks.table(results, "networks", "Table I. Networks"),
    );

    let routes = vec![
        measure("mean_working_hop_limit", "Mean working hop limit"),
        measure("working_routes", "Eligible working routes"),
        measure("mean_restoration_hop_limit", "Mean restoration hop limit"),
        measure("restoration_routes", "Eligible restoration routes"),
        measure("working_lists_cut", "Working lists cut by the budget"),
        measure(
            "restoration_lists_cut",
            "Restoration lists cut by the budget",
        ),
    ];
    let routes = Means::of(
        results,
        with(&[Factor::Hops, Factor::Length, Factor::BUDGET]),
        routes,
    )?;
    let routes = routes
        .table(results, "routes", "Table II. Eligible routes")
        .noting("Only MJCP chooses among working routes.");
    document.table(Block::Table, routes);

    let mut prices = by_size(results, "price", "Size");
    prices.push(measure(
        "doubling_discount_percent",
        "Discount on doubling (%)",
    ));
    let prices = Means::of(
        results,
        [
            vec![Factor::Scheme],
            results.varying(&[Factor::MODULE_SIZES]),
        ]
        .concat(),
        prices,
    )?
    .table(results, "prices", "Table III. Module prices");
    document.table(
        Block::Table,
        prices.noting("Where prices differ by span, these are their means."),
    );

    designs(
        results,
        [
            &[Factor::Method, Factor::Scheme][..],
            &with(&Factor::settings()),
        ]
        .concat(),
        document,
    )
}

fn by_size(results: &Results, key: &str, heading: &str) -> Vec<Measure> {
    results
        .module_sizes
        .iter()
        .map(|size| measure(&format!("{key}_{size}"), &format!("{heading} {size}")))
        .collect()
}

/// Tables IV to XII: one for each method and scheme.
fn designs(results: &Results, by: Vec<Factor>, document: &mut Document) -> Result<()> {
    let mut measures = vec![measure("required_capacity", "Required capacity")];
    measures.extend(by_size(results, "modules", "Size"));
    measures.extend([
        measure("modular_capacity", "Modular capacity"),
        Measure("excess_percent".into(), "Excess (%)".into(), excess()),
        measure("cost", "Cost"),
        Measure(
            "saving_percent".into(),
            "Saving (%)".into(),
            results.saving(),
        ),
        measure("spans_eliminated", "Spans elim."),
        measure("spans_eliminated_min", "Fewest"),
        measure("spans_eliminated_max", "Most"),
        Measure(
            "gap_percent".into(),
            "Gap (%)".into(),
            col("gap") * lit(100.0),
        ),
    ]);
    let means = Means::of(results, by, measures)?;
    let schemes = results.levels(Factor::Scheme).len();
    let on_page = spread(schemes, MOST_SCHEMES_ON_PAGE);
    if on_page.len() < schemes {
        document.push(Block::Text(format!(
            "The designs of {} of the {schemes} schemes follow; the files have all.",
            on_page.len()
        )));
    }
    let is_like_paper = schemes == 3 && results.levels(Factor::Method).len() == 3;
    let mut names = HashSet::new();
    for groups in means.groups.chunk_by(|a, b| a.levels[..2] == b.levels[..2]) {
        let (method, scheme) = (groups[0].levels[0], groups[0].levels[1]);
        let labels = [
            results.label(Factor::Method, method),
            results.label(Factor::Scheme, scheme),
        ];
        let stem = text::slug(&format!("designs {} {}", labels[0], labels[1]));
        // Two schemes may differ only in what a file name cannot hold.
        let mut candidates = (1..).map(|n| {
            if n == 1 {
                stem.clone()
            } else {
                format!("{stem}-{n}")
            }
        });
        let name = candidates
            .find(|name| names.insert(name.clone()))
            .unwrap_or_default();
        let numeral = if is_like_paper {
            format!("Table {}. ", NUMERALS[method][scheme])
        } else {
            String::new()
        };

        let rows = groups.iter().map(|group| {
            means
                .row(results, group, 2)
                .text("status", "Status", &statuses(group))
        });
        let mut table = Table::new(
            &name,
            &format!("{numeral}{} designs under {}", labels[0], labels[1]),
            rows,
        )
        .noting(means.note());
        if groups.len() > 1 && results.units > 1 && means.by[2..] == [Factor::Network] {
            // A mean over only some of the designs would not compare with its neighbours.
            let designs = groups.iter().filter(|group| group.tally.designs > 0);
            let mean = |index: usize| {
                stats::mean(
                    &designs
                        .clone()
                        .map(|group| group.samples[index].mean())
                        .collect::<Option<Vec<_>>>()?,
                )
            };
            let row = means.columns(Row::default().text("network", "Network", "Mean"), mean);
            table = table.with_footer(row.text("status", "Status", ""));
        }
        let place = match () {
            () if !on_page.contains(&scheme) => Block::Filed,
            () if means.groups.len() > 60 => Block::Folded,
            () => Block::Table,
        };
        document.table(place, table);
    }
    Ok(())
}

/// "optimal" for one cell, and "17 optimal, 3 feasible" for more.
fn statuses(group: &Group) -> String {
    let words = |&status: &Status| match (group.tally.count(status), group.tally.cells) {
        (0, _) => None,
        (_, 1) => Some(status.to_string()),
        (count, _) => Some(format!("{count} {status}")),
    };
    Status::ALL
        .iter()
        .filter_map(words)
        .collect::<Vec<_>>()
        .join(", ")
}
