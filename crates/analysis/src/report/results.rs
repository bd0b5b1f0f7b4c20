//! A campaign's results, prepared for grouping.

use std::collections::HashMap;
use std::path::Path;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_network::{DemandRounding, GraphKind};
use spansweep_sweep::Status;

use super::factor::{Coding, Factor, Level, distinct};
use super::relatives::{self, Along};
use super::source::{Source, numbers, texts, typed};
use super::tally::{OUTCOME, Outcome};
use crate::error::{Error, Query, Result};
use crate::format::RESULTS_FILE;
use crate::table::Row;
use crate::text;

/// The column that tells independent networks apart. The networks of a family count as one.
pub(super) const UNIT: &str = "unit";

/// The column of the binary logarithm of the working wavelengths on a span.
pub(super) const LOG_LOAD: &str = "log of load";

/// The column of the spans that the same case eliminates at the hop limit before.
pub(super) const ELIMINATED_BEFORE: &str = "spans eliminated at the hop limit before";

/// The column that is 1 where demands were rounded at random, and otherwise 0.
pub(super) const ROUNDED_AT_RANDOM: &str = "rounded at random";

pub(super) const RESTORABILITY: &str = "dual_failure_restorability";

const REQUIRED: [&str; 8] = [
    "network",
    "method",
    "cost_scheme",
    "hop_limit",
    "status",
    "nodes",
    "spans",
    "cost",
];
const TEXTS: &[&str] = &[
    "graph",
    "demand_rounding",
    "network_family",
    "network_file",
    "network_notes",
    "network",
    "method",
    "cost_scheme",
    "hop_limit",
    "length_limit",
    "status",
    "message",
    "job_key",
];
const NUMBERS: &[&str] = &[
    "traffic_scale",
    "demand_scale",
    "restoration_level",
    "nodes",
    "spans",
    "unprotected_spans",
    "demand_pairs",
    "total_demand",
    "degree",
    "seed",
    "demand_per_pair",
    "load_per_span",
    "shortest_path_load",
    "working_routes",
    "restoration_routes",
    "mean_working_hop_limit",
    "mean_restoration_hop_limit",
    "working_lists_cut",
    "restoration_lists_cut",
    "doubling_discount_percent",
    "cost",
    "gap",
    "working_capacity",
    "spare_capacity",
    "required_capacity",
    "modular_capacity",
    "installed_capacity",
    "spans_eliminated",
    "spans_eliminated_min",
    "spans_eliminated_max",
    "keep_all_cost",
    "keep_all_lower_bound",
    "keep_all_percent",
    "working_stretch",
    "working_stretch_max",
    "cut_pairs",
    "cut_pairs_all_spans",
    RESTORABILITY,
    "solve_seconds",
];

pub(super) struct Results {
    /// One row for each cell: the file's columns, with every number as a float, and derived ones.
    frame: DataFrame,
    levels: HashMap<Factor, Vec<Level>>,
    /// The settings at some level of which an MJCP case with a design at another has none.
    dropouts: Vec<Factor>,
    /// The number of independent networks.
    pub units: usize,
    pub module_sizes: Vec<u32>,
    pub metadata: HashMap<String, String>,
}

/// `part` as a percentage of `whole`; null where `whole` is zero.
pub(super) fn percent(part: Expr, whole: Expr) -> Expr {
    only(whole.clone().gt(lit(0.0)), lit(100.0) * part / whole)
}

/// `value` where `condition` holds, and null elsewhere.
pub(super) fn only(condition: Expr, value: Expr) -> Expr {
    when(condition).then(value).otherwise(lit(NULL))
}

/// Whether a cell has this status.
pub(super) fn has_status(status: Status) -> Expr {
    col("status").eq(lit(status.as_str()))
}

/// The share of spans that the column `count` stands for, in percent.
pub(super) fn share_of_spans(count: &str) -> Expr {
    percent(col(count), col("spans"))
}

/// The cost, the gap or the restorability of the same cell under a sequential `method`.
pub(super) fn beside(name: &str, method: Method) -> Expr {
    col(format!("{name} of {method}"))
}

/// How much less a cell costs than the same one under `method`, in percent.
pub(super) fn saving_against(method: Method) -> Expr {
    let other = beside("cost", method);
    percent(other.clone() - col("cost"), other)
}

/// The wider of a cell's gap and that of the same cell under `method`, if both have one.
pub(super) fn gap_against(method: Method) -> Expr {
    let other = beside("gap", method);
    when(col("gap").gt(other.clone()).or(col("gap").is_null()))
        .then(col("gap"))
        .otherwise(other)
}

impl Results {
    pub(super) fn read(dir: &Path) -> Result<Self> {
        let path = dir.join(RESULTS_FILE);
        let source = Source::open(path.clone())?;
        if let Some(name) = REQUIRED
            .iter()
            .find(|&name| !source.columns.iter().any(|column| column == name))
        {
            return Err(Error::read(
                &path,
                format!("it has no column `{name}`; `spansweep export` writes it anew"),
            ));
        }
        let size_of = |name: &String| name.strip_prefix("modules_")?.parse().ok();
        let mut module_sizes: Vec<u32> = source.columns.iter().filter_map(size_of).collect();
        module_sizes.sort_unstable();
        module_sizes.dedup();
        let by_size = module_sizes
            .iter()
            .flat_map(|size| [format!("modules_{size}"), format!("price_{size}")]);
        let mut wanted = typed(TEXTS, NUMBERS);
        wanted.extend(by_size.map(|name| (name, DataType::Float64)));
        let metadata = source.metadata.clone();
        let frame = source.read(&wanted, None)?;

        let mut results = Self {
            frame,
            levels: HashMap::new(),
            dropouts: Vec::new(),
            units: 0,
            module_sizes,
            metadata,
        };
        results
            .encode()
            .map_err(|error| Error::read(&path, error))?;
        results.pair_methods().query()?;
        Ok(results)
    }

    /// Adds each factor and the outcome as a column of integers, which group far faster than text.
    fn encode(&mut self) -> PolarsResult<()> {
        let frame = &self.frame;
        let labels = |name| texts(frame, name).map(Coding::of_labels);
        let [nodes, spans, asked_degrees] =
            ["nodes", "spans", "degree"].map(|name| numbers(frame, name));
        let (nodes, spans, asked_degrees) = (nodes?, spans?, asked_degrees?);
        // Rounding to whole spans makes a generated network's degree wobble with its size.
        let degree =
            |row: usize| asked_degrees[row].or(Some(2.0 * spans[row]? / nodes[row]?.max(1.0)));
        let degrees: Vec<_> = (0..frame.height()).map(degree).collect();
        let traffic = numbers(frame, "demand_per_pair")?
            .into_iter()
            .zip(numbers(frame, "load_per_span")?);
        let roundings = texts(frame, "demand_rounding")?.into_iter();
        let at_random = Vec::from_iter(roundings.map(|way| way == DemandRounding::Random.as_str()));
        let suffixes = (at_random.iter()).map(|&is| if is { ", at random" } else { "" });
        let traffic: Vec<String> = (traffic.zip(suffixes))
            .map(|(traffic, suffix)| match traffic {
                (Some(units), _) => format!("{units} a pair{suffix}"),
                (_, Some(units)) => format!("{units} a span{suffix}"),
                _ => "from a file".into(),
            })
            .collect();
        // The tables of the first release name no kind, since it had only one.
        let graph = |(kind, seed): (_, Option<f64>)| match (kind, seed) {
            ("", None) => "from a file",
            ("", Some(_)) => GraphKind::Planar.as_str(),
            _ => kind,
        };
        let graphs = texts(frame, "graph")?
            .into_iter()
            .zip(numbers(frame, "seed")?);
        let mut hops = labels("hop_limit")?;
        hops.levels.iter_mut().for_each(|level| {
            level.position = level.label.trim().parse::<u32>().ok().map(f64::from)
        });
        // The tables of earlier releases have no length limits.
        let lengths = texts(frame, "length_limit")?.into_iter();
        let mut lengths =
            Coding::of_labels(lengths.map(|km| if km.is_empty() { "none" } else { km }));
        (lengths.levels.iter_mut()).for_each(|level| level.position = level.label.parse().ok());
        let mut methods = labels("method")?.sorted_by(|level| {
            level
                .label
                .parse::<Method>()
                .ok()
                .map(|method| f64::from(method as u8))
        });
        methods
            .levels
            .iter_mut()
            .for_each(|level| level.label.make_ascii_uppercase());
        let (units, unit_codes) = relatives::units(frame)?;
        let loads = relatives::loads(frame)?;
        let axes = [
            (Factor::Network, labels("network")?),
            (Factor::Scheme, labels("cost_scheme")?),
            (Factor::Hops, hops.sorted_by(|level| level.position)),
            (Factor::Length, lengths.sorted_by(|level| level.position)),
            (
                Factor::TrafficScale,
                Coding::of_numbers(&numbers(frame, "traffic_scale")?, 1e-6, usize::MAX),
            ),
            (
                Factor::Scale,
                Coding::of_numbers(&numbers(frame, "demand_scale")?, 1e-6, usize::MAX),
            ),
            (
                Factor::Restoration,
                Coding::of_numbers(&numbers(frame, "restoration_level")?, 1e-6, usize::MAX),
            ),
        ];
        let (_, cases) = distinct(
            (0..frame.height()).map(|row| axes.each_ref().map(|(_, coding)| coding.codes[row])),
        );
        let others = [
            (Factor::Method, methods),
            (
                Factor::Traffic,
                Coding::of_labels(traffic.iter().map(String::as_str)),
            ),
            (Factor::Graph, Coding::of_labels(graphs.map(graph))),
            (Factor::Size, Coding::of_numbers(&nodes, 1.0, 30)),
            (Factor::Degree, Coding::of_numbers(&degrees, 0.1, 10)),
            (Factor::Load, Coding::of_numbers(&loads, 0.01, 30)),
        ];

        let mut columns = vec![
            Column::new(UNIT.into(), unit_codes),
            Column::new("case".into(), cases),
            Column::new(
                ROUNDED_AT_RANDOM.into(),
                Vec::from_iter(at_random.into_iter().map(f64::from)),
            ),
            Column::new("nominal_degree".into(), degrees),
            Column::new(
                LOG_LOAD.into(),
                loads
                    .iter()
                    .map(|load| load.map(f64::log2))
                    .collect::<Vec<_>>(),
            ),
        ];
        let (costs, gaps) = (numbers(frame, "cost")?, numbers(frame, "gap")?);
        let outcome =
            |(row, status): (usize, &str)| match Outcome::code(status, costs[row], gaps[row]) {
                Some(code) => Ok(code as i64),
                None => Err(polars_err!(ComputeError: "{status:?} is not a status")),
            };
        let outcomes: Vec<i64> = texts(frame, "status")?
            .into_iter()
            .enumerate()
            .map(outcome)
            .collect::<PolarsResult<_>>()?;
        columns.push(Column::new(OUTCOME.into(), outcomes));
        let methods = &others[0].1.codes;
        let names = texts(frame, "method")?;
        for (setting, coding) in axes
            .iter()
            .filter(|(factor, _)| Factor::SETTINGS.contains(factor))
        {
            let case = |row: usize| {
                let level = |(factor, coding): &(Factor, Coding)| {
                    if factor == setting {
                        methods[row]
                    } else {
                        coding.codes[row]
                    }
                };
                axes.each_ref().map(level)
            };
            let along = Along {
                cases: distinct((0..frame.height()).map(case)).1,
                levels: &coding.codes,
                methods,
                costs: &costs,
            };
            let common = along.common();
            let is_left_out = |row: usize| {
                !common[row] && costs[row].is_some() && names[row] == Method::Mjcp.as_str()
            };
            self.dropouts
                .extend((0..frame.height()).any(is_left_out).then_some(setting));
            columns.push(Column::new(setting.common_name().into(), common));
            if *setting == Factor::Hops {
                let before = along.before(&numbers(frame, "spans_eliminated")?);
                columns.push(Column::new(ELIMINATED_BEFORE.into(), before));
            }
        }
        for (factor, coding) in axes.into_iter().chain(others) {
            columns.push(Column::new(factor.code_name().into(), coding.codes));
            self.levels.insert(factor, coding.levels);
        }
        self.units = units;
        self.frame = self.frame.hstack(&columns)?;
        Ok(())
    }

    /// Sets the results of the sequential methods beside each cell.
    fn pair_methods(&mut self) -> PolarsResult<()> {
        let mut cells = self.cells();
        for method in [Method::Pmscp, Method::Mscp] {
            let beside = self
                .cells()
                .filter(self.is_method(method))
                .group_by([col("case")])
                .agg(
                    ["cost", "gap", RESTORABILITY]
                        .map(|name| col(name).first().alias(format!("{name} of {method}"))),
                );
            let mut how = JoinArgs::new(JoinType::Left);
            how.maintain_order = MaintainOrderJoin::Left;
            cells = cells.join(beside, [col("case")], [col("case")], how);
        }
        self.frame = cells.collect()?;
        self.frame.rechunk_mut();
        Ok(())
    }

    pub(super) fn cells(&self) -> LazyFrame {
        self.frame.clone().lazy()
    }

    pub(super) fn len(&self) -> usize {
        self.frame.height()
    }

    /// Whether any MJCP design is left out of the cases that are common to a setting's levels.
    pub(super) fn has_dropouts(&self, setting: Factor) -> bool {
        self.dropouts.contains(&setting)
    }

    pub(super) fn levels(&self, factor: Factor) -> &[Level] {
        &self.levels[&factor]
    }

    pub(super) fn label(&self, factor: Factor, level: usize) -> &str {
        &self.levels(factor)[level].label
    }

    pub(super) fn varies(&self, factor: Factor) -> bool {
        self.levels(factor).len() > 1
    }

    /// Those of `factors` that have more than one level.
    pub(super) fn varying(&self, factors: &[Factor]) -> Vec<Factor> {
        factors
            .iter()
            .copied()
            .filter(|&factor| self.varies(factor))
            .collect()
    }

    /// The level of `method`, if the campaign has it.
    pub(super) fn method(&self, method: Method) -> Option<usize> {
        self.levels(Factor::Method)
            .iter()
            .position(|level| level.label.eq_ignore_ascii_case(method.as_str()))
    }

    pub(super) fn is_method(&self, method: Method) -> Expr {
        Factor::Method.is(self
            .method(method)
            .unwrap_or(self.levels(Factor::Method).len()))
    }

    /// Networks by name while a table of them stays short, and otherwise by size.
    pub(super) fn by_network_or_size(&self, most: usize) -> Factor {
        if self.levels(Factor::Network).len() <= most {
            Factor::Network
        } else {
            Factor::Size
        }
    }

    /// A row that starts with the levels of `by`.
    pub(super) fn row(&self, by: &[Factor], levels: &[usize]) -> Row {
        let add = |row: Row, (&factor, &level): (&Factor, &usize)| {
            row.text(factor.key(), factor.heading(), self.label(factor, level))
        };
        by.iter().zip(levels).fold(Row::default(), add)
    }

    /// A sentence on the axes that vary but are not among `shown`, or nothing.
    pub(super) fn averaged_over(&self, shown: &[Factor]) -> String {
        let axes = [
            Factor::Scheme,
            Factor::Hops,
            Factor::Length,
            Factor::TrafficScale,
            Factor::Scale,
            Factor::Restoration,
            Factor::Traffic,
        ];
        let hidden = self
            .varying(&axes)
            .into_iter()
            .filter(|factor| !shown.contains(factor));
        let nouns: Vec<String> = hidden.map(Factor::noun).collect();
        if nouns.is_empty() {
            String::new()
        } else {
            format!("Each network is averaged over {}.", text::listed(&nouns))
        }
    }
}
