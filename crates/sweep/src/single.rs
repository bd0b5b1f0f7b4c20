//! A sweep of one cell, stated without a sweep file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use spansweep_design::{Method, RestorationLevel, Settings};
use spansweep_network::{ReadOptions, RouteRules};

use crate::axes::{self, Axes, HopSetting};
use crate::builder::{FileEntry, PlanBuilder};
use crate::options::{self, Options};
use crate::price_table::TableSpec;
use crate::scheme::{Scheme, Weights, pairs};
use crate::span_table::SpanTable;
use crate::{InputError, Plan, file};

/// What a sweep file would say, for one cell. `None` stands for the sweep file's default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SingleCell {
    /// How to read the network's file.
    pub read: ReadOptions,
    /// The method. Default: MJCP.
    pub method: Option<Method>,
    /// `AxBx`, `file`, a list such as `10=1200,40=3100.5`, or a name in [`prices`](Self::prices).
    /// Default: that file's only scheme, or else `3x2x`.
    pub cost_scheme: Option<String>,
    /// A sweep file, or any TOML file with its `[prices.NAME]` tables. Or a CSV file or workbook of
    /// prices by span, to which [`cost_scheme`](Self::cost_scheme) adds what it lacks.
    pub prices: Option<PathBuf>,
    /// The sizes for `AxBx`.
    pub module_sizes: Option<Vec<u32>>,
    /// One hop limit, or `WORKING/RESTORATION`.
    pub hop_limit: Option<String>,
    /// The most routes for one demand or span.
    pub route_budget: Option<usize>,
    /// Whether every route within the limits is eligible, whatever the
    /// [`route_budget`](Self::route_budget).
    pub no_route_budget: bool,
    /// One length limit in km, or `WORKING/RESTORATION`.
    pub length_limit: Option<String>,
    /// The factor on all traffic, before it is rounded to wavelengths.
    pub traffic_scale: Option<f64>,
    /// The factor on all demands, in wavelengths.
    pub demand_scale: Option<f64>,
    /// The share of each span's working units to restore, as [`RestorationLevel::new`] takes it.
    pub restoration_level: Option<f64>,
    /// That share as an exact fraction, in place of [`restoration_level`](Self::restoration_level).
    pub exact_restoration_level: Option<RestorationLevel>,
    /// Other shares for single spans, as in `A-B=0.5,C-D=1/3`.
    pub span_levels: Option<String>,
    /// The share to restore when any two spans are cut. Default: 0.
    pub dual_level: Option<RestorationLevel>,
    /// The fewest spans that MJCP may eliminate.
    pub min_eliminated: Option<usize>,
    /// The most.
    pub max_eliminated: Option<usize>,
    /// PMSCP's rounding rule: `cheapest` or `largest_first`.
    pub rounding: Option<String>,
    /// PMSCP's weights: `unit`, `length`, or a list such as `A-B=2.5,C-D=3`.
    pub weights: Option<String>,
    /// The time limit in seconds, in place of that in [`settings`](Self::settings).
    pub time_limit: Option<f64>,
    /// The engine and the other settings of the solve.
    pub settings: Settings,
    /// An engine's name, in place of that in [`settings`](Self::settings): one that is built in, or
    /// one in [`engines`](Self::engines).
    pub engine: Option<String>,
    /// A sweep file, or any TOML file with its `[engines.NAME]` tables.
    pub engines: Option<PathBuf>,
}

impl SingleCell {
    /// Reads the network, and makes the plan whose only cell this is.
    pub fn plan(&self, network: &Path) -> Result<Plan, InputError> {
        let (scheme, mut table) = file::one_scheme(
            self.cost_scheme.as_deref(),
            self.prices.as_deref(),
            self.module_sizes.as_deref(),
        )?;
        // The network's own file as the table stands for its links, which are read by its options.
        if let Some(table) = table
            .as_mut()
            .filter(|table| table.read == ReadOptions::default())
        {
            table.path.take_if(|path| path == network);
        }
        self.assemble(network, Arc::new(scheme), table)
            .map_err(InputError)
    }

    fn assemble(
        &self,
        network: &Path,
        scheme: Arc<Scheme>,
        table: Option<TableSpec>,
    ) -> Result<Plan, String> {
        let budget = self.route_budget.unwrap_or(RouteRules::default().budget);
        let from_share = || RestorationLevel::new(self.restoration_level.unwrap_or(1.0));
        let level = self.exact_restoration_level.map_or_else(from_share, Ok);
        let mut options = self.options()?;
        let engine = self
            .engine
            .as_deref()
            .unwrap_or(self.settings.engine.as_str());
        let programs = file::one_engine(engine, self.engines.as_deref(), &mut options)
            .map_err(|error| error.0)?;
        let axes = Axes {
            options: vec![Arc::new(options.clone())],
            traffic_scales: vec![axes::scale("traffic", self.traffic_scale.unwrap_or(1.0))?],
            scales: vec![axes::scale("demand", self.demand_scale.unwrap_or(1.0))?],
            hop_limits: vec![HopSetting::parse(
                self.hop_limit.as_deref().unwrap_or("auto"),
                (!self.no_route_budget).then_some(budget),
            )?],
            length_limits: vec![self.length_limit.as_deref().unwrap_or("none").parse()?],
            levels: vec![level.map_err(|error| error.to_string())?],
            methods: vec![self.method.unwrap_or(Method::Mjcp)],
            schemes: vec![scheme.clone()],
        };
        let mut entry = FileEntry {
            read: self.read.clone(),
            ..FileEntry::default()
        };
        if let Some(list) = &self.span_levels {
            entry.span_levels = by_span(list, "A-B=0.5,C-D=0", |share| {
                share
                    .parse::<RestorationLevel>()
                    .map_err(|error| error.to_string())
            })?;
        }

        let mut builder = PlanBuilder::new(axes, programs);
        if let Some(table) = &table {
            builder.price_tables.add(0, table)?;
        }
        builder.add_file(&crate::paths::existing(network)?, Path::new(""), &entry)?;
        if let Weights::BySpan(weights) = &options.weights {
            builder.span_names.check_all(weights)?;
        }
        // A file of prices may serve several networks, so a span that this one lacks is no error.
        if let Err(cause) = builder.span_names.check_all(&scheme.spans) {
            builder.warn(format!("cost scheme `{}`: {cause}", scheme.name));
        }
        for slip in builder.close_tables() {
            builder.warn(slip);
        }
        Ok(builder.finish())
    }

    fn options(&self) -> Result<Options, String> {
        let mut options = Options {
            settings: self.settings.clone(),
            dual_level: self.dual_level.unwrap_or(RestorationLevel::NONE),
            min_eliminated: self.min_eliminated,
            max_eliminated: self.max_eliminated,
            ..Options::default()
        };
        options::gap(options.settings.gap)?;
        if let Some(seconds) = self.time_limit {
            options.settings.time_limit = options::time_limit(seconds)?;
        }
        if let Some(word) = &self.rounding {
            options.rounding = options::rounding(word)?;
        }
        options.weights = match &self.weights {
            Some(list) if list.contains('=') => {
                Weights::BySpan(by_span(list, "A-B=2.5,C-D=3", str::parse)?)
            }
            Some(word) => options::weights(word)?,
            None => Weights::Unit,
        };
        Ok(options)
    }
}

fn by_span<T>(
    list: &str,
    example: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<SpanTable<T>, String> {
    let mut table = SpanTable::default();
    for (span, value) in pairs(list, example)? {
        if table.0.insert(span.clone(), parse(value)?).is_some() {
            return Err(format!("the span `{span}` is listed twice; keep one"));
        }
    }
    Ok(table)
}
