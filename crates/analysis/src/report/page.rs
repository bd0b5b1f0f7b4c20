//! The report as one HTML page that needs nothing else.

use minijinja::{Environment, Value, context};

use super::document::{Block, Document, Section};
use super::factor::distinct;
use super::input::Origin;
use crate::error::{Error, Result};
use crate::figure::options::FigureFormat;
use crate::format::key;
use crate::table::{Format, Shown, Table};
use crate::text::{self, prose};

/// Longer tables are cut on the page, and are whole in their files.
const MOST_ROWS: usize = 120;
const LONGEST_CELL: usize = 2000;
/// A longer cell is broken into lines.
const LONGEST_LINE: usize = 44;
const LONGEST_SWEEP: usize = 20_000;

pub(super) fn render(
    origins: &[Origin],
    document: &Document,
    has_statistics: bool,
    format: FigureFormat,
) -> Result<String> {
    let mut figures = 0;
    let mut block = |block: &Block| match block {
        Block::Text(words) => Some(context! { text => prose(words) }),
        Block::Figure(figure) => {
            figures += 1;
            let svg = Value::from_safe_string(figure.svg.clone());
            Some(
                context! { figure => figures, name => &figure.name, caption => text::printable(&figure.caption), svg },
            )
        }
        Block::Table(shown) => Some(table(shown, false)),
        Block::Folded(shown) => Some(table(shown, true)),
        Block::Filed(_) => None,
    };
    let lead: Vec<Value> = document.lead.iter().filter_map(&mut block).collect();
    let section = |section: &Section| {
        let blocks: Vec<Value> = section.blocks.iter().filter_map(&mut block).collect();
        (!blocks.is_empty())
            .then(|| context! { title => section.title, id => text::slug(section.title), blocks })
    };
    let sections: Vec<Value> = document.sections.iter().filter_map(section).collect();
    let sentences = |all: &[String]| all.iter().map(|words| prose(words)).collect::<Value>();
    let metadata = |name: &str| {
        let values = origins
            .iter()
            .filter_map(|origin| origin.metadata.get(name));
        text::listed(&distinct(values.map(|value| text::printable(value))).0)
    };
    let sweep = |origin: &Origin| {
        let file = text::shortened(origin.metadata.get(key::SWEEP)?, LONGEST_SWEEP);
        let file = Vec::from_iter(file.lines().map(text::printable)).join("\n");
        Some(context! { name => (origins.len() > 1).then(|| text::printable(&origin.name)), file })
    };
    let names = Vec::from_iter(origins.iter().map(|origin| text::printable(&origin.name)));
    let values = context! {
        title => text::listed_up_to(&names, 3),
        overview => prose(&document.overview),
        lead,
        has_statistics,
        findings => sentences(&document.findings),
        warnings => sentences(&document.warnings),
        sections,
        extension => format.extension(),
        product => metadata(key::PRODUCT),
        solver => metadata(key::SOLVER),
        sweeps => origins.iter().filter_map(sweep).collect::<Value>(),
    };
    // The template's name turns on HTML escaping of every value.
    Environment::new()
        .render_named_str("page.html", include_str!("page.html"), values)
        .map_err(Error::internal)
}

fn table(table: &Table, folded: bool) -> Value {
    let columns = table.shown(MOST_ROWS);
    let cell = |words: &str, column: &Shown| {
        let words = text::shortened(words, LONGEST_CELL);
        let is_long = words.chars().count() > LONGEST_LINE;
        let words = if column.format == Format::Prose {
            prose(&words)
        } else {
            words.into()
        };
        context! { words, is_long, is_text => column.is_text() }
    };
    let row = |row: usize| {
        columns
            .iter()
            .map(|column| cell(&column.cells[row], column))
            .collect::<Value>()
    };
    context! {
        name => &table.name,
        title => text::printable(&table.title),
        note => prose(&table.note),
        headings => columns.iter().map(|column| cell(column.heading, column)).collect::<Value>(),
        rows => (0..columns.first().map_or(0, |column| column.cells.len())).map(row).collect::<Value>(),
        has_footer => table.has_footer(),
        left_out => table.len().saturating_sub(MOST_ROWS),
        folded,
    }
}
