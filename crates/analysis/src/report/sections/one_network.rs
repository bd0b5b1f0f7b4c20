//! The designs of an only network, and the spans that each does without.

use polars::prelude::*;

use super::verdict::MOST_NAMED;
use crate::error::{Query, Result};
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::input::source::texts;
use crate::report::input::{DOWNTIME, RESTORABILITY};
use crate::report::plot::spread;
use crate::report::results::{Results, kept_degree};
use crate::report::spans::{self, Span};
use crate::report::tally::is_wide;
use crate::table::{Format, Row, Table};
use crate::text;

/// The most spans that a sentence names, and the most designs that the lead goes through.
const MOST_SPANS: usize = 12;
const MOST_DESIGNS: usize = 2 * MOST_NAMED;

/// The places of a cell's values.
const COST: usize = 0;
const GAP: usize = 1;
const ELIMINATED: usize = 3;
const KEPT: usize = 4;

struct Cell<'a> {
    /// The last two are its method and its scheme.
    levels: Vec<usize>,
    status: &'a str,
    values: Vec<Option<f64>>,
    spans: f64,
    is_wide: bool,
    /// The names of the spans that it eliminates, if the tables have them.
    gone: Vec<String>,
}

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    document.section("Designs");
    let by = results.apart(&[Factor::Method, Factor::Scheme]);
    let saving = results.saving();
    let measures = [
        ("cost", "Cost", Format::UpTo(2), col("cost")),
        (
            "gap_percent",
            "Gap (%)",
            Format::UpTo(1),
            col("gap") * lit(100.0),
        ),
        ("saving_percent", "Saving (%)", Format::Fixed(1), saving),
        (
            "spans_eliminated",
            "Spans eliminated",
            Format::Fixed(0),
            col("spans_eliminated"),
        ),
        (
            "kept_degree",
            "Kept degree",
            Format::Fixed(2),
            kept_degree(),
        ),
        (
            "keep_all_percent",
            "Keeping all spans adds (%)",
            Format::Fixed(1),
            col("keep_all_percent"),
        ),
        (
            "restorability_percent",
            "Restored after two cuts (%)",
            Format::Fixed(1),
            col(RESTORABILITY) * lit(100.0),
        ),
        (
            DOWNTIME,
            "Downtime (minutes a year)",
            Format::UpTo(3),
            col(DOWNTIME),
        ),
    ];
    let values = results.values(lit(true), &measures.clone().map(|measure| measure.3))?;
    let codes = results.values(
        lit(true),
        &Vec::from_iter(by.iter().map(|factor| factor.code())),
    )?;
    let others = results.values(
        lit(true),
        &[col("spans"), is_wide().cast(DataType::Float64)],
    )?;
    // The drawing says so if the spans cannot be read.
    let designs = spans::of(results, results.frame()).unwrap_or_default();
    let cell = |(row, status): (usize, _)| {
        let gone = designs
            .get(row)
            .into_iter()
            .flatten()
            .filter(|span| span.is_eliminated);
        Cell {
            levels: codes
                .iter()
                .map(|codes| codes[row].unwrap_or(0.0) as usize)
                .collect(),
            status,
            values: values.iter().map(|values| values[row]).collect(),
            spans: others[0][row].unwrap_or(0.0),
            is_wide: others[1][row] == Some(1.0),
            gone: gone
                .map(|Span { ends: [a, b], .. }| format!("{a}–{b}"))
                .collect(),
        }
    };
    let mut cells = Vec::from_iter(
        texts(results.frame(), "status")
            .query()?
            .into_iter()
            .enumerate()
            .map(cell),
    );
    cells.sort_by(|a, b| a.levels.cmp(&b.levels));

    let row = |cell: &Cell| {
        let row = results.row(&by, &cell.levels);
        let column = |row: Row,
                      ((key, heading, format, _), value): (
            &(&str, &str, Format, Expr),
            &Option<f64>,
        )| { row.number(key, heading, *format, *value) };
        (measures.iter().zip(&cell.values).fold(row, column))
            .text("status", "Status", cell.status)
            .text("eliminated", "Spans that go", &cell.gone.join(", "))
    };
    let table = Table::new(
        "designs",
        "Each design, and the spans that it eliminates",
        cells.iter().map(row),
    )
    .noting(
        "The saving is against PMSCP. Another design of the same cost may eliminate other spans.",
    );
    document.digest.push(table.narrowed(&[
        "cost",
        "gap_percent",
        "saving_percent",
        "spans_eliminated",
        "kept_degree",
        DOWNTIME,
        "status",
    ]));
    document.table(Block::Table, table);

    let method = |cell: &Cell| cell.levels[by.len() - 2];
    cells.retain(|cell| cell.values[COST].is_some());
    let last = cells.iter().map(method).max();
    cells.retain(|cell| Some(method(cell)) == last);
    let named = spread(cells.len(), MOST_DESIGNS).into_iter();
    document.lead.extend(
        named
            .filter_map(|index| sentence(results, &by, &cells[index]))
            .map(Block::Text),
    );
    let is_always_gone = |span: &&String| cells.iter().all(|cell| cell.gone.contains(span));
    let always = Vec::from_iter(
        cells
            .iter()
            .take(1)
            .flat_map(|cell| &cell.gone)
            .filter(is_always_gone)
            .cloned(),
    );
    let mut closing = Vec::new();
    if cells.len() > MOST_DESIGNS {
        closing.push(format!(
            "These are {MOST_DESIGNS} of its {} designs, and the table has all.",
            cells.len()
        ));
    }
    if cells.len() > 1 && !always.is_empty() {
        closing.push(format!(
            "All {} designs do without {}.",
            cells.len(),
            text::listed_up_to(&always, MOST_SPANS)
        ));
    }
    if cells.iter().any(|cell| cell.is_wide) {
        closing
            .push("Where the gap is above 1%, the best design may eliminate other spans.".into());
    }
    document
        .lead
        .extend((!closing.is_empty()).then(|| Block::Text(closing.join(" "))));
    Ok(())
}

fn sentence(results: &Results, by: &[Factor], cell: &Cell) -> Option<String> {
    let last = by.len() - 2;
    let proof = match cell.values[GAP] {
        Some(0.0) => "is proved optimal".into(),
        Some(gap) => format!("has a gap of {}%", text::fixed(gap, 1)),
        None => "has no proved bound".into(),
    };
    let gone = match (cell.values[ELIMINATED]?, &cell.gone[..]) {
        (0.0, _) => format!("keeps all {} spans", cell.spans),
        (count, names) => format!(
            "keeps a mean degree of {}, and eliminates {count} of the {} spans{}{}",
            text::fixed(cell.values[KEPT]?, 2),
            cell.spans,
            if names.is_empty() { "" } else { ": " },
            text::listed_up_to(names, MOST_SPANS),
        ),
    };
    let rest = format!(
        "the {} design under {} costs {} and {proof}. It {gone}.",
        results.label(Factor::Method, cell.levels[last]),
        results.label(Factor::Scheme, cell.levels[last + 1]),
        text::trimmed(cell.values[COST]?, 2),
    );
    Some(results.sentence(&by[..last], &cell.levels, &rest))
}
