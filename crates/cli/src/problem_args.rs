//! The arguments that say what is to be designed, which `solve` and `check` share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use spansweep_design::{Method, RestorationLevel};
use spansweep_sweep::{SingleCell, exact_number, parse_time};

use crate::read_args::ReadArgs;

#[derive(clap::Args)]
pub struct ProblemArgs {
    /// The network's file, in any format that `inspect` reads
    pub network: PathBuf,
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
    /// The share to restore when any two spans are cut, such as 0.5 or 1 [default: 0]
    #[arg(long, value_name = "SHARE")]
    dual_level: Option<RestorationLevel>,
    /// The fewest spans that MJCP may eliminate
    #[arg(long, value_name = "COUNT")]
    min_eliminated: Option<u32>,
    /// The most spans that MJCP may eliminate
    #[arg(long, value_name = "COUNT")]
    max_eliminated: Option<u32>,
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
    /// Also find the best design with each span kept and with it dropped, within the time limit
    #[arg(long)]
    verdicts: bool,
}

#[derive(Clone, Copy)]
enum Budget {
    Routes(usize),
    None,
}

impl ProblemArgs {
    /// The cell, with the default settings of a solve.
    pub fn cell(&self) -> SingleCell {
        let (mut cell, model) = (SingleCell::default(), &self.model);
        cell.read = self.read.options();
        cell.method = Some(self.method);
        cell.cost_scheme = self.cost_scheme.clone();
        cell.hop_limit = Some(self.hop_limit.clone());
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
        cell.dual_level = model.dual_level;
        cell.min_eliminated = model.min_eliminated.map(|count| count as usize);
        cell.max_eliminated = model.max_eliminated.map(|count| count as usize);
        cell.rounding = model.rounding.clone();
        cell.weights = model.weights.clone();
        cell.settings.elimination_range = !model.no_elimination_range;
        cell.settings.keep_all = model.keep_all_spans;
        cell.settings.verdicts = model.verdicts;
        cell
    }
}

/// A time limit, as a number or with its unit.
pub fn seconds(text: &str) -> Result<f64, String> {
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
