//! A campaign's averages beside the paper's, when it repeats the paper's experiment.

use std::io::Cursor;

use polars::prelude::*;
use spansweep_design::Method;

use super::cost::excess;
use crate::error::{Query, Result};
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::input::source::{numbers, texts};
use crate::report::results::{Results, only, share_of_spans};
use crate::table::{Format, Table};

/// Tables IV to XII of Doucette and Grover (2000).
const TABLES: &str = include_str!("../../../data/paper-results.csv");
/// Their networks, two of each size: the start of the name, the nodes and the spans.
const SIZES: [(&str, f64, f64); 3] = [
    ("9n17s", 9.0, 17.0),
    ("10n19s", 10.0, 19.0),
    ("11n21s", 11.0, 21.0),
];
const MEASURES: [(&str, &str, usize); 4] = [
    ("cost", "Cost", 0),
    ("saving_percent", "Saving (%)", 1),
    ("excess_percent", "Excess (%)", 1),
    ("eliminated_percent", "Spans eliminated (%)", 1),
];

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    let sizes = results.aggregates(
        lit(true),
        &[Factor::Size],
        &[col("nodes").mean(), col("spans").min(), col("spans").max()],
    )?;
    let theirs = SIZES.map(|(_, nodes, spans)| [nodes, spans, spans].map(Some));
    if !sizes
        .iter()
        .map(|size| &size.values[..])
        .eq(theirs.iter().map(|size| &size[..]))
    {
        return Ok(());
    }
    let paper = averages().query()?;
    let (methods, schemes) = (
        texts(&paper, "method").query()?,
        texts(&paper, "cost_scheme").query()?,
    );
    let theirs = MEASURES
        .iter()
        .map(|(key, ..)| numbers(&paper, key))
        .collect::<PolarsResult<Vec<_>>>()
        .query()?;

    let by = results.apart(&[Factor::Method, Factor::Scheme]);
    let apart = by.len() - 2;
    let ours = [
        col("cost"),
        results.saving(),
        excess(),
        only(
            results.is_method(Method::Mjcp),
            share_of_spans("spans_eliminated"),
        ),
    ];
    let rows = results
        .groups(lit(true), &by, &ours)?
        .into_iter()
        .filter_map(|group| {
            let is_same = |labels: &[&str], row: usize, k: usize| {
                labels[row]
                    .eq_ignore_ascii_case(results.label(by[apart + k], group.levels[apart + k]))
            };
            let found = (0..paper.height())
                .find(|&row| is_same(&methods, row, 0) && is_same(&schemes, row, 1))?;
            let mut row = results.row(&by, &group.levels);
            for (((key, heading, decimals), ours), theirs) in
                MEASURES.iter().zip(&group.samples).zip(&theirs)
            {
                row = row.number(key, heading, Format::Fixed(*decimals), ours.mean());
                row = row.number(
                    &format!("paper_{key}"),
                    "In the paper",
                    Format::Fixed(*decimals),
                    theirs[found],
                );
            }
            Some(row.flag("wide_gaps", group.tally.is_doubtful()))
        });
    let mut table = Table::new("beside-the-paper", "Our averages beside the paper's", rows).noting(
        "The networks differ: ours have the sizes of the paper's six, which it does not print, so compare trends and \
         not digits. The paper's MJCP runs stopped at a 10% gap.",
    );
    table = table.noting(&results.averaged_over(&by));
    let mut digest = table.narrowed(&[
        "cost",
        "paper_cost",
        "saving_percent",
        "paper_saving_percent",
        "eliminated_percent",
        "paper_eliminated_percent",
    ]);
    digest.title += " (the networks differ)";
    document.digest.push(digest);
    document.section("Beside the paper");
    document.table(Block::Table, table);
    Ok(())
}

/// The paper's mean of each measure, for each method and scheme.
fn averages() -> PolarsResult<DataFrame> {
    let tables = CsvReadOptions::default()
        .into_reader_with_file_handle(Cursor::new(TABLES))
        .finish()?;
    let spans_of = |name: &str| {
        SIZES
            .iter()
            .find(|size| name.starts_with(size.0))
            .map(|size| size.2)
    };
    let spans: Vec<Option<f64>> = texts(&tables, "network")?
        .into_iter()
        .map(spans_of)
        .collect();
    tables
        .hstack(&[Column::new("spans".into(), spans)])?
        .lazy()
        .with_column(lit(0.0).alias("installed_capacity"))
        .with_columns([
            excess().alias("excess_percent"),
            share_of_spans("spans_eliminated").alias("eliminated_percent"),
        ])
        .group_by([col("method"), col("cost_scheme")])
        .agg(MEASURES.map(|(key, ..)| col(key).mean()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's text gives 29.6% excess for PMSCP, and 19.8% of spans eliminated and a 10.8%
    /// saving under 6x2x.
    #[test]
    fn the_averages_are_those_that_the_paper_states() {
        let value = |method: &str, scheme: &str, key: &str| {
            let wanted = col("method")
                .eq(lit(method))
                .and(col("cost_scheme").eq(lit(scheme)));
            numbers(
                &averages().unwrap().lazy().filter(wanted).collect().unwrap(),
                key,
            )
            .unwrap()[0]
                .unwrap()
        };
        let excess =
            ["3x2x", "4x2x", "6x2x"].map(|scheme| value("pmscp", scheme, "excess_percent"));
        assert!((excess.iter().sum::<f64>() / 3.0 - 29.6).abs() < 0.05);
        assert!((value("mjcp", "6x2x", "eliminated_percent") - 19.8).abs() < 0.05);
        assert!((value("mjcp", "6x2x", "saving_percent") - 10.8).abs() < 0.05);
    }
}
