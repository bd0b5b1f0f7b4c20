//! How many spans MJCP eliminates, how firm that count is, and what it costs.

use std::path::Path;

use polars::prelude::*;
use spansweep_design::Method;

use super::topology;
use crate::error::Result;
use crate::figure::chart::Style;
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::{Estimate, Group};
use crate::report::plot::{MEAN_WHISKERS, Mark, Plot, looks, spread};
use crate::report::results::{Results, only, share_of_spans};
use crate::report::tally::is_wide;
use crate::table::{Format, Row, Table};
use crate::text::{self, counted};

pub(super) const Y_TITLE: &str = "Spans eliminated by MJCP (%)";

/// The samples of a [`Breakdown`] that count the cells with a proved range, and those with a tie.
const RANGED: usize = 4;
const TIED: usize = 5;
/// The sample that counts the designs with wide gaps.
const WIDE: usize = 6;

/// MJCP's elimination in the groups of some factors. Where the first is a setting, such as the hop
/// limit, the means are of the cases that have a design at each of its levels.
pub(super) struct Breakdown {
    by: Vec<Factor>,
    /// The setting for whose sake designs are left out.
    narrowed: Option<Factor>,
    pub groups: Vec<(Group, Estimate)>,
}

impl Breakdown {
    pub(super) fn of(results: &Results, by: &[Factor]) -> Result<Self> {
        let (fewest, most) = (col("spans_eliminated_min"), col("spans_eliminated_max"));
        let or_own = |end: &str| share_of_spans(end).fill_null(share_of_spans("spans_eliminated"));
        let measures = [
            share_of_spans("spans_eliminated"),
            col("spans_eliminated"),
            or_own("spans_eliminated_min"),
            or_own("spans_eliminated_max"),
            fewest.clone(),
            only(most.gt(fewest), col("spans")),
            only(is_wide(), col("spans")),
        ];
        let narrowed = by
            .first()
            .copied()
            .filter(|&factor| results.has_dropouts(factor));
        let measures = measures.map(|measure| match narrowed {
            Some(setting) => only(setting.is_common(), measure),
            None => measure,
        });
        let estimated = |mut group: Group| {
            // The gaps that matter are those behind the mean.
            group.tally.designs = group.samples[0].cells;
            group.tally.wide_gaps = group.samples[WIDE].cells;
            let estimate = group.samples[0].estimate().not_below_zero();
            (group, estimate)
        };
        let groups = results.groups(results.is_method(Method::Mjcp), by, &measures)?;
        Ok(Self {
            by: by.to_vec(),
            narrowed,
            groups: groups.into_iter().map(estimated).collect(),
        })
    }

    /// Sentences on what the means are taken over.
    pub(super) fn scope(&self, results: &Results) -> String {
        let common = self.narrowed.map_or(String::new(), |setting| {
            format!(
                "Means are of the cases that have a design at each {0}, leaving aside any {0} with no design at all.",
                setting.noun()
            )
        });
        format!("{common} {}", results.averaged_over(&self.by))
            .trim()
            .to_owned()
    }

    pub(super) fn marks(&self) -> Vec<Mark> {
        self.groups
            .iter()
            .map(|(group, estimate)| Mark::of(group, *estimate))
            .collect()
    }

    pub(super) fn table(&self, results: &Results) -> Table {
        let row = |(group, estimate): &(Group, Estimate)| {
            let row = results.row(&self.by, &group.levels).count(
                "networks",
                "Networks",
                estimate.networks,
            );
            let end = |index: usize| {
                group.samples[index]
                    .mean()
                    .filter(|_| group.samples[RANGED].cells > 0)
            };
            let row = estimate
                .columns(row, "eliminated_percent", "Spans eliminated (%)")
                .number(
                    "spans_eliminated",
                    "Spans",
                    Format::Fixed(1),
                    group.samples[1].mean(),
                )
                .number("fewest_percent", "Fewest (%)", Format::Fixed(1), end(2))
                .number("most_percent", "Most (%)", Format::Fixed(1), end(3))
                .count("designs", "Designs in the mean", group.samples[0].cells);
            let row = if self.narrowed.is_some() {
                row
            } else {
                row.data_only()
            };
            let row = row
                .count(
                    "ranges_proved",
                    "Ranges proved",
                    group.samples[RANGED].cells,
                )
                .count("ties", "Ties", group.samples[TIED].cells)
                .data_only();
            group.tally.columns(row)
        };
        let keys: Vec<String> = self
            .by
            .iter()
            .map(|factor| text::slug(factor.key()))
            .collect();
        let nouns: Vec<String> = self.by.iter().map(|factor| factor.noun()).collect();
        let title = format!("Spans eliminated by MJCP, by {}", text::listed(&nouns));
        Table::new(&format!("elimination-by-{}", keys.join("-and-")), &title, self.groups.iter().map(row))
            .noting("Fewest and most are the same mean with each tie among optimal designs broken one way or the other, in the cells whose range is proved.")
            .noting(&self.scope(results))
            .noting(&interval_note())
    }
}

/// The columns of a [`Breakdown`]'s table that fit in a terminal.
pub(super) fn digest(table: &Table, by: Factor) -> Table {
    table.narrowed(&[
        by.key(),
        "networks",
        "eliminated_percent",
        "cells",
        "optimal",
        "mean_gap_percent",
        "wide_gaps",
    ])
}

/// All the MJCP cells, if there are any.
pub(in crate::report) fn overall(results: &Results) -> Result<Option<Group>> {
    Ok(Breakdown::of(results, &[])?
        .groups
        .pop()
        .map(|(group, _)| group))
}

pub(in crate::report) fn add(
    results: &Results,
    joint: Option<&Group>,
    dir: &Path,
    network: Option<&str>,
    document: &mut Document,
) -> Result<()> {
    document.section("Span elimination");
    if let Some(all) = joint {
        by_scheme(results, all, document)?;
        topology::add(results, dir, network, document)?;
        tempering(results, document)?;
        keeping_every_span(results, document)
    } else {
        let sentence = "The campaign has no MJCP cell, and only MJCP chooses working routes so as to eliminate spans.";
        document.push(Block::Text(sentence.into()));
        topology::add(results, dir, network, document)
    }
}

/// The paper's Figure 2, and its table.
fn by_scheme(results: &Results, all: &Group, document: &mut Document) -> Result<()> {
    let breakdown = Breakdown::of(results, &[Factor::Scheme])?;
    // Each bar has its scheme's colour, if there are enough for all.
    let (mut series, mut marks) = (Factor::Scheme, breakdown.marks());
    if looks(results, series).len() < results.levels(series).len() {
        series = Factor::Method;
        (marks.iter_mut()).for_each(|mark| mark.series = results.method(Method::Mjcp).unwrap_or(0));
    }
    let plot = Plot {
        style: Style::Bars,
        across: Factor::Scheme,
        series,
        y_title: Y_TITLE,
        whiskers: MEAN_WHISKERS,
        sample: (&all.tally, "MJCP cell"),
    };
    let caption = format!(
        "Share of spans eliminated under each cost scheme, after Figure 2 of Doucette and Grover (2000). {}",
        results.averaged_over(&[Factor::Scheme])
    );
    document.chart(
        "elimination-by-cost-scheme",
        &caption,
        plot.chart(results, &marks),
    );
    let table = breakdown.table(results);
    document.digest.push(digest(&table, Factor::Scheme));
    document.table(Block::Table, table);

    let share = |index: usize| {
        let (group, estimate) = &breakdown.groups[index];
        Some(format!(
            "{} under {}",
            estimate.words(group.tally.is_doubtful())?,
            results.label(Factor::Scheme, group.levels[0])
        ))
    };
    let named = spread(breakdown.groups.len(), 3);
    let doubtful = named
        .iter()
        .any(|&index| breakdown.groups[index].0.tally.is_doubtful());
    let shares: Vec<String> = named.into_iter().filter_map(share).collect();
    if !shares.is_empty() {
        let shares = text::listed(&shares);
        document.finding(
            format!("The share of spans that MJCP eliminates is {shares}."),
            doubtful,
        );
    }
    if all.samples[RANGED].cells > 0 {
        let cells = counted(all.samples[RANGED].cells, "cell");
        document.findings.push(match all.samples[TIED].cells {
            0 => format!("In the {cells} whose range is proved, all optimal designs eliminate the same number of spans."),
            ties => format!(
                "Optimal designs tie with different numbers of eliminated spans in {} of the {cells} whose range is proved.",
                text::grouped(ties),
            ),
        });
    }

    Ok(())
}

/// A table of MJCP's `measures` for each scheme, without the schemes that lack the first.
fn scheme_rows(
    results: &Results,
    measures: &[Expr],
    columns: impl Fn(Row, &Group) -> Row,
) -> Result<Vec<Row>> {
    let by = [Factor::Scheme];
    let groups = results.groups(results.is_method(Method::Mjcp), &by, measures)?;
    let row = |group: &Group| {
        columns(
            results.row(&by, &group.levels).count(
                "networks",
                "Networks",
                group.samples[0].values.len(),
            ),
            group,
        )
    };
    Ok(groups
        .iter()
        .filter(|group| group.samples[0].cells > 0)
        .map(row)
        .collect())
}

fn tempering(results: &Results, document: &mut Document) -> Result<()> {
    let longer = |name: &str| (col(name) - lit(1.0)) * lit(100.0);
    let measures = [
        col("cut_pairs"),
        only(col("cost").is_not_null(), col("cut_pairs_all_spans")),
        longer("working_stretch"),
        longer("working_stretch_max"),
    ];
    let rows = scheme_rows(results, &measures, |row, group| {
        let row = group.samples[2].estimate().not_below_zero().columns(
            row,
            "longer_percent",
            "Working routes longer (%)",
        );
        let row = row
            .number(
                "longest_percent",
                "Worst route longer (%)",
                Format::Fixed(0),
                group.samples[3].mean(),
            )
            .number(
                "cut_pairs_all_spans",
                "Cut pairs, all spans",
                Format::Fixed(1),
                group.samples[1].mean(),
            );
        let row = group.samples[0].estimate().not_below_zero().columns(
            row,
            "cut_pairs",
            "Cut pairs, kept spans",
        );
        row.count("designs", "Designs", group.samples[0].cells)
            .flag("wide_gaps", group.tally.is_doubtful())
    })?;
    let table = Table::new("tempering", "What tempers elimination: longer routes and double failures", rows).noting(
        "Routes are measured against shortest paths, weighted by their wavelengths. Their length is not part of the \
         cost, so other flows in the same modules may be shorter. A cut pair is two spans whose joint failure splits \
         the network.",
    );
    document.table(Block::Table, table);
    Ok(())
}

fn keeping_every_span(results: &Results, document: &mut Document) -> Result<()> {
    let is_proved = col("keep_all_cost")
        .eq(col("keep_all_lower_bound"))
        .and(col("gap").eq(lit(0.0)));
    let measures = [col("keep_all_percent"), only(is_proved, col("cost"))];
    let rows = scheme_rows(results, &measures, |row, group| {
        let row = group.samples[0]
            .estimate()
            .columns(row, "keep_all_percent", "Extra cost (%)");
        row.count("cells", "Cells", group.samples[0].cells).count(
            "both_proved",
            "Both proved",
            group.samples[1].cells,
        )
    })?;
    let table = Table::new("keeping-every-span", "The price of keeping every span", rows).noting(
        "How much more the best design found costs when each span must have a module. It is exact where both designs are proved.",
    );
    document.table(Block::Table, table);
    Ok(())
}
