//! `spansweep solve`

pub(super) mod json;
mod model;
pub(super) mod text;
mod watch;

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use spansweep_design::{Engine, Method, RestorationLevel};
use spansweep_sweep::{NetworkRows, Row, SingleCell, Status, exact_number, parse_time};

use crate::failure::{Failure, Result};
use crate::log::Verbosity;
use crate::output;
use crate::read_args::ReadArgs;

/// Design one network
#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
pub struct Args {
    /// The network's file, in any format that `inspect` reads
    network: PathBuf,
    /// The design method
    #[arg(long, default_value = "mjcp", ignore_case = true,
          value_parser = PossibleValuesParser::new(Method::ALL.iter().map(|method| method.as_str()))
              .try_map(|name| name.parse::<Method>()))]
    method: Method,
    /// AxBx, `file` for SNDlib's module lists, a list such as 10=1200,40=3100.5, or a name in
    /// --prices [default: 3x2x]
    #[arg(long, value_name = "SCHEME")]
    cost_scheme: Option<String>,
    /// The most spans on a route: a number, auto, auto:N, none, or WORKING/RESTORATION
    #[arg(long, value_name = "LIMIT", default_value = "auto")]
    hop_limit: String,
    /// Wall seconds for the solve, or a time such as 5m or 00:05:00
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = seconds)]
    time_limit: f64,
    /// auto: the fastest way; milp: the published equations on HiGHS; heuristic: designs with no proof
    #[arg(long, default_value = "auto", ignore_case = true,
          value_parser = PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.as_str())).try_map(|name| name.parse::<Engine>()))]
    engine: Engine,
    /// Stop at this relative gap
    #[arg(long, default_value_t = 0.0)]
    gap: f64,
    /// Threads for the search
    #[arg(long, default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: usize,
    /// Picks the search's random numbers
    #[arg(long, default_value_t = 0, value_parser = RangedU64ValueParser::<u64>::new().range(..=i64::MAX as u64))]
    seed: u64,
    #[command(flatten)]
    verbosity: Verbosity,
    /// Print the design, with its routes, as JSON
    #[arg(long)]
    json: bool,
    /// Add the cost and the bound at each improvement to the JSON
    #[arg(long, requires = "json")]
    trace: bool,
    /// Draw the design
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    draw: Option<PathBuf>,
    /// Write the equations as FILE.mps or FILE.lp, and solve them too unless --no-solve is given
    #[arg(long, value_name = "FILE")]
    write_model: Option<PathBuf>,
    /// Stop after writing the model
    #[arg(long, requires = "write_model", conflicts_with_all = ["json", "draw"])]
    no_solve: bool,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The model")]
struct ModelArgs {
    /// A sweep file, or any TOML file with [prices.NAME] tables; or a CSV file or workbook of prices
    /// by span, with --cost-scheme for the modules that it does not price
    #[arg(long, value_name = "FILE.toml")]
    prices: Option<PathBuf>,
    /// The module sizes of an AxBx scheme [default: 12,24,48,96]
    #[arg(long, value_name = "SIZES", value_delimiter = ',')]
    module_sizes: Option<Vec<u32>>,
    /// The most km on a route: a number, none, or WORKING/RESTORATION [default: none]
    #[arg(long, value_name = "KM")]
    length_limit: Option<String>,
    /// The most routes for one demand or span, or none for all within the limits [default: 500]
    #[arg(long, value_name = "ROUTES", value_parser = budget)]
    route_budget: Option<Budget>,
    /// Multiply all traffic by this, before it is rounded up to wavelengths
    #[arg(long, value_name = "FACTOR", value_parser = exact_number)]
    traffic_scale: Option<f64>,
    /// Multiply every demand in wavelengths by this, rounding up again
    #[arg(long, value_name = "FACTOR", value_parser = exact_number)]
    demand_scale: Option<f64>,
    /// The share of a cut span's working units to restore, such as 0.8 or 1/6 [default: 1]
    #[arg(long, value_name = "SHARE")]
    restoration_level: Option<RestorationLevel>,
    /// Other restoration levels for single spans, as in A-B=0.5,C-D=1/3
    #[arg(long, value_name = "LIST")]
    span_levels: Option<String>,
    /// How PMSCP covers loads with modules: cheapest or largest_first [default: cheapest]
    #[arg(long, value_name = "RULE")]
    rounding: Option<String>,
    /// PMSCP's weight on a spare unit: unit, length, or a list such as A-B=2.5 [default: unit]
    #[arg(long)]
    weights: Option<String>,
    /// Do not seek the fewest and most eliminated spans over all optimal MJCP designs
    #[arg(long)]
    no_elimination_range: bool,
    /// Also find what MJCP costs when every span must have a module
    #[arg(long)]
    keep_all_spans: bool,
}

#[derive(Clone, Copy)]
enum Budget {
    Routes(usize),
    None,
}

const EXAMPLES: &str = "\
Examples:
  spansweep solve network.json --cost-scheme 6x2x --draw design.svg
  spansweep solve polska.txt --demand-unit 40 --method mscp --json
  spansweep solve links.xlsx --cost-scheme 10=1200,40=3100.5 --hop-limit 5";

pub fn run(args: Args) -> Result {
    args.verbosity.start()?;
    for file in args.draw.iter().chain(&args.write_model) {
        output::check_writable(file)?;
    }
    let plan = cell(&args).plan(&args.network)?;
    plan.warnings().iter().for_each(output::warn);
    let job = plan.job(0);
    if let Some(file) = &args.write_model {
        model::write(&job.problem()?, file)?;
        output::note(format!("Wrote the model to {}", file.display()));
        if args.no_solve {
            return Ok(());
        }
    }

    let (record, interrupted) = watch::solve(job)?;
    let mut record = Some(record);
    let solved = plan.rows(0, |_| {
        Ok::<_, Failure>(record.take().map(|record| (record, ())))
    })?;
    let Some((solved, row)) = solved
        .as_ref()
        .and_then(|solved| Some((solved, solved.rows.first()?)))
    else {
        return Err(Failure::run("the solver left no record"));
    };
    if args.json {
        output::print_json(&json::design(&plan, solved, row))?;
    } else {
        output::print(text::design(solved, row))?;
    }
    draw(args.draw.as_deref(), solved, row)?;
    match (row.record.status, &row.record.message) {
        (Status::Failed, Some(cause)) => Err(Failure::run(cause)),
        _ if interrupted => Err(Failure::run("interrupted; that is the best design so far")),
        _ => Ok(()),
    }
}

/// Draws a cell's design, if a file was named for that.
pub(super) fn draw(file: Option<&Path>, solved: &NetworkRows<()>, row: &Row<()>) -> Result {
    match (file, &row.record.design) {
        (Some(file), Some(design)) => {
            let drawing = spansweep_analysis::draw(&solved.network, design, &row.cell.to_string());
            output::write_file(file, drawing.as_bytes())?;
        }
        (Some(_), None) => output::warn("there is no design to draw"),
        (None, _) => {}
    }
    Ok(())
}

fn seconds(text: &str) -> Result<f64, String> {
    let with_unit = |_| parse_time(text).map(|time| time.as_secs_f64());
    text.parse().or_else(with_unit)
}

fn budget(text: &str) -> Result<Budget, &'static str> {
    match text.trim().parse() {
        Ok(routes @ 1..) => Ok(Budget::Routes(routes)),
        _ if text.trim().eq_ignore_ascii_case("none") => Ok(Budget::None),
        _ => Err("give a whole number from 1, or none"),
    }
}

pub(super) fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    match path.extension() {
        Some(extension) if !extension.eq_ignore_ascii_case("svg") => {
            Err("the drawing is SVG; give a name that ends in .svg")
        }
        _ => Ok(path),
    }
}

fn cell(args: &Args) -> SingleCell {
    let (mut cell, model) = (SingleCell::default(), &args.model);
    cell.read = args.read.options();
    cell.method = Some(args.method);
    cell.cost_scheme = args.cost_scheme.clone();
    cell.hop_limit = Some(args.hop_limit.clone());
    cell.time_limit = Some(args.time_limit);
    cell.prices = model.prices.clone();
    cell.module_sizes = model.module_sizes.clone();
    cell.length_limit = model.length_limit.clone();
    match model.route_budget {
        Some(Budget::Routes(routes)) => cell.route_budget = Some(routes),
        Some(Budget::None) => cell.no_route_budget = true,
        None => {}
    }
    cell.traffic_scale = model.traffic_scale;
    cell.demand_scale = model.demand_scale;
    cell.exact_restoration_level = model.restoration_level;
    cell.span_levels = model.span_levels.clone();
    cell.rounding = model.rounding.clone();
    cell.weights = model.weights.clone();
    cell.settings.engine = args.engine;
    cell.settings.gap = args.gap;
    cell.settings.threads = args.threads;
    cell.settings.seed = args.seed;
    cell.settings.trace = args.trace;
    cell.settings.elimination_range = !model.no_elimination_range;
    cell.settings.keep_all = model.keep_all_spans;
    cell
}
