//! The flags that say how a network file is read. Each is a key of a sweep file's network too.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use spansweep_network::wording::{entries, unquoted};
use spansweep_network::{
    Bridges, Columns, Components, Coordinates, Decimal, Directions, Format, Installed, Mass,
    MaxModules, NoLink, ReadOptions, Twins,
};
use spansweep_sweep::exact_number;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the network")]
pub struct ReadArgs {
    /// The traffic that one wavelength carries; a demand is ceil(traffic / U) [default: 1]
    #[arg(long, value_name = "U", value_parser = exact_number)]
    demand_unit: Option<f64>,
    /// A list or matrix of demands, or another network file, to replace the file's own
    #[arg(long, value_name = "FILE")]
    demands: Option<PathBuf>,
    /// How the traffic in a pair's two directions makes its demand
    #[arg(long, value_name = "RULE", default_value_t, value_parser = one_of::<Directions>(Directions::WORDS))]
    directions: Directions,
    /// The wavelengths in place: a list such as A-B=24,C-D=12, or file for those that it gives
    #[arg(long, value_name = "LIST")]
    installed: Option<Installed>,
    /// The most new modules on a span: a number, a list such as A-B=1,C-D=0, or both
    #[arg(long, value_name = "CAPS")]
    max_modules: Option<MaxModules>,
    /// The spans that must stay, as in A-B,C-D
    #[arg(long, value_name = "LIST")]
    keep_spans: Vec<String>,
    /// The spans that must go, as in A-B,C-D
    #[arg(long, value_name = "LIST")]
    drop_spans: Vec<String>,
    /// Spans that are cut together, as in duct=A-B+A-C,bridge=C-D+C-E, or file for a column such as SRLG
    ///
    /// For downtime, a group may end in its cuts a year and its hours to repair: duct=A-B+A-C@0.1/48.
    #[arg(long, value_name = "LIST")]
    risk_groups: Vec<String>,
    /// The column or attribute that names a link's risk groups
    #[arg(long, value_name = "NAME")]
    risk_field: Option<String>,
    /// The cuts a year on 1,000 km of a span that has no rate of its own, for downtime
    #[arg(long, value_name = "CUTS", value_parser = exact_number)]
    cuts_per_1000_km: Option<f64>,
    /// The hours that a cut lasts, for downtime
    #[arg(long, value_name = "HOURS", value_parser = exact_number)]
    repair_hours: Option<f64>,
    /// A table of node positions and populations
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// A table of populations
    #[arg(long, value_name = "FILE")]
    populations: Option<PathBuf>,
    /// Use gravity demands with these masses [default: population if all nodes have one]
    #[arg(long, value_name = "MASS", value_parser = one_of::<Mass>(Mass::WORDS))]
    gravity: Option<Mass>,
    /// Use gravity demands that add up to this [default: 5 for each node pair]
    #[arg(long, value_name = "UNITS")]
    gravity_total: Option<u64>,
    /// Use gravity demands with this constant, instead of a total
    #[arg(long, value_name = "C", value_parser = exact_number)]
    gravity_constant: Option<f64>,
    /// What becomes of several links between two nodes
    #[arg(long, value_name = "RULE", default_value_t, value_parser = one_of::<Twins>(Twins::WORDS))]
    twins: Twins,
    /// What becomes of a network in several pieces
    #[arg(long, value_name = "RULE", default_value_t, value_parser = one_of::<Components>(Components::WORDS))]
    components: Components,
    /// What becomes of spans that no route can restore
    #[arg(long, value_name = "RULE", default_value_t, value_parser = one_of::<Bridges>(Bridges::WORDS))]
    bridges: Bridges,
    /// What positions mean [default: as the file says, else geographic if all fit]
    #[arg(long, value_name = "KIND", value_parser = one_of::<Coordinates>(Coordinates::WORDS))]
    coordinates: Option<Coordinates>,
    /// Which column of a table is which, by heading or number: source=A,target=Z,length=3
    ///
    /// Also demand, node, longitude, latitude, x, y and population, and first_row for the line on
    /// which the data starts.
    #[arg(long, value_name = "KIND=COLUMN,...")]
    columns: Option<Columns>,
    /// The same for a table of demands, where --columns does not fit both it and the links
    #[arg(long, value_name = "KIND=COLUMN,...")]
    demand_columns: Option<Columns>,
    /// What stands for no link in a table: a number, missing or never [default: told from it]
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    no_link: Option<NoLink>,
    /// The column or attribute that holds a link's length
    #[arg(long, value_name = "NAME")]
    length_field: Option<String>,
    /// The length of a span with no length and no coordinates [default: the median, or 1]
    #[arg(long, value_name = "KM", value_parser = exact_number)]
    default_length: Option<f64>,
    /// The file's format [default: told from its content]
    #[arg(long, value_name = "FORMAT", value_parser = one_of::<Format>(Format::WORDS))]
    format: Option<Format>,
    /// The encoding of files that are not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark in tables [default: told from their numbers]
    #[arg(long, value_name = "MARK", value_parser = one_of::<Decimal>(Decimal::WORDS))]
    decimal: Option<Decimal>,
    /// The workbook's sheet of links
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The workbook's sheet of demands
    #[arg(long, value_name = "NAME")]
    demand_sheet: Option<String>,
    /// The Net2Plan layer or OFDS network to read [default: the file's default or only one]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.demand_unit = self.demand_unit;
        options.demands = self.demands.clone();
        options.directions = self.directions;
        options.installed = self.installed.clone();
        options.max_modules = self.max_modules.clone();
        [options.keep_spans, options.drop_spans] = [&self.keep_spans, &self.drop_spans]
            .map(|lists| Vec::from_iter(lists.iter().flat_map(|list| entries(list)).map(unquoted)));
        options.risk_groups = self.risk_groups.clone();
        options.risk_field = self.risk_field.clone();
        options.cuts_per_1000_km = self.cuts_per_1000_km;
        options.repair_hours = self.repair_hours;
        options.nodes = self.nodes.clone();
        options.populations = self.populations.clone();
        options.gravity = self.gravity;
        options.gravity_total = self.gravity_total;
        options.gravity_constant = self.gravity_constant;
        options.twins = self.twins;
        options.components = self.components;
        options.bridges = self.bridges;
        options.coordinates = self.coordinates;
        options.length_field = self.length_field.clone();
        options.columns = self.columns.clone();
        options.demand_columns = self.demand_columns.clone();
        options.no_link = self.no_link;
        options.default_length = self.default_length;
        options.format = self.format;
        options.encoding = self.encoding.clone();
        options.decimal = self.decimal;
        options.sheet = self.sheet.clone();
        options.demand_sheet = self.demand_sheet.clone();
        options.layer = self.layer.clone();
        options
    }
}

fn one_of<T>(words: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(words).try_map(|word| word.parse())
}
