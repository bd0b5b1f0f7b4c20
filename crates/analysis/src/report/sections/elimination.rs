//! How many spans MJCP eliminates, how firm that count is, and what it costs.

use polars::prelude::*;
use spansweep_design::Method;

use super::breakdown::{Breakdown, Mean, digest};
use crate::error::Result;
use crate::figure::chart::Style;
use crate::report::document::{Block, Document};
use crate::report::factor::{Factor, distinct};
use crate::report::group::Group;
use crate::report::plot::{Plot, looks};
use crate::report::results::{Results, only};
use crate::report::tally::Tally;
use crate::table::{Format, Row, Table};
use crate::text::{self, counted};

/// Past this percentage of the largest module, the load on a mean span leaves larger modules too
/// little room to save by. The study's shares start to fall there.
const NEARLY_FULL: f64 = 25.0;

/// `joint` counts the MJCP cells, if there are any.
pub(super) fn add(
    results: &Results,
    joint: Option<&Tally>,
    drawing: Option<Block>,
    document: &mut Document,
) -> Result<()> {
    document.section("Span elimination");
    match joint {
        Some(all) => by_scheme(results, all, document)?,
        None => document.push(Block::Text(
            "No MJCP cell is free to choose how many spans go, and only MJCP chooses working routes so as to eliminate spans.".into(),
        )),
    }
    if let Some(drawing) = drawing {
        document.push(drawing);
    }
    full_modules(results, document)?;
    tempering(results, document)?;
    keeping_every_span(results, document)
}

/// The paper's Figure 2, and its table.
fn by_scheme(results: &Results, all: &Tally, document: &mut Document) -> Result<()> {
    let breakdown = Breakdown::of(results, results.apart(&[Factor::Scheme]))?;
    // Each bar has its scheme's colour, if there are enough for all.
    let has_colours = looks(results, Factor::Scheme).len() == results.levels(Factor::Scheme).len();
    let series = if has_colours {
        Factor::Scheme
    } else {
        Factor::Method
    };
    let plot = Plot {
        style: Style::Bars,
        ..breakdown.plot(Factor::Scheme, series, all)
    };
    let caption = format!(
        "Share of spans that MJCP eliminates under each cost scheme, after Figure 2 of Doucette and Grover (2000). {}",
        breakdown.scope(results)
    );
    document.chart(
        "elimination-by-cost-scheme",
        &caption,
        plot.charts(results, &breakdown.marks()),
    );
    let table = breakdown.table(results, &[Factor::Scheme]);
    if !results.varies(Factor::Size) {
        document.digest.push(digest(&table));
    }
    document.table(Block::Table, table);

    let [ranged, tied] =
        [0, 1].map(|index| breakdown.means.iter().map(|mean| mean.ties()[index]).sum());
    if ranged > 0 {
        let cells = counted(ranged, "cell");
        document.findings.push(match tied {
            0 => format!("In the {cells} whose range is proved, all optimal designs eliminate the same number of spans."),
            ties => format!(
                "Optimal designs tie with different numbers of eliminated spans in {} of the {cells} whose range is proved.",
                text::grouped(ties),
            ),
        });
    }
    Ok(())
}

/// Warns of the sizes and the named networks whose load nears the largest module.
fn full_modules(results: &Results, document: &mut Document) -> Result<()> {
    let by = results.apart(&[Factor::Scheme, Factor::Traffic, Factor::Size]);
    let size = by.len() - 1 - usize::from(results.has_named());
    let mut full = Breakdown::of(results, by)?.means;
    full.retain(|mean| mean.filling() > Some(NEARLY_FULL));
    full.sort_by_key(|mean| mean.group.levels[size]);
    let Some(most) = full.iter().filter_map(Mean::filling).reduce(f64::max) else {
        return Ok(());
    };
    let name = |mean: &Mean| {
        mean.group
            .levels
            .get(size + 1)
            .map_or("", |&name| results.label(Factor::Named, name))
    };
    let generated = full.iter().filter(|mean| name(mean).is_empty());
    let sizes = distinct(generated.map(|mean| {
        results
            .label(Factor::Size, mean.group.levels[size])
            .to_owned()
    }))
    .0;
    let sizes = match &sizes[..] {
        [] => None,
        [least, _, _, _, .., most] => Some(format!("networks of {least} to {most} nodes")),
        sizes => Some(format!("networks of {} nodes", text::listed(sizes))),
    };
    let names = full.iter().map(name).filter(|name| !name.is_empty());
    let places = distinct(
        sizes
            .into_iter()
            .chain(names.map(|name| text::shortened(name, 60))),
    )
    .0;
    document.warnings.push(format!(
        "The load on a mean span passes a quarter of the largest module in {}, and reaches {}% of it. Elimination \
         then measures the list of modules more than the network. Add larger modules to tell the two apart.",
        text::listed_up_to(&places, 4),
        text::fixed(most, 0),
    ));
    Ok(())
}

/// A table of MJCP's `measures` for each scheme, without the schemes that lack the first.
fn scheme_rows(
    results: &Results,
    measures: &[Expr],
    columns: impl Fn(Row, &Group) -> Row,
) -> Result<Vec<Row>> {
    let by = results.apart(&[Factor::Scheme]);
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
