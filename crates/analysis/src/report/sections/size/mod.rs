//! How elimination changes with network size: means, and slopes for each doubling.

mod curves;

pub(super) use self::curves::{Curve, Curves, Trend};
use super::breakdown::{self, Breakdown, digest};
use crate::error::Result;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::plot::spread;
use crate::report::results::Results;
use crate::report::tally::Tally;
use crate::table::{Format, Row, Table};
use crate::text;

/// The most sizes that slopes start from.
const MOST_STARTS: usize = 12;

pub(super) fn add(
    results: &Results,
    curves: &Curves,
    all: &Tally,
    document: &mut Document,
) -> Result<()> {
    document.section("Network size");
    if !results.varies(Factor::Size) {
        return Ok(());
    }
    slopes(results, curves, document);
    let mut figure = |series: Factor, name: &str| -> Result<()> {
        let mut own = vec![Factor::Scheme, series, Factor::Size];
        own.dedup();
        let breakdown = Breakdown::of(results, curves.by(results, &own))?;
        let caption = format!(
            "Share of spans that MJCP eliminates against network size, by {}. {}",
            series.noun(),
            breakdown.scope(results)
        );
        let charts =
            (breakdown.plot(Factor::Size, series, all)).charts(results, &breakdown.marks());
        document.chart(name, &caption, charts);
        if series != Factor::Scheme {
            document.table(
                Block::Folded,
                breakdown.table(results, &[Factor::Size, series]),
            );
        }
        Ok(())
    };
    figure(Factor::Scheme, &breakdown::name(&[Factor::Size]))?;
    // Load grows with size at a fixed demand for each pair, so the kinds of traffic are set side by side.
    if results.varies(Factor::Traffic) {
        figure(
            Factor::Traffic,
            &breakdown::name(&[Factor::Size, Factor::Traffic]),
        )?;
    }
    let table =
        |own: &[Factor]| Ok(Breakdown::of(results, curves.by(results, own))?.table(results, own));
    let by_size =
        document.by_scheme(results, |scheme| table(&[&[Factor::Size], scheme].concat()))?;
    document.digest_if_short(digest(&by_size));
    if results.varies(Factor::Degree) && !results.has_named() {
        document.table(
            Block::Folded,
            table(&[Factor::Size, Factor::Degree, Factor::Scheme])?,
        );
    }
    Ok(())
}

fn slopes(results: &Results, curves: &Curves, document: &mut Document) {
    let by = curves.by(results, &[Factor::Scheme]);
    let (mut whole, mut later, mut checks) = (Vec::new(), Vec::new(), Vec::new());
    for (levels, curve) in &curves.all {
        let start = results.row(&by, levels);
        for index in spread(curve.starts().len(), MOST_STARTS) {
            let row = from_size(start.clone(), curve, curve.starts()[index]);
            whole.extend(row.clone().filter(|_| index == 0));
            later.extend(row);
        }
        let is_narrow = |nodes| !curve.wide_sizes.is_empty() && !curve.wide_sizes.contains(&nodes);
        let samples = [
            (
                "sizes with narrow gaps",
                curve.trend(|design| is_narrow(design.nodes).then_some(design.share)),
            ),
            (
                "proved designs",
                curve.trend(|design| design.is_proved.then_some(design.share)),
            ),
            ("fewest among optima", curve.trend(|design| design.fewest)),
            ("most among optima", curve.trend(|design| design.most)),
        ];
        checks.extend(samples.into_iter().filter_map(|(sample, trend)| {
            let trend = trend?;
            let row = slope_columns(start.clone().text("sample", "Sample", sample), &trend);
            Some(row.flag("wide_gaps", trend.is_doubtful))
        }));
    }
    let noted = |table: Table| {
        table
            .noting(
                "Each row is a least-squares fit on the binary logarithm of the nodes, with the same weight for each \
                 network. A slope is an average over its sizes, and says nothing beyond them.",
            )
            .noting(&curves.left_out_note())
    };
    let title =
        "Change for each doubling of size, in the share of spans eliminated and in kept degree";
    let whole = noted(Table::new("size-slopes", title, whole));
    document
        .digest
        .push(whole.narrowed(&["networks", "slope", "kept_degree_slope"]));
    document.table(Block::Table, whole);
    let later = noted(Table::new(
        "size-slopes-by-start",
        "The same change, from each size up",
        later,
    ))
    .noting("A slope that shrinks from later starts shows that the share levels off.");
    document.table(Block::Folded, later);
    let checks = noted(Table::new("size-slope-checks", "The change in the share on other samples", checks)).noting(
        "Cells that were proved are the easier ones, not a random sample. Fewest and most use the proved range over all \
         optimal designs, and show how much ties matter.",
    );
    document.table(Block::Folded, checks);
}

fn from_size(row: Row, curve: &Curve, least: usize) -> Option<Row> {
    let kept = curve
        .trend(|design| (design.nodes >= least).then_some(design.kept))?
        .slope;
    let row = (row.count("from_nodes", "From nodes", least)).count(
        "to_nodes",
        "To nodes",
        *curve.sizes.last()?,
    );
    let trend = curve.trend_from(least)?;
    let held = Vec::from_iter(trend.held.iter().map(|factor| factor.noun()));
    Some(
        slope_columns(row, &trend)
            .number(
                "kept_degree_slope",
                "Kept degree",
                Format::Fixed(3),
                Some(kept.estimate),
            )
            .interval("kept_degree_slope", "95% interval", 3, kept.interval)
            .number(
                "sizes_differ_p",
                "Sizes differ, p",
                Format::Probability,
                curve.sizes_differ(least),
            )
            .data_only()
            .text("held_equal", "At equal", &text::listed(&held))
            .text(
                "goes_with_size",
                "Goes with size",
                if curve.load_follows { "load" } else { "" },
            )
            .flag("wide_gaps", trend.is_doubtful),
    )
}

fn slope_columns(row: Row, Trend { slope, .. }: &Trend) -> Row {
    row.count("networks", "Networks", slope.networks)
        .number(
            "slope",
            "Share (points)",
            Format::Fixed(1),
            Some(slope.estimate),
        )
        .interval("slope", "95% interval", 1, slope.interval)
        .number(
            "standard_error",
            "Standard error",
            Format::Fixed(2),
            Some(slope.standard_error),
        )
        .data_only()
        .number("p_value", "p", Format::Probability, slope.p_value)
        .data_only()
}
