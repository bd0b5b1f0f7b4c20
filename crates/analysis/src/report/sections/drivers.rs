//! Elimination against network size, degree, hop limit and whatever else the sweep varies.

use spansweep_design::Method;

use super::elimination::{Breakdown, Y_TITLE, digest};
use super::model::{self, Doubts};
use crate::error::Result;
use crate::figure::chart::Style;
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::plot::{MEAN_WHISKERS, Plot};
use crate::report::results::{ELIMINATED_BEFORE, Results, share_of_spans};
use crate::table::{Row, Table};

const DRIVERS: [Factor; 9] = [
    Factor::Size,
    Factor::Degree,
    Factor::Hops,
    Factor::Length,
    Factor::TrafficScale,
    Factor::Scale,
    Factor::Restoration,
    Factor::Traffic,
    Factor::Graph,
];

pub(in crate::report) fn add(
    results: &Results,
    all: &Group,
    document: &mut Document,
) -> Result<()> {
    document.section("What elimination depends on");

    let figure = |document: &mut Document, name: &str, by: [Factor; 2]| {
        let breakdown = Breakdown::of(results, &by)?;
        let plot = Plot {
            style: Style::Lines,
            across: by[0],
            series: by[1],
            y_title: Y_TITLE,
            whiskers: MEAN_WHISKERS,
            sample: (&all.tally, "MJCP cell"),
        };
        let [across, series] = by.map(Factor::noun);
        let caption = format!(
            "Share of spans eliminated against {across}, by {series}. {}",
            breakdown.scope(results)
        );
        document.chart(name, &caption, plot.chart(results, &breakdown.marks()));
        if results.varies(by[1]) {
            document.table(Block::Folded, breakdown.table(results));
        }
        Result::<()>::Ok(())
    };

    let mut doubts = Doubts::new();
    for driver in DRIVERS {
        if !results.varies(driver) {
            continue;
        }
        let breakdown = Breakdown::of(results, &[driver])?;
        let table = breakdown.table(results);
        figure(document, &table.name, [driver, Factor::Scheme])?;
        let mut short = digest(&table, driver);
        if results.has_dropouts(driver) {
            short.title += ", on the cases with a design at each";
        }
        document.digest.push(short);
        document.table(Block::Table, table);
        let doubtful = breakdown
            .groups
            .iter()
            .filter(|(group, _)| group.tally.is_doubtful());
        doubts.insert(driver, doubtful.map(|(group, _)| group.levels[0]).collect());
        if driver == Factor::Hops {
            document.table(Block::Table, hop_steps(results)?);
        }
    }
    // Load grows with size at a fixed demand for each pair, so the two kinds of traffic must be
    // seen apart.
    if results.varies(Factor::Size) && results.varies(Factor::Traffic) {
        figure(
            document,
            "elimination-by-nodes-and-traffic",
            [Factor::Size, Factor::Traffic],
        )?;
    }
    model::add(results, &all.tally, &doubts, document)
}

/// The change from each hop limit to the next, on the cases that have a design at both. These can
/// be many more than have one at every limit.
fn hop_steps(results: &Results) -> Result<Table> {
    let change = share_of_spans("spans_eliminated") - share_of_spans(ELIMINATED_BEFORE);
    let groups = results.groups(results.is_method(Method::Mjcp), &[Factor::Hops], &[change])?;
    let row = |pair: &[Group]| {
        let [from, to] = [0, 1].map(|end| results.label(Factor::Hops, pair[end].levels[0]));
        let changes = &pair[1].samples[0];
        let row = (Row::default().text("from_hop_limit", "From", from))
            .text("hop_limit", "To", to)
            .count("networks", "Networks", changes.values.len());
        let row = (changes
            .estimate()
            .columns(row, "change_points", "Change (points)"))
        .count("pairs", "Pairs", changes.cells)
        .flag(
            "wide_gaps",
            pair.iter().any(|group| group.tally.is_doubtful()),
        );
        (changes.cells > 0).then_some(row)
    };
    let title = "Change in the share of spans eliminated, from one hop limit to the next";
    Ok(
        Table::new("hop-limit-steps", title, groups.windows(2).filter_map(row))
            .noting("Each step compares the cases that have a design at both of its limits.")
            .noting(&interval_note()),
    )
}
