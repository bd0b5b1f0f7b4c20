//! `spansweep report`

use std::path::{Path, PathBuf};

use console::Term;
use spansweep_analysis::{FigureFormat, FigureWidth, RESULTS_FILE, ReportOptions};
use spansweep_sweep::Filter;

use super::export;
use crate::failure::{Failure, Result};
use crate::output;

/// Print what one or more campaigns found, and write the report, figures and tables
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  spansweep report results\n  spansweep report results --network polska\n  spansweep report results --figures pdf --width 3.5in\n  spansweep report small large --out paper --only 'nodes>=20'"
)]
pub struct Args {
    /// Campaigns' folders, or ones that hold only their Parquet tables
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    /// Write the report to this folder, and nothing to the campaign's. Several campaigns need it
    #[arg(long, value_name = "PLACE")]
    out: Option<PathBuf>,
    /// Take only the cells that meet this condition on a column of results.parquet, such as
    /// hop_limit=none or 'nodes>=100'. Give it again for a further condition
    #[arg(long, value_name = "CONDITION")]
    only: Vec<Filter>,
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
    /// Lay the figures and LaTeX tables out for this width, such as 3.5in or 88mm, with text of 7 points or more
    #[arg(long, value_name = "LENGTH", default_value = "7in")]
    width: FigureWidth,
}

/// Prose is harder to read in longer lines than this.
const WIDEST_PROSE: usize = 100;

pub fn run(args: Args) -> Result {
    if let Some(dir) = args.dirs.iter().find(|dir| !dir.is_dir()) {
        return Err(Failure::input(format!(
            "{} is not a folder; give the one that `spansweep run --out` wrote",
            dir.display()
        )));
    }
    let place = match (&args.out, &args.dirs[..]) {
        (Some(place), _) | (None, [place]) => place,
        _ => {
            return Err(Failure::input(
                "a report on several folders needs one of its own; give it with --out",
            ));
        }
    };
    if (args.dirs.iter()).all(|dir| place.canonicalize().ok() != dir.canonicalize().ok()) {
        export::check_elsewhere(place)?;
    }
    // Several campaigns' fresh tables cannot share the report's folder, so they last only this long.
    let scratch =
        (args.dirs.len() > 1).then(|| tempfile::Builder::new().prefix(".tables").tempdir_in(place));
    let scratch = (scratch.transpose())
        .map_err(|error| Failure::input(format!("cannot write to {}: {error}", place.display())))?;
    let mut folders = Vec::new();
    for (index, dir) in args.dirs.iter().enumerate() {
        let whole = dir.canonicalize().unwrap_or_default();
        let fresh = scratch.as_ref().map_or(place.clone(), |scratch| {
            (scratch.path().join(index.to_string())).join(whole.file_name().unwrap_or_default())
        });
        folders.push(tables(dir, &fresh)?);
    }
    let mut options = ReportOptions::default();
    (options.network, options.only) = (args.network, args.only);
    (options.figures, options.width) = (args.figures, args.width);
    options.out = Some(place.clone());
    let report = spansweep_analysis::report_together(&folders, &options)?;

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

/// The folder with the latest tables of the campaign in `dir`, which is `fresh` if they had to be
/// exported again.
fn tables(dir: &Path, fresh: &Path) -> Result<PathBuf> {
    match export::refresh(dir, fresh) {
        Err(failure) if dir.join(RESULTS_FILE).exists() => {
            output::warn(format!(
                "reporting on the tables of an earlier export in {}, since {failure}",
                dir.display()
            ));
            Ok(dir.into())
        }
        outcome => outcome.map(Path::to_owned),
    }
}
