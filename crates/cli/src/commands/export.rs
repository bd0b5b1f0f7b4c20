//! `spansweep export`

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use spansweep_analysis::{ExportOptions, Exported, Provenance, RESULTS_FILE, check_replaceable};
use spansweep_cluster::{Campaign, CellState, Stored};
use spansweep_sweep::{JobKey, Plan};

use crate::failure::{Failure, Result};
use crate::output;

/// Write the Parquet tables of the cells that are finished so far
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep export results --csv --routes")]
pub struct Args {
    /// The folder of a running or a stopped campaign
    dir: PathBuf,
    /// Write the tables to this folder, and nothing to the campaign's
    #[arg(long, value_name = "PLACE")]
    out: Option<PathBuf>,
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
    let place = args.out.as_ref().unwrap_or(&args.dir);
    print(&write_tables(&args.dir, place, &options)?)
}

/// Exports the campaign in `dir` to `place`.
pub fn write_tables(dir: &Path, place: &Path, options: &ExportOptions) -> Result<Exported> {
    let campaign = Campaign::open(dir)?;
    // Another export may have written cells that have finished since, so a miss is asked again.
    let later = LazyCell::new(|| Campaign::open(dir));
    let is_stored =
        |key: &_| holds(&campaign, key) || later.as_ref().is_ok_and(|later| holds(later, key));
    if place.canonicalize().ok() != dir.canonicalize().ok() {
        check_elsewhere(place)?;
        spansweep_analysis::check_same_campaign(place, &is_stored)?;
    }
    check_replaceable(place, campaign.plan(), options, Some(&is_stored))?;
    let with_provenance = |stored: Stored| {
        (
            stored.record,
            Provenance::new(stored.worker, stored.attempts),
        )
    };
    let lookup = |key: &_| campaign.get(key).map(|stored| stored.map(with_provenance));
    let mut options = options.clone();
    options.revision = Some(campaign.revision()?);
    (options.cells, options.others) = (Some(campaign.cells()), campaign.others()?);
    let exported = spansweep_analysis::export(place, campaign.plan(), lookup, &options)?;
    if !exported.outdated.is_empty() {
        output::warn(format!(
            "left as an earlier export wrote them: {}; `spansweep export` renews them with --csv or --routes, and a trace while the sweep has `trace = true`",
            list(&exported.outdated, ", ")
        ));
    }
    Ok(exported)
}

/// Exports the campaign in `dir` to `place`, unless `dir` has no store or has tables that show it
/// as it is. Returns the folder whose tables to read.
pub fn refresh<'a>(dir: &'a Path, place: &'a Path) -> Result<&'a Path> {
    if Campaign::changed(dir).is_none() {
        return Ok(dir);
    }
    let campaign = Campaign::open(dir)?;
    if spansweep_analysis::are_current(dir, campaign.plan(), &campaign.revision()?) {
        return Ok(dir);
    }
    // The store may be the older copy, and then the tables are all that is left of some cells.
    if spansweep_analysis::check_same_campaign(dir, &|key| holds(&campaign, key)).is_err() {
        return Err(Failure::input(format!(
            "they are edited, or have cells that the store lacks. To report on the store, move {} away",
            dir.join(RESULTS_FILE).display()
        )));
    }
    drop(campaign);
    output::note("Exporting the latest results first.");
    write_tables(dir, place, &ExportOptions::default()).map(|_| place)
}

/// Makes a folder for a campaign's tables or report, unless it is another campaign's.
pub fn check_elsewhere(place: &Path) -> Result {
    let name = place.display();
    if Campaign::exists(place) {
        return Err(Failure::input(format!(
            "{name} is another campaign's folder; give --out one of its own"
        )));
    }
    std::fs::create_dir_all(place)
        .map_err(|error| Failure::input(format!("cannot make the folder {name}: {error}")))
}

/// Fails if the tables at the end of a run in `dir` would replace files that are not its own.
pub fn check_tables(dir: &Path, plan: &Plan, repair: bool) -> Result {
    let options = ExportOptions::default();
    // A repair that was cut short leaves a store with results, but no plan.
    let exists = Campaign::exists(dir) || repair && Campaign::changed(dir).is_some();
    // The run itself says what is wrong with a store that does not open.
    let campaign = LazyCell::new(|| Campaign::open(dir));
    let is_stored = |key: &_| {
        campaign
            .as_ref()
            .map_or(true, |campaign| holds(campaign, key))
    };
    check_replaceable(dir, plan, &options, exists.then_some(&is_stored))
        .map_err(|error| Failure::input(format!("{error} Or use another folder.")))
}

fn holds(campaign: &Campaign, key: &JobKey) -> bool {
    campaign.state(key, campaign.plan().time_limit()) != CellState::New
}

/// Prints the short table of results, where the files are, and why cells are infeasible.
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
    ))?;
    (exported.infeasible.iter().chain(&exported.false_claims)).for_each(output::warn);
    Ok(())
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
