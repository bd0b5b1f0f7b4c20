//! `spansweep export`

use std::path::{Path, PathBuf};

use spansweep_analysis::{ExportOptions, Exported, Provenance};
use spansweep_cluster::{Campaign, Stored};

use crate::failure::{Failure, Result};
use crate::output;

/// Write the Parquet tables of the cells that are finished so far
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep export results --csv --routes")]
pub struct Args {
    /// The folder of a running or a stopped campaign
    dir: PathBuf,
    /// Write each table as CSV too
    #[arg(long)]
    csv: bool,
    /// Also write routes.parquet, with every working and restoration route and its flow
    #[arg(long)]
    routes: bool,
}

pub fn run(args: Args) -> Result {
    let mut options = ExportOptions::default();
    options.csv = args.csv;
    options.routes = args.routes;
    print(&write_tables(&args.dir, &options)?)
}

/// Exports the campaign in `dir`.
pub fn write_tables(dir: &Path, options: &ExportOptions) -> Result<Exported> {
    let campaign = Campaign::open(dir)?;
    let with_provenance = |stored: Stored| {
        (
            stored.record,
            Provenance::new(stored.worker, stored.attempts),
        )
    };
    let lookup = |key: &_| campaign.get(key).map(|stored| stored.map(with_provenance));
    let exported = spansweep_analysis::export(dir, campaign.plan(), lookup, options)?;
    if !exported.outdated.is_empty() {
        output::warn(format!(
            "left as an earlier export wrote them: {}; `spansweep export` renews them with --csv or --routes",
            list(&exported.outdated, ", ")
        ));
    }
    Ok(exported)
}

/// Prints the short table of results, and where the files are.
pub fn print(exported: &Exported) -> Result {
    if !exported.summary.is_empty() {
        output::print(format!("{}\n", exported.summary))?;
    }
    let cells = output::counted(exported.cells, "cell");
    let share = if exported.rows == exported.cells {
        cells
    } else {
        format!("{} of {cells}", exported.rows)
    };
    output::print(format!(
        "Wrote {share} to\n  {}",
        list(&exported.files, "\n  ")
    ))
}

fn list(files: &[PathBuf], separator: &str) -> String {
    let names: Vec<_> = files
        .iter()
        .map(|file| file.display().to_string())
        .collect();
    names.join(separator)
}

impl From<spansweep_analysis::Error> for Failure {
    fn from(error: spansweep_analysis::Error) -> Self {
        if error.is_bad_input() {
            Self::input(error)
        } else {
            Self::run(error)
        }
    }
}
