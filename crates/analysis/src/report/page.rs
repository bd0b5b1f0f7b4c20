//! The report as one HTML page that needs nothing else.

use minijinja::{Environment, Value, context};

use super::document::{Block, Document};
use super::results::Results;
use crate::error::{Error, Result};
use crate::figure::options::FigureFormat;
use crate::format::key;
use crate::table::Table;
use crate::text;

/// Longer tables are cut on the page, and are whole in their files.
const MOST_ROWS: usize = 120;
const LONGEST_CELL: usize = 300;
const LONGEST_SWEEP: usize = 20_000;

pub(super) fn render(
    title: &str,
    results: &Results,
    document: &Document,
    format: FigureFormat,
) -> Result<String> {
    let mut figures = 0;
    let mut block = |block: &Block| match block {
        Block::Text(words) => Some(context! { text => text::printable(words) }),
        Block::Figure(figure) => {
            figures += 1;
            let svg = Value::from_safe_string(figure.canvas.svg(&figure.caption));
            Some(
                context! { figure => figures, name => &figure.name, caption => text::printable(&figure.caption), svg },
            )
        }
        Block::Table(shown) => Some(table(shown, false)),
        Block::Folded(shown) => Some(table(shown, true)),
        Block::Filed(_) => None,
    };
    let sections: Vec<Value> = (document
        .sections
        .iter()
        .filter(|section| !section.blocks.is_empty()))
    .map(|section| {
        let blocks: Vec<Value> = section.blocks.iter().filter_map(&mut block).collect();
        context! { title => section.title, id => text::slug(section.title), blocks }
    })
    .collect();
    let sentences = |all: &[String]| {
        all.iter()
            .map(|sentence| text::printable(sentence))
            .collect::<Value>()
    };
    let metadata = |name: &str| {
        results
            .metadata
            .get(name)
            .map(|value| text::printable(value))
    };
    let sweep = results.metadata.get(key::SWEEP).map(|sweep| {
        text::shortened(sweep, LONGEST_SWEEP)
            .lines()
            .map(text::printable)
            .collect::<Vec<_>>()
            .join("\n")
    });
    let values = context! {
        title => text::printable(title),
        overview => &document.overview,
        findings => sentences(&document.findings),
        warnings => sentences(&document.warnings),
        sections,
        extension => format.extension(),
        product => metadata(key::PRODUCT),
        solver => metadata(key::SOLVER),
        sweep,
    };
    // The template's name turns on HTML escaping of every value.
    Environment::new()
        .render_named_str("page.html", include_str!("page.html"), values)
        .map_err(Error::internal)
}

fn table(table: &Table, folded: bool) -> Value {
    let columns = table.shown(MOST_ROWS);
    let cell = |words: &str, is_text: bool| context! { words => text::shortened(words, LONGEST_CELL), is_text };
    let row = |row: usize| {
        columns
            .iter()
            .map(|column| cell(&column.cells[row], column.is_text))
            .collect::<Value>()
    };
    context! {
        name => &table.name,
        title => text::printable(&table.title),
        note => text::printable(&table.note),
        headings => columns.iter().map(|column| cell(column.heading, column.is_text)).collect::<Value>(),
        rows => (0..columns.first().map_or(0, |column| column.cells.len())).map(row).collect::<Value>(),
        has_footer => table.has_footer(),
        left_out => table.len().saturating_sub(MOST_ROWS),
        folded,
    }
}
