//! What the methods cost, compared on the same networks.

use polars::prelude::*;
use spansweep_design::Method;

use super::verdict::MOST_NAMED;
use crate::error::Result;
use crate::figure::chart::{Rise, Style};
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::{Estimate, Group};
use crate::report::plot::{MEAN_WHISKERS, Mark, Plot, spread};
use crate::report::results::{Results, gap_against, only, percent, saving_against};
use crate::report::tally::{WIDE_GAP, is_doubtful};
use crate::stats::paired;
use crate::table::{Format, Row, Table};
use crate::text::{counted, grouped, listed};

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

pub(super) fn add(results: &Results, all: &Group, document: &mut Document) -> Result<()> {
    document.section("Cost");
    if results.varies(Factor::Method) {
        relative_costs(results, all, document)?;
    }
    savings(results, document)?;
    comparisons(results, document)
}

/// The paper's Figure 1.
fn relative_costs(results: &Results, all: &Group, document: &mut Document) -> Result<()> {
    let are_named = (results.levels(Factor::Named).iter()).all(|level| !level.label.is_empty());
    let across = results.by_network_or_size(if are_named { 30 } else { 8 });
    let mut by = results.apart(&[across, Factor::Method]);
    by.retain(|&factor| factor != Factor::ROUNDING);
    let relative = lit(100.0) - saving_against(Method::Pmscp);
    let groups = results.groups(results.has_first_rounding(), &by, &[relative])?;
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
        rise: Rise::From(0.0),
        by: &by,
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
    document.chart("relative-cost", &caption, plot.charts(results, &marks));
    Ok(())
}

fn savings(results: &Results, document: &mut Document) -> Result<()> {
    let by = results.apart(&[Factor::Method, Factor::Scheme]);
    let saving = results.saving();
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
        .noting(&benchmark_note(results))
        .noting(&interval_note());
    let keys = ["mean_cost", "saving_percent", "excess_percent"];
    document.digest.push(table.narrowed(&keys));
    document.table(Block::Table, table);
    Ok(())
}

fn benchmark_note(results: &Results) -> String {
    match results.varies(Factor::ROUNDING) {
        true => format!(
            "The benchmark is PMSCP with rounding {}.",
            results.label(Factor::ROUNDING, results.first_rounding())
        ),
        false => String::new(),
    }
}

fn comparisons(results: &Results, document: &mut Document) -> Result<()> {
    let (mut rows, apart) = (Vec::new(), results.apart(&[]));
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
        let [name, against] = [method, other].map(|method| method.as_str().to_uppercase());
        let row = |group: &Group, scheme: &str| {
            let row = (results.row(&apart, &group.levels))
                .text("method", "Method", &name)
                .text("against", "Against", &against)
                .text("cost_scheme", "Cost scheme", scheme);
            comparison(row, group, group.samples[0].estimate())
        };
        let settings = results.groups(results.is_method(method), &apart, &measures)?;
        let schemes = match results.varies(Factor::Scheme) {
            true => results.groups(
                results.is_method(method),
                &[&apart[..], &[Factor::Scheme]].concat(),
                &measures,
            )?,
            false => Vec::new(),
        };
        for all in &settings {
            let own = schemes
                .iter()
                .filter(|group| group.levels.starts_with(&all.levels));
            rows.extend(own.map(|group| {
                row(
                    group,
                    results.label(Factor::Scheme, group.levels[apart.len()]),
                )
            }));
            rows.push(row(all, "(all)"));
        }

        let paired = Vec::from_iter(settings.iter().filter(|group| group.samples[0].cells > 0));
        let named = Vec::from_iter(
            spread(paired.len(), MOST_NAMED)
                .into_iter()
                .map(|index| paired[index]),
        );
        let is_wide = |group: &&Group| is_doubtful(group.samples[2].cells, group.samples[0].cells);
        let saving = |(index, group): (usize, &&Group)| {
            let words = group.samples[0]
                .estimate()
                .words(is_wide(group), index == 0)?;
            Some(match &results.phrases(&apart, &group.levels)[..] {
                [] => words,
                phrases => format!("{words} with {}", listed(phrases)),
            })
        };
        let Some(networks) = named
            .iter()
            .map(|group| group.samples[0].values.len())
            .max()
        else {
            continue;
        };
        let [pairs, proved] = [0, 1].map(|index| {
            named
                .iter()
                .map(|group| group.samples[index].cells)
                .sum::<usize>()
        });
        let unproved = match pairs - proved {
            0 => String::new(),
            count => format!(
                " A design is unproved in {} of {}.",
                grouped(count),
                counted(pairs, "pair")
            ),
        };
        let finding = format!(
            "Against {against}, {name} saves on average {}, over {}.{unproved}",
            listed(&Vec::from_iter(named.iter().enumerate().filter_map(saving))),
            counted(networks, "network")
        );
        document.finding(finding, named.iter().any(is_wide));
    }
    let table = Table::new("paired-comparisons", "Methods compared on the same networks", rows).noting(
        "Each network gives one saving, the mean over its pairs of cells; cheaper, equal and dearer count networks. \
         An unpaired cell has no design under one of the two methods. The tests are two-sided and not adjusted for \
         their number. At the optimum a later method cannot cost more, so read the size of the saving, not the p-value.",
    );
    document.table(
        Block::folded_if_long,
        table.noting(&benchmark_note(results)),
    );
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
