//! What the methods cost, compared on the same networks.

use polars::prelude::*;
use spansweep_design::Method;

use crate::error::Result;
use crate::figure::chart::Style;
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::{Estimate, Group};
use crate::report::plot::{MEAN_WHISKERS, Mark, Plot};
use crate::report::results::{Results, gap_against, only, percent, saving_against};
use crate::report::tally::{WIDE_GAP, is_doubtful};
use crate::stats::paired;
use crate::table::{Format, Row, Table};
use crate::text::{counted, grouped};

const PAIRS: [(Method, Method); 3] = [
    (Method::Mscp, Method::Pmscp),
    (Method::Mjcp, Method::Pmscp),
    (Method::Mjcp, Method::Mscp),
];

/// The share of all capacity, new and installed, that no working or spare unit needs, in percent.
pub(super) fn excess() -> Expr {
    let capacity = col("modular_capacity") + col("installed_capacity").fill_null(lit(0.0));
    percent(capacity.clone() - col("required_capacity"), capacity)
}

pub(in crate::report) fn add(
    results: &Results,
    all: &Group,
    document: &mut Document,
) -> Result<()> {
    document.section("Cost");
    if results.varies(Factor::Method) {
        relative_costs(results, all, document)?;
    }
    savings(results, document)?;
    comparisons(results, document)
}

/// The paper's Figure 1.
fn relative_costs(results: &Results, all: &Group, document: &mut Document) -> Result<()> {
    let across = results.by_network_or_size(8);
    let groups = results.groups(
        lit(true),
        &[across, Factor::Method],
        &[lit(100.0) - saving_against(Method::Pmscp)],
    )?;
    let marks: Vec<Mark> = groups
        .iter()
        .map(|group| Mark::of(group, group.samples[0].estimate()))
        .collect();
    let plot = Plot {
        style: if results.levels(across).len() > 10 {
            Style::Lines
        } else {
            Style::Bars
        },
        across,
        series: Factor::Method,
        y_title: "Cost relative to PMSCP (%)",
        whiskers: MEAN_WHISKERS,
        sample: (&all.tally, "cell"),
    };
    let caption = format!(
        "Cost of each method relative to PMSCP, after Figure 1 of Doucette and Grover (2000). {}",
        results.averaged_over(&[across])
    );
    document.chart("relative-cost", &caption, plot.chart(results, &marks));
    Ok(())
}

fn savings(results: &Results, document: &mut Document) -> Result<()> {
    let by = [Factor::Method, Factor::Scheme];
    let saving = only(
        results.is_method(Method::Pmscp).not(),
        saving_against(Method::Pmscp),
    );
    let measures = [
        col("cost"),
        saving,
        excess(),
        percent(col("spare_capacity"), col("working_capacity")),
    ];
    let groups = results.groups(lit(true), &by, &measures)?;
    let row = |group: &Group| {
        let row = results.row(&by, &group.levels).count(
            "networks",
            "Networks",
            group.samples[0].values.len(),
        );
        let row = row.number(
            "mean_cost",
            "Mean cost",
            Format::UpTo(1),
            group.samples[0].mean(),
        );
        let row = group.samples[1]
            .estimate()
            .columns(row, "saving_percent", "Saving (%)");
        let row = group.samples[2].estimate().not_below_zero().columns(
            row,
            "excess_percent",
            "Excess capacity (%)",
        );
        group.tally.columns(row.number(
            "redundancy_percent",
            "Spare to working (%)",
            Format::Fixed(1),
            group.samples[3].mean(),
        ))
    };
    let table = Table::new("savings", "Cost, saving and excess capacity", groups.iter().map(row))
        .noting(
            "The saving is against PMSCP on the same network. PMSCP's spare total is unique but its cost is not, so \
             another solver may give slightly different savings. Excess capacity is the share of all capacity \
             that no working or spare wavelength needs.",
        )
        .noting(&interval_note());
    let keys = [
        "method",
        "cost_scheme",
        "mean_cost",
        "saving_percent",
        "excess_percent",
        "wide_gaps",
    ];
    document.digest.push(table.narrowed(&keys));
    document.table(Block::Table, table);
    Ok(())
}

fn comparisons(results: &Results, document: &mut Document) -> Result<()> {
    let mut rows = Vec::new();
    for (method, other) in PAIRS
        .into_iter()
        .filter(|&(_, other)| results.method(other).is_some())
    {
        let count_where = |condition| only(condition, saving_against(other));
        let measures = [
            saving_against(other),
            count_where(gap_against(other).eq(lit(0.0))),
            count_where(gap_against(other).gt(lit(WIDE_GAP))),
        ];
        let Some(all) = results.overall(results.is_method(method), &measures)? else {
            continue;
        };
        let [name, against] = [method, other].map(|method| method.as_str().to_uppercase());
        let start = |scheme: &str| {
            Row::default()
                .text("method", "Method", &name)
                .text("against", "Against", &against)
                .text("cost_scheme", "Cost scheme", scheme)
        };
        if results.varies(Factor::Scheme) {
            for group in results.groups(results.is_method(method), &[Factor::Scheme], &measures)? {
                let scheme = results.label(Factor::Scheme, group.levels[0]);
                rows.push(comparison(
                    start(scheme),
                    &group,
                    group.samples[0].estimate(),
                ));
            }
        }
        let estimate = all.samples[0].estimate();
        rows.push(comparison(start("(all)"), &all, estimate));
        let doubtful = is_doubtful(all.samples[2].cells, all.samples[0].cells);
        if let Some(saving) = estimate.words(doubtful) {
            let pairs = all.samples[0].cells;
            let unproved = match pairs - all.samples[1].cells {
                0 => String::new(),
                count => format!(
                    " A design is unproved in {} of {}.",
                    grouped(count),
                    counted(pairs, "pair")
                ),
            };
            let networks = counted(estimate.networks, "network");
            document.finding(format!(
                "Against {against}, {name} saves {saving} on average, over {networks}.{unproved}"
            ), doubtful);
        }
    }
    let table = Table::new("paired-comparisons", "Methods compared on the same networks", rows).noting(
        "Each network gives one saving, the mean over its pairs of cells; cheaper, equal and dearer count networks. \
         An unpaired cell has no design under one of the two methods. The tests are two-sided and not adjusted for \
         their number. At the optimum a later method cannot cost more, so read the size of the saving, not the p-value.",
    );
    document.table(Block::Table, table);
    Ok(())
}

fn comparison(row: Row, group: &Group, estimate: Estimate) -> Row {
    let (savings, pairs) = (&group.samples[0].values, group.samples[0].cells);
    let networks = |test: fn(&&f64) -> bool| savings.iter().filter(test).count();
    estimate
        .columns(
            row.count("networks", "Networks", savings.len()),
            "saving_percent",
            "Saving (%)",
        )
        .count("cheaper", "Cheaper", networks(|saving| **saving > 0.0))
        .count("equal", "Equal", networks(|saving| **saving == 0.0))
        .exceptions("dearer", "Dearer", networks(|saving| **saving < 0.0))
        .number(
            "t_test_p",
            "Paired t, p",
            Format::Probability,
            paired::t_test(savings),
        )
        .number(
            "wilcoxon_p",
            "Wilcoxon, p",
            Format::Probability,
            paired::signed_rank_test(savings),
        )
        .count("pairs", "Pairs", pairs)
        .count("pairs_proved", "Both proved", group.samples[1].cells)
        .exceptions("unpaired", "Unpaired", group.tally.cells - pairs)
        .flag("wide_gaps", is_doubtful(group.samples[2].cells, pairs))
}
