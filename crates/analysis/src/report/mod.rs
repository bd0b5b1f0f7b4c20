//! Turns a campaign's Parquet tables into statistics, figures and a page.

mod document;
mod factor;
mod files;
mod group;
mod page;
mod plot;
mod relatives;
mod results;
mod sections;
mod source;
mod tally;

use std::path::{Path, PathBuf};

use polars::prelude::lit;

use self::document::{Block, Document};
use self::results::Results;
use self::sections::{
    convergence, cost, designs, drivers, dual_failures, effort, elimination, origins, outcomes,
    paper,
};
use crate::error::{Error, Result};
use crate::figure::options::{FigureFormat, FigureWidth};
use crate::format::RESULTS_FILE;
use crate::table::Table;
use crate::text;

/// Choices for [`report`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The network to draw under each method and scheme. By default, one that shows elimination
    /// well.
    pub network: Option<String>,
    /// The folder to write to, if not that of the tables.
    pub out: Option<PathBuf>,
    /// The formats of the figures' files. With none, they are SVG.
    pub figures: Vec<FigureFormat>,
    /// The width that figures are laid out for.
    pub width: FigureWidth,
}

/// What [`report`] found, and where it put the rest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The HTML page.
    pub page: PathBuf,
    /// The folder of figures and tables.
    pub folder: PathBuf,
    /// What limits the findings, a sentence or two each.
    pub warnings: Vec<String>,
    overview: String,
    findings: Vec<String>,
    digest: Vec<Table>,
    has_doubts: bool,
}

impl Report {
    /// The main tables and findings as plain text, with prose wrapped at `width` columns.
    pub fn summary(&self, width: usize) -> String {
        let prose = |words: &str, indent: usize| {
            text::wrapped(&text::printable(words), width.max(30) - indent)
        };
        let mut parts = vec![prose(&self.overview, 0).join("\n")];
        parts.extend(
            self.digest
                .iter()
                .filter(|table| !table.is_empty())
                .map(Table::to_string),
        );
        if !self.findings.is_empty() {
            let findings = self
                .findings
                .iter()
                .map(|finding| format!("\n- {}", prose(finding, 2).join("\n  ")));
            parts.push(format!("Findings{}", findings.collect::<String>()));
        }
        if self.has_doubts && parts.iter().any(|part| part.contains('†')) {
            parts.push(prose(&format!("† Here {}.", tally::DOUBT), 0).join("\n"));
        }
        parts.join("\n\n")
    }
}

/// Reads the Parquet tables in `dir`, and writes `report.html` and the folder `report` beside them,
/// or where the options say.
///
/// It blocks, and must not be called on a thread that runs asynchronous tasks.
pub fn report(dir: &Path, options: &ReportOptions) -> Result<Report> {
    let results = Results::read(dir)?;
    let mut document = Document {
        width: options.width,
        ..Document::default()
    };
    let Some(all) = results.overall(lit(true), &[])? else {
        let reason = "no cell has finished yet; `spansweep status` shows the progress";
        return Err(Error::read(&dir.join(RESULTS_FILE), reason));
    };
    outcomes::add(&results, &all, &mut document)?;
    origins::add(&results, &mut document)?;
    cost::add(&results, &all, &mut document)?;
    let joint = elimination::overall(&results)?;
    elimination::add(
        &results,
        joint.as_ref(),
        dir,
        options.network.as_deref(),
        &mut document,
    )?;
    dual_failures::add(&results, &mut document)?;
    if let Some(joint) = &joint {
        drivers::add(&results, joint, &mut document)?;
    }
    paper::add(&results, &mut document)?;
    effort::add(&results, &all, &mut document)?;
    convergence::add(&results, dir, &mut document)?;
    designs::add(&results, &mut document)?;

    if document.has_doubts {
        let doubt = "Where a value is marked †, or drawn open, the gaps are too wide for a conclusion about optimal designs.";
        document.warnings.push(doubt.into());
    }

    let formats = match &options.figures[..] {
        [] => &[FigureFormat::Svg],
        formats => formats,
    };
    if formats.iter().any(|&format| format != FigureFormat::Svg) {
        let lacking = document.blocks().filter_map(|block| match block {
            Block::Figure(figure) if figure.canvas.lacks_letters() => Some(figure.name.clone()),
            _ => None,
        });
        let lacking: Vec<String> = lacking.collect();
        if !lacking.is_empty() {
            document.warnings.push(format!(
                "The font of PDF and PNG lacks some letters of the names in {}, and shows boxes for them. \
                 `--figures svg` uses the viewer's fonts.",
                text::listed(&lacking)
            ));
        }
    }

    let place = options.out.as_deref().unwrap_or(dir);
    let folder = place.join("report");
    let whole = dir.canonicalize().unwrap_or_default();
    let title = whole
        .file_name()
        .map_or("campaign".into(), |name| name.to_string_lossy());
    let page = place.join("report.html");
    let html = page::render(&title, &results, &document, formats[0])?;
    files::write(&folder, &document, formats, (&page, &html))?;
    let Document {
        overview,
        findings,
        warnings,
        digest,
        has_doubts,
        ..
    } = document;
    Ok(Report {
        page,
        folder,
        warnings,
        overview,
        findings,
        digest,
        has_doubts,
    })
}
