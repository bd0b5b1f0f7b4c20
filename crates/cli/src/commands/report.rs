//! `spansweep report`

use std::path::PathBuf;

use console::Term;
use spansweep_analysis::{FigureFormat, FigureWidth, RESULTS_FILE, ReportOptions};

use super::export;
use crate::failure::{Failure, Result};
use crate::output;

/// Print a campaign's statistics, and write its report, figures and tables
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  spansweep report results\n  spansweep report results --network polska\n  spansweep report results --figures pdf --width 3.5in"
)]
pub struct Args {
    /// A campaign's folder, or one that holds only its Parquet tables
    dir: PathBuf,
    /// Write the report to this folder, and nothing to the campaign's
    #[arg(long, value_name = "PLACE")]
    out: Option<PathBuf>,
    /// The network to draw under each method and scheme [default: one that shows elimination well]
    #[arg(long, value_name = "NAME")]
    network: Option<String>,
    /// The figures' files: svg, pdf or png, or several with commas between
    #[arg(
        long,
        value_name = "FORMAT",
        value_delimiter = ',',
        default_value = "svg"
    )]
    figures: Vec<FigureFormat>,
    /// Lay the figures out for this width, such as 3.5in or 88mm, with text of 7 points or more
    #[arg(long, value_name = "LENGTH", default_value = "7.5in")]
    width: FigureWidth,
}

/// Prose is harder to read in longer lines than this.
const WIDEST_PROSE: usize = 100;

pub fn run(args: Args) -> Result {
    if !args.dir.is_dir() {
        return Err(Failure::input(format!(
            "{} is not a folder; give the one that `spansweep run --out` wrote",
            args.dir.display()
        )));
    }
    let place = args.out.as_ref().unwrap_or(&args.dir);
    if place.canonicalize().ok() != args.dir.canonicalize().ok() {
        export::check_elsewhere(place)?;
    }
    let tables = match export::refresh(&args.dir, place) {
        Err(failure) if args.dir.join(RESULTS_FILE).exists() => {
            output::warn(format!(
                "reporting on the tables of an earlier export, since {failure}"
            ));
            &args.dir
        }
        outcome => outcome?,
    };
    let mut options = ReportOptions::default();
    options.network = args.network;
    (options.figures, options.width) = (args.figures, args.width);
    options.out = Some(place.clone());
    let report = spansweep_analysis::report(tables, &options)?;

    let width = Term::stdout()
        .size_checked()
        .map_or(WIDEST_PROSE, |(_, width)| WIDEST_PROSE.min(width.into()));
    output::print(format!(
        "{}\n\nWrote {}, and its figures and tables to {}",
        report.summary(width),
        report.page.display(),
        report.folder.display()
    ))?;
    report.warnings.iter().for_each(output::warn);
    Ok(())
}
