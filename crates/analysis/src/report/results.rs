//! A campaign's results, prepared for grouping.

use std::collections::HashMap;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::Status;

use super::coding;
use super::factor::{Coding, Factor, Level, NO_BOUND, distinct};
use super::input::source::{numbers, texts};
use super::input::{Input, Origin, RESTORABILITY, best};
use super::relatives::{self, Along};
use super::tally::{OUTCOME, Outcome};
use crate::error::{Error, Query, Result};
use crate::format::RESULTS_FILE;
use crate::table::Row;
use crate::text;

/// The column that tells independent networks apart. The networks of a family count as one.
pub(super) const UNIT: &str = "unit";

/// The column of the binary logarithm of the working wavelengths on a span.
pub(super) const LOG_LOAD: &str = "log of load";

/// The column of the binary logarithm of the nodes.
pub(super) const DOUBLINGS: &str = "log of nodes";

/// The column of the mean degree, which for a generated network is the one that was asked for.
pub(super) const NOMINAL_DEGREE: &str = "nominal degree";

/// The column of the spans that the same case eliminates at the hop limit before.
pub(super) const ELIMINATED_BEFORE: &str = "spans eliminated at the hop limit before";

/// The column that is 1 where demands were rounded at random, and otherwise 0.
pub(super) const ROUNDED_AT_RANDOM: &str = "rounded at random";

pub(super) struct Results {
    /// One row for each cell: the input's columns, and derived ones.
    frame: DataFrame,
    /// Equal for cells that differ only in how they are solved.
    pub problems: Vec<i64>,
    levels: HashMap<Factor, Vec<Level>>,
    /// The settings at some level of which an MJCP case with a design at another has none.
    dropouts: Vec<Factor>,
    /// The number of independent networks.
    pub units: usize,
    pub module_sizes: Vec<u32>,
    pub origins: Vec<Origin>,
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

/// The mean degree of a cell's network.
pub(super) fn mean_degree() -> Expr {
    lit(2.0) * col("spans") / col("nodes")
}

/// The mean degree without the spans that a design eliminates.
pub(super) fn kept_degree() -> Expr {
    lit(2.0) * (col("spans") - col("spans_eliminated")) / col("nodes")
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
    pub(super) fn new(input: &Input, frame: DataFrame) -> Result<Self> {
        let mut results = Self {
            frame,
            problems: Vec::new(),
            levels: HashMap::new(),
            dropouts: Vec::new(),
            units: 0,
            module_sizes: input.module_sizes.clone(),
            origins: input.origins.clone(),
        };
        let paths = input
            .origins
            .iter()
            .map(|origin| origin.dir.join(RESULTS_FILE).display().to_string());
        let paths = Vec::from_iter(paths).join(" or ");
        results
            .encode()
            .map_err(|error| Error::read(paths.as_ref(), error))?;
        results.pair_methods().query()?;
        Ok(results)
    }

    /// One cell for each problem, with its best design and its best bound, unless these are so.
    pub(super) fn best(&self, input: &Input) -> Result<Option<Self>> {
        let cells = best::of_each(&input.frame, &self.problems).query()?;
        cells.map(|cells| Self::new(input, cells)).transpose()
    }

    /// Whether a cell may eliminate any number of spans, as in the paper.
    pub(super) fn is_free(&self) -> Expr {
        let [least, most] = Factor::COUNTS.map(|factor| col(factor.key()));
        let is_open = least.eq(lit(0.0)).and(most.eq(lit(NO_BOUND)));
        is_open.or(self.is_method(Method::Mjcp).not())
    }

    /// The cells that pass `filter` as a campaign of their own, if there are any.
    pub(super) fn part(&self, input: &Input, filter: Expr) -> Result<Option<Self>> {
        let columns = Vec::from_iter(input.frame.get_column_names_owned().into_iter().map(col));
        let cells = self
            .cells()
            .filter(filter)
            .select(columns)
            .collect()
            .query()?;
        (cells.height() > 0)
            .then(|| Self::new(input, cells))
            .transpose()
    }

    /// Adds each factor and the outcome as a column of integers, which group far faster than text.
    fn encode(&mut self) -> PolarsResult<()> {
        let frame = &self.frame;
        let (axes, methods) = (coding::axes(frame)?, coding::methods(frame)?);
        let (degrees, loads) = (coding::degrees(frame)?, relatives::loads(frame)?);
        let (units, unit_codes) = relatives::units(frame)?;
        // Equal for cells that agree in `start`, and on every axis but the one that is `left_out`.
        let cases = |start: Vec<i64>, left_out: Option<Factor>| {
            let taken = (axes.iter())
                .filter(|(factor, coding)| Some(*factor) != left_out && coding.levels.len() > 1);
            taken.fold(distinct(start).1, |cases, (_, coding)| {
                distinct(cases.into_iter().zip(&coding.codes)).1
            })
        };
        self.problems = cases(methods.codes.clone(), None);

        let (costs, gaps) = (numbers(frame, "cost")?, numbers(frame, "gap")?);
        let outcome =
            |(row, status): (usize, &str)| match Outcome::code(status, costs[row], gaps[row]) {
                Some(code) => Ok(code as i64),
                None => Err(polars_err!(ComputeError: "{status:?} is not a status")),
            };
        let outcomes = texts(frame, "status")?.into_iter().enumerate().map(outcome);
        let at_random = coding::rounded_at_random(frame)?.into_iter().map(f64::from);
        let nodes = numbers(frame, "nodes")?;
        let logarithms = |name: &str, values: &[Option<f64>]| {
            Column::new(
                name.into(),
                Vec::from_iter(values.iter().map(|value| value.map(f64::log2))),
            )
        };
        let mut columns = vec![
            Column::new(UNIT.into(), unit_codes),
            // Only PMSCP has a rounding, so that is no part of what the methods share.
            Column::new(
                "case".into(),
                cases(vec![0; frame.height()], Some(Factor::ROUNDING)),
            ),
            Column::new(OUTCOME.into(), outcomes.collect::<PolarsResult<Vec<_>>>()?),
            Column::new(ROUNDED_AT_RANDOM.into(), Vec::from_iter(at_random)),
            Column::new(NOMINAL_DEGREE.into(), &degrees),
            logarithms(LOG_LOAD, &loads),
            logarithms(DOUBLINGS, &nodes),
        ];
        let names = texts(frame, "method")?;
        let is_varied = |(factor, coding): &&(Factor, Coding)| {
            Factor::settings().contains(factor) && coding.levels.len() > 1
        };
        for (setting, coding) in axes.iter().filter(is_varied) {
            let blank = coding
                .levels
                .iter()
                .position(|level| level.label.is_empty());
            let along = Along {
                cases: cases(methods.codes.clone(), Some(*setting)),
                levels: &coding.codes,
                blank: blank.map(|level| level as i64),
                methods: &methods.codes,
                costs: &costs,
            };
            let common = along.common();
            let is_left_out = |row: usize| {
                !common[row] && costs[row].is_some() && names[row] == Method::Mjcp.as_str()
            };
            self.dropouts
                .extend((0..frame.height()).any(is_left_out).then_some(*setting));
            columns.push(Column::new(setting.common_name().into(), common));
            if *setting == Factor::Hops {
                let before = along.before(&numbers(frame, "spans_eliminated")?);
                columns.push(Column::new(ELIMINATED_BEFORE.into(), before));
            }
        }
        let others = [
            (Factor::Method, methods),
            (Factor::Size, Coding::of_numbers(&nodes, 1.0, 30)),
            (Factor::Degree, Coding::of_numbers(&degrees, 0.1, 10)),
            (Factor::Load, Coding::of_numbers(&loads, 0.01, 30)),
        ];
        for (factor, coding) in axes.into_iter().chain(coding::kinds(frame)?).chain(others) {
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
                .filter(self.is_method(method).and(self.has_first_rounding()))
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

    pub(super) fn frame(&self) -> &DataFrame {
        &self.frame
    }

    /// A column for each of `values`, over the cells that pass `filter`.
    pub(super) fn values(&self, filter: Expr, values: &[Expr]) -> Result<Vec<Vec<Option<f64>>>> {
        let named = (values.iter().zip(0_usize..))
            .map(|(value, index)| value.clone().alias(index.to_string()));
        let cells = self
            .cells()
            .filter(filter)
            .select(Vec::from_iter(named))
            .collect()
            .query()?;
        (0..values.len())
            .map(|index| numbers(&cells, &index.to_string()).query())
            .collect()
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

    /// The MJCP cells that have a design.
    pub(super) fn joint_designs(&self) -> Expr {
        self.is_method(Method::Mjcp).and(col("cost").is_not_null())
    }

    /// The sweep's first rounding, whose PMSCP cells are the benchmark for savings.
    pub(super) fn first_rounding(&self) -> usize {
        (self.levels(Factor::ROUNDING).iter())
            .position(|level| !level.label.is_empty())
            .unwrap_or(0)
    }

    /// Whether a cell has that rounding, or none.
    pub(super) fn has_first_rounding(&self) -> Expr {
        Factor::ROUNDING
            .is(self.first_rounding())
            .or(col("rounding").is_null())
    }

    /// The saving of a later method against PMSCP. The table's own stands in where the report was
    /// not given the benchmark's cell.
    pub(super) fn saving(&self) -> Expr {
        let saving = saving_against(Method::Pmscp).fill_null(col("saving_percent"));
        only(self.is_method(Method::Pmscp).not(), saving)
    }

    /// Whether any network is from a file.
    pub(super) fn has_named(&self) -> bool {
        self.levels(Factor::Named)
            .iter()
            .any(|level| !level.label.is_empty())
    }

    /// What to group by for means at the levels of `own`: first each setting that varies, then `own`.
    /// Named networks of one size stay apart, and so do the variants of an only network.
    pub(super) fn apart(&self, own: &[Factor]) -> Vec<Factor> {
        const OF_NETWORKS: [Factor; 5] = [
            Factor::Network,
            Factor::Size,
            Factor::Degree,
            Factor::Traffic,
            Factor::Graph,
        ];
        let mut by = self.varying(&Factor::settings());
        if self.units == 1 && !own.iter().any(|factor| OF_NETWORKS.contains(factor)) {
            by.extend(self.varying(&[Factor::Network]));
        }
        by.retain(|factor| !own.contains(factor));
        by.extend(self.naming(own));
        by
    }

    /// `factors`, with the names of networks after their size.
    pub(super) fn naming(&self, factors: &[Factor]) -> Vec<Factor> {
        let with_names = |&factor: &Factor| {
            [factor]
                .into_iter()
                .chain((factor == Factor::Size && self.has_named()).then_some(Factor::Named))
        };
        factors.iter().flat_map(with_names).collect()
    }

    /// "hop limit 4" and the like, for each of `by` that applies.
    pub(super) fn phrases(&self, by: &[Factor], levels: &[usize]) -> Vec<String> {
        let [least, most] = Factor::COUNTS.map(|factor| {
            let place = by.iter().position(|&own| own == factor)?;
            Some(self.label(factor, *levels.get(place)?))
        });
        let phrase =
            |(&factor, &level): (&Factor, &usize)| match (factor, self.label(factor, level)) {
                (_, "") | (Factor::FEWEST, "0") | (Factor::MOST, "none") => None,
                (Factor::FEWEST | Factor::MOST, count) if least == most => {
                    Some(format!("exactly {count} to drop"))
                }
                (Factor::FEWEST, count) => Some(format!("at least {count} to drop")),
                (Factor::MOST, count) => Some(format!("at most {count} to drop")),
                (Factor::Method, label) => Some(label.to_owned()),
                (Factor::Graph | Factor::Traffic, coding::FROM_A_FILE) => {
                    Some("named networks".into())
                }
                (Factor::Graph, label) => Some(format!("{label} graphs")),
                (_, label) => Some(format!("{} {label}", factor.noun())),
            };
        distinct(by.iter().zip(levels).filter_map(phrase)).0
    }

    /// The same as the start of a sentence: "With hop limit 4, the share…", or "The share…".
    pub(super) fn sentence(&self, by: &[Factor], levels: &[usize], rest: &str) -> String {
        match &self.phrases(by, levels)[..] {
            [] => text::capitalised(rest),
            phrases => format!("With {}, {rest}", text::listed(phrases)),
        }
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
        self.labelled(Row::default(), by, levels)
    }

    /// Adds the levels of `by` to a row.
    pub(super) fn labelled(&self, row: Row, by: &[Factor], levels: &[usize]) -> Row {
        let add = |row: Row, (&factor, &level): (&Factor, &usize)| {
            row.text(factor.key(), factor.heading(), self.label(factor, level))
        };
        by.iter().zip(levels).fold(row, add)
    }

    /// A sentence on the axes that vary but are not among `shown`, or nothing.
    pub(super) fn averaged_over(&self, shown: &[Factor]) -> String {
        let has_variants = self.units < self.levels(Factor::Network).len();
        let hidden = self.varying(&[Factor::Scheme, Factor::Traffic][..=usize::from(has_variants)]);
        let hidden = hidden.into_iter().filter(|factor| !shown.contains(factor));
        let nouns: Vec<String> = hidden.map(Factor::noun).collect();
        if nouns.is_empty() {
            String::new()
        } else {
            format!("Each network is averaged over {}.", text::listed(&nouns))
        }
    }
}
