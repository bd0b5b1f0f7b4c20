//! What a user can say about how a file is read.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::choice::choice;
use super::columns::{Columns, NoLink, Part};
use super::risk_list;
use super::span_options::{Installed, MaxModules};

choice! {
    /// A kind of network file.
    Format {
        /// Node-link JSON in any dialect, the native format among them.
        NodeLink = "node-link",
        /// SNDlib's native text.
        Sndlib = "sndlib",
        /// SNDlib's XML.
        SndlibXml = "sndlib-xml",
        /// The Graph Modelling Language.
        Gml = "gml",
        /// GraphML.
        Graphml = "graphml",
        /// Net2Plan's `.n2p`.
        Net2plan = "net2plan",
        /// GNPy's topology JSON.
        Gnpy = "gnpy",
        /// CSV, TSV or plain columns.
        Table = "table",
        /// An Excel workbook.
        Xlsx = "xlsx",
        /// A workbook of Excel 2003 or earlier.
        Xls = "xls",
        /// The Open Fibre Data Standard, as JSON or tables.
        Ofds = "ofds",
        /// GeoJSON whose lines name their ends.
        Geojson = "geojson",
        /// REPETITA's `.graph` and `.demands`.
        Repetita = "repetita",
    }
}

choice! {
    /// What becomes of several links between the same two nodes.
    #[derive(Default)]
    Twins {
        /// One span, as long as the shortest of them.
        #[default]
        Shortest = "shortest",
        /// One span, as long as the longest of them.
        Longest = "longest",
        /// The file is refused, as it is for a loop. One link each way is still one span.
        Refuse = "refuse",
    }
}

choice! {
    /// How the traffic in a pair's two directions makes its demand.
    #[derive(Default)]
    Directions {
        /// The larger of the two, since a wavelength is two-way.
        #[default]
        Larger = "larger",
        /// Their sum, before it is rounded, as in SNDlib's undirected models.
        Sum = "sum",
    }
}

choice! {
    /// What becomes of a network in several pieces.
    #[derive(Default)]
    Components {
        /// Only the piece with most nodes is kept.
        #[default]
        Largest = "largest",
        /// All are kept, without the demands between them.
        All = "all",
        /// The file is refused.
        Refuse = "refuse",
    }
}

choice! {
    /// What becomes of a span that no route can restore.
    #[derive(Default)]
    Bridges {
        /// It carries working units, unprotected.
        #[default]
        Unprotected = "unprotected",
        /// It is dropped, with the nodes and demands beyond it.
        Trim = "trim",
        /// The file is refused.
        Refuse = "refuse",
    }
}

choice! {
    /// What a node's position means.
    Coordinates {
        /// Longitude and latitude: distances follow great circles, in kilometres.
        Geographic = "geographic",
        /// Points in a plane: distances are straight.
        Planar = "planar",
    }
}

choice! {
    /// What draws gravity demand to a node.
    Mass {
        /// The number of its spans.
        Degree = "degree",
        /// Its population.
        Population = "population",
    }
}

choice! {
    /// The mark before the decimals of a number in a table.
    Decimal {
        /// `1,234.5`
        Point = "point",
        /// `1.234,5`
        Comma = "comma",
    }
}

/// How to read a network. The field names are the keys of a network's entry in a sweep file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The traffic in one wavelength: a demand is `ceil(traffic / demand_unit)`. Default 1.
    pub demand_unit: Option<f64>,
    /// A table of node positions and populations.
    pub nodes: Option<PathBuf>,
    /// A table of populations.
    pub populations: Option<PathBuf>,
    /// A list or matrix of demands, or another network file, to replace the file's own.
    pub demands: Option<PathBuf>,
    /// The masses for gravity demands. Default: populations if every node has one, else degrees.
    /// This and the next two each replace the file's own demands.
    pub gravity: Option<Mass>,
    /// The units that gravity demands add up to. Default: 5 for each node pair.
    pub gravity_total: Option<u64>,
    /// The constant of the gravity formula, instead of a total.
    pub gravity_constant: Option<f64>,
    /// What becomes of twin links.
    pub twins: Twins,
    /// What becomes of a network in several pieces.
    pub components: Components,
    /// What becomes of bridges.
    pub bridges: Bridges,
    /// What positions mean. Default: what the file says, else geographic if all fit.
    pub coordinates: Option<Coordinates>,
    /// The column or attribute that holds a link's length, if it has an unusual name.
    pub length_field: Option<String>,
    /// The length of a span that has neither one of its own nor coordinates. Default: the median
    /// of the known lengths, or 1.
    pub default_length: Option<f64>,
    /// The file's format. Default: told from its content.
    pub format: Option<Format>,
    /// The encoding of files that are not Unicode and declare none, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The decimal mark in tables. Default: told from their numbers.
    pub decimal: Option<Decimal>,
    /// The workbook's sheet of links. Default: told from the sheets' names and headers.
    pub sheet: Option<String>,
    /// The workbook's sheet of demands, where it has several.
    pub demand_sheet: Option<String>,
    /// The Net2Plan layer or the OFDS network to read. Default: the file's default layer, or its
    /// only network.
    pub layer: Option<String>,
    /// Which column of a table is which. Default: told from its header, or from its cells.
    pub columns: Option<Columns>,
    /// The same for a table of demands, where `columns` does not fit both it and the links.
    pub demand_columns: Option<Columns>,
    /// What stands for "no link" in a table. Default: told from a table that has every pair.
    pub no_link: Option<NoLink>,
    /// How a pair's two directions combine.
    pub directions: Directions,
    /// The wavelengths in place on spans. Default: none, whatever the file says.
    pub installed: Option<Installed>,
    /// The most new modules on spans.
    pub max_modules: Option<MaxModules>,
    /// The spans that must stay, each named by its ends as `A-B`.
    pub keep_spans: Vec<String>,
    /// The spans that must go, named in the same way.
    pub drop_spans: Vec<String>,
    /// Lists of spans that are cut together, such as `duct=A-B+A-C,bridge=C-D+C-E@0.1/48`, where a
    /// group's cuts a year and hours to repair may follow an `@`. `file` stands for the file's own
    /// groups. Default: none, whatever the file says.
    pub risk_groups: Vec<String>,
    /// The column or attribute that names a link's risk groups, if it has an unusual name. The file's
    /// groups are then used.
    pub risk_field: Option<String>,
    /// The cuts a year on 1,000 km, for each span whose file gives it none.
    pub cuts_per_1000_km: Option<f64>,
    /// The hours that a cut lasts, for each span or risk group that has none of its own.
    pub repair_hours: Option<f64>,
    /// The columns of the links, from 0, that a sweep reads as prices, so that no note calls them
    /// unread.
    #[doc(hidden)]
    #[serde(skip)]
    pub priced_columns: Vec<usize>,
    /// The factors on the traffic at which a sweep also wants the network.
    #[doc(hidden)]
    #[serde(skip)]
    pub traffic_scales: Vec<f64>,
}

impl ReadOptions {
    /// Says what is wrong with the options themselves. Reading checks this too.
    pub fn check(&self) -> Result<(), String> {
        let total = self.gravity_total.map(|total| total as f64);
        for (key, value, may_be_zero) in [
            ("demand_unit", self.demand_unit, false),
            ("gravity_total", total, false),
            ("gravity_constant", self.gravity_constant, false),
            ("default_length", self.default_length, false),
            ("cuts_per_1000_km", self.cuts_per_1000_km, true),
            ("repair_hours", self.repair_hours, true),
        ] {
            let fits =
                |value: f64| value.is_finite() && (value > 0.0 || may_be_zero && value == 0.0);
            if let Some(value) = value.filter(|&value| !fits(value)) {
                let range = if may_be_zero {
                    "from zero up"
                } else {
                    "above zero"
                };
                return Err(format!("`{key}` must be a number {range}, not {value}"));
            }
        }
        risk_list::parse(&self.risk_groups)?;
        if self.gravity_total.is_some() && self.gravity_constant.is_some() {
            return Err("give `gravity_total` or `gravity_constant`, not both".into());
        }
        if self.demands.is_some() && self.asks_for_gravity() {
            return Err("give a `demands` file or gravity settings, not both".into());
        }
        if self.length_field.is_some() && self.names(Part::Length) {
            return Err("name the lengths in `columns` or as `length_field`, not both".into());
        }
        let of_demands = [Part::Source, Part::Target, Part::Demand];
        if self
            .demand_columns
            .as_ref()
            .is_some_and(|all| all.only(&of_demands) != *all)
        {
            return Err("`demand_columns` takes only source, target, demand and first_row".into());
        }
        self.encoding
            .as_deref()
            .map_or(Ok(()), |label| super::text::named_encoding(label).map(drop))
    }

    /// Whether `columns` names this part.
    pub(super) fn names(&self, part: Part) -> bool {
        self.columns.as_ref().is_some_and(|all| all.has(part))
    }

    pub(super) fn reads_installed(&self) -> bool {
        self.installed.as_ref().is_some_and(Installed::is_in_file)
    }

    pub(super) fn reads_risk_groups(&self) -> bool {
        self.risk_field.is_some()
            || risk_list::all_entries(&self.risk_groups)
                .any(|entry| entry.eq_ignore_ascii_case(risk_list::IN_FILE))
    }

    pub(super) fn asks_for_rates(&self) -> bool {
        self.cuts_per_1000_km.is_some() || self.repair_hours.is_some()
    }

    pub(super) fn asks_for_gravity(&self) -> bool {
        self.gravity.is_some() || self.gravity_total.is_some() || self.gravity_constant.is_some()
    }
}
