//! Turns a campaign's Parquet tables into statistics, figures and a page.

mod coding;
mod document;
mod factor;
mod files;
mod group;
mod input;
mod page;
mod plot;
mod relatives;
mod results;
mod sections;
mod spans;
mod tally;
mod traces;

use std::path::{Path, PathBuf};

use spansweep_sweep::Filter;

use self::document::{Block, Document};
use self::input::Input;
use self::results::Results;
use crate::error::{Error, Result};
use crate::figure::options::{FigureFormat, FigureWidth};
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
    /// The width that the files of figures and LaTeX tables are laid out for.
    pub width: FigureWidth,
    /// Conditions on the columns of `results.parquet`. Only the cells that meet all are reported on.
    pub only: Vec<Filter>,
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
    answer: Vec<String>,
    findings: Vec<String>,
    digest: Vec<Table>,
    has_doubts: bool,
}

impl Report {
    /// The answer, the main tables and the findings as plain text, with prose wrapped at `width` columns.
    pub fn summary(&self, width: usize) -> String {
        let prose = |words: &str, indent: usize| {
            text::wrapped(&text::printable(words), width.max(30) - indent)
        };
        let mut parts = vec![prose(&self.overview, 0).join("\n")];
        parts.extend(self.answer.iter().map(|words| prose(words, 0).join("\n")));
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
    report_together(&[dir], options)
}

/// One [`report`] on the tables in several folders, for which the options must say where to write.
///
/// A cell that is in several counts once, by its better result.
pub fn report_together(dirs: &[impl AsRef<Path>], options: &ReportOptions) -> Result<Report> {
    let dirs = Vec::from_iter(dirs.iter().map(AsRef::as_ref));
    let place = match (options.out.as_deref(), &dirs[..]) {
        (Some(place), _) | (None, &[place]) => place,
        _ => {
            return Err(Error::Usage(
                "a report on several folders needs one of its own; give it with --out".into(),
            ));
        }
    };
    write(&Input::read(&dirs, &options.only)?, place, options)
}

fn write(input: &Input, place: &Path, options: &ReportOptions) -> Result<Report> {
    let cells = Results::new(input, input.frame.clone())?;
    let best = cells.best(input)?;
    let mut document = Document {
        width: options.width,
        warnings: input.warnings.clone(),
        ..Document::default()
    };
    let problems = best.as_ref().unwrap_or(&cells);
    sections::add(
        &cells,
        problems,
        input,
        options.network.as_deref(),
        &mut document,
    )?;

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

    let (folder, page) = (place.join("report"), place.join("report.html"));
    let html = page::render(&input.origins, &document, cells.units > 1, formats[0])?;
    files::write(&folder, &document, formats, (&page, &html))?;
    let Document {
        overview,
        lead,
        findings,
        warnings,
        digest,
        has_doubts,
        ..
    } = document;
    let words = |block| match block {
        Block::Text(words) => Some(words),
        _ => None,
    };
    Ok(Report {
        answer: lead.into_iter().filter_map(words).collect(),
        page,
        folder,
        warnings,
        overview,
        findings,
        digest,
        has_doubts,
    })
}
