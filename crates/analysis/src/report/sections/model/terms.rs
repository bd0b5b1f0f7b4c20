//! The model's terms, and their slopes on any part of a campaign.

use polars::prelude::*;

use crate::error::Result;
use crate::report::factor::{Factor, distinct};
use crate::report::results::{
    DOUBLINGS, LOG_LOAD, NOMINAL_DEGREE, ROUNDED_AT_RANDOM, Results, UNIT, mean_degree,
    share_of_spans,
};
use crate::stats::fit::{Observation, Slope, fit};
use crate::text;

/// Each further term multiplies the work, and a study with more kinds needs a model of its own.
const MOST_KINDS: usize = 6;

pub(super) const ELIMINATED: &str = "spans_eliminated";

#[derive(Clone)]
pub(super) struct Term {
    pub factor: Factor,
    pub key: String,
    /// What one unit of it is.
    pub step: String,
    /// Whether it is the product of its factor's term and that of size.
    pub is_with_size: bool,
    /// What it is zero at, if it is a setting or a kind of graph.
    base: Option<String>,
    value: Expr,
}

impl Term {
    fn zero_at(self, label: &str) -> Self {
        let base = Some(format!("{} {label}", self.factor.noun()));
        Self { base, ..self }
    }
}

fn term(factor: Factor, key: &str, step: &str, value: Expr) -> Term {
    Term {
        factor,
        key: key.into(),
        step: step.into(),
        is_with_size: false,
        base: None,
        value,
    }
}

/// The term that is 1 at one level of a factor, set against the level `base`.
fn kind(results: &Results, factor: Factor, level: usize, base: usize) -> Term {
    let [label, base] = [level, base].map(|level| results.label(factor, level));
    let noun = match factor {
        Factor::Hops => "hop limit ",
        Factor::Length => "length limit ",
        _ => "",
    };
    term(
        factor,
        &format!("{} {label}", factor.key()),
        &format!("{noun}{label} in place of {base}"),
        factor.is(level).cast(DataType::Float64),
    )
    .zero_at(base)
}

fn kinds(results: &Results, factor: Factor) -> impl Iterator<Item = Term> {
    let others = (1..results.levels(factor).len()).take(MOST_KINDS);
    others.map(move |level| kind(results, factor, level, 0))
}

/// A slope over the limits that are numbers, and a step from the highest of them to each `none`.
fn hop_terms(results: &Results) -> Result<Vec<Term>> {
    // An `auto` limit or a pair of limits is no single number, so the mean of what it came to
    // stands in.
    let restoration = col("mean_restoration_hop_limit");
    let mut hops =
        (col("mean_working_hop_limit").fill_null(restoration.clone()) + restoration) / lit(2.0);
    let levels = results.levels(Factor::Hops);
    for (index, level) in levels.iter().enumerate() {
        if let Some(limit) = level.position {
            hops = when(Factor::Hops.is(index))
                .then(lit(limit))
                .otherwise(hops);
        }
    }
    let found = results.aggregates(
        results.joint_designs(),
        &[Factor::Hops],
        &[hops.clone().mean()],
    )?;
    let (mut open, limited): (Vec<_>, Vec<_>) = (found.iter())
        .map(|level| (level.levels[0], level.values[0].unwrap_or(0.0)))
        .partition(|&(level, _)| levels[level].label.contains("none"));
    let highest = limited.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
    let Some((base, limit)) = highest.or_else(|| (!open.is_empty()).then(|| open.remove(0))) else {
        return Ok(Vec::new());
    };
    for &(level, _) in &open {
        hops = when(Factor::Hops.is(level))
            .then(lit(limit))
            .otherwise(hops);
    }
    let slope = (limited.len() > 1).then(|| {
        term(Factor::Hops, "hop_limit", "one more hop", hops - lit(limit))
            .zero_at(&levels[base].label)
    });
    let steps = open
        .iter()
        .map(|&(level, _)| kind(results, Factor::Hops, level, base));
    Ok(slope.into_iter().chain(steps).collect())
}

/// A slope over the length limits that are numbers, and a step from the highest of them to each
/// other.
fn length_terms(results: &Results) -> Vec<Term> {
    let levels = results.levels(Factor::Length);
    let numbers = Vec::from_iter(levels.iter().map_while(|level| level.position));
    let base = numbers.len().saturating_sub(1);
    let mut terms = Vec::new();
    if let [lower @ .., highest] = &numbers[..]
        && !lower.is_empty()
    {
        let mut doublings = lit(highest.log2());
        for (level, km) in lower.iter().enumerate() {
            doublings = when(Factor::Length.is(level))
                .then(lit(km.log2()))
                .otherwise(doublings);
        }
        let step = "twice the length limit";
        let slope = term(
            Factor::Length,
            "length_limit",
            step,
            doublings - lit(highest.log2()),
        );
        terms.push(slope.zero_at(&levels[base].label));
    }
    terms.extend((base + 1..levels.len()).map(|level| kind(results, Factor::Length, level, base)));
    terms
}

/// A linear model of the share of spans that MJCP eliminates.
#[derive(Clone)]
pub(super) struct Model<'a> {
    results: &'a Results,
    /// The cells that it may be fitted to.
    scope: Expr,
    pub terms: Vec<Term>,
    /// The factors that vary, but that some design has no value for.
    pub lacking: Vec<Factor>,
}

impl<'a> Model<'a> {
    /// A term for each thing that the campaign varies.
    pub(super) fn per_node(results: &'a Results) -> Result<Self> {
        let discount = col("doubling_discount_percent");
        let mut terms = vec![
            term(Factor::Size, "nodes", "one more node", col("nodes")),
            term(
                Factor::Scheme,
                "economy_of_scale",
                "one more point of discount on doubling",
                discount,
            ),
        ];
        terms.extend(hop_terms(results)?);
        terms.extend(length_terms(results));
        terms.extend([
            term(
                Factor::Degree,
                "degree",
                "one more unit of mean degree",
                col(NOMINAL_DEGREE),
            ),
            term(
                Factor::Load,
                "load",
                "twice the load on a span",
                col(LOG_LOAD),
            ),
            term(
                Factor::Restoration,
                "restoration_level",
                "restoring all in place of nothing",
                col("restoration_level") - lit(1.0),
            )
            .zero_at("1"),
        ]);
        terms.extend(kinds(results, Factor::Graph));
        let all = |values: &[Expr]| -> Result<Vec<Option<f64>>> {
            let found = results
                .aggregates(results.joint_designs(), &[], values)?
                .pop();
            Ok(found.map_or(vec![None; values.len()], |all| all.values))
        };
        let rounding = col(ROUNDED_AT_RANDOM);
        let counts = all(&[col(LOG_LOAD).count(), len(), rounding.clone().sum()])?;
        let has_load = counts[0] == counts[1];
        if has_load && counts[2] > Some(0.0) && counts[2] < counts[1] {
            let step = "random rounding in place of down";
            terms.push(term(
                Factor::Traffic,
                "demand_rounding random",
                step,
                rounding,
            ));
        }
        // These work through the load, so they have terms only where it is not known.
        if !has_load {
            terms.push(term(
                Factor::TrafficScale,
                "traffic_scale",
                "one more unit of traffic scale",
                col("traffic_scale"),
            ));
            terms.push(term(
                Factor::Scale,
                "demand_scale",
                "one more unit of demand scale",
                col("demand_scale"),
            ));
            terms.extend(kinds(results, Factor::Traffic));
        }
        terms.retain(|term| {
            results.varies(term.factor) || (term.factor == Factor::Load && !has_load)
        });

        let wanted: Vec<Expr> = terms
            .iter()
            .map(|term| term.value.clone().count())
            .chain([len()])
            .collect();
        let (whole, lacking): (Vec<_>, Vec<_>) = terms
            .into_iter()
            .zip(all(&wanted)?)
            .partition(|(_, count)| *count == counts[1]);
        Ok(Self {
            results,
            scope: results.joint_designs(),
            terms: whole.into_iter().map(|(term, _)| term).collect(),
            lacking: lacking.into_iter().map(|(term, _)| term.factor).collect(),
        })
    }

    /// The model for one scheme, without the sizes that are `left_out`. Size enters by its doublings,
    /// with a slope of its own under each setting and kind of graph.
    pub(super) fn per_doubling(results: &'a Results, left_out: &[usize]) -> Result<Self> {
        let mut model = Self::per_node(results)?.without(Factor::Scheme);
        model.lacking.retain(|&factor| factor != Factor::Scheme);
        model.scope = (left_out.iter()).fold(model.scope, |scope, &size| {
            scope.and(col("nodes").neq(lit(size as f64)))
        });
        for term in model
            .terms
            .iter_mut()
            .filter(|term| term.factor == Factor::Degree)
        {
            term.value = mean_degree();
        }
        let sizes = results
            .values(model.scope.clone(), &[col("nodes")])?
            .concat();
        let sizes = distinct(sizes.into_iter().flatten().map(|nodes| nodes as usize)).0;
        model.terms.retain(|term| term.factor != Factor::Size);
        let (Some(&largest), true) = (sizes.iter().max(), sizes.len() > 1) else {
            return Ok(model);
        };
        let doublings = col(DOUBLINGS) - lit((largest as f64).log2());
        let bases = distinct(model.terms.iter().filter_map(|term| term.base.clone())).0;
        let step = match bases.is_empty() {
            true => "twice the nodes".into(),
            false => format!("twice the nodes, at {}", text::listed(&bases)),
        };
        let mut products = Vec::new();
        for own in model.terms.iter_mut().filter(|term| term.base.is_some()) {
            let key = format!("doublings by {}", own.key);
            let step = format!("what {} adds to twice the nodes", own.step);
            let product = term(
                own.factor,
                &key,
                &step,
                own.value.clone() * doublings.clone(),
            );
            products.push(Term {
                is_with_size: true,
                ..product
            });
            own.step += &format!(" at {largest} nodes");
        }
        model
            .terms
            .insert(0, term(Factor::Size, "doublings", &step, doublings));
        model.terms.extend(products);
        Ok(model)
    }

    pub(super) fn without(&self, factor: Factor) -> Self {
        let mut model = self.clone();
        model.terms.retain(|term| term.factor != factor);
        model
    }

    /// The slopes for the spans in the column `count`, on the designs that pass `filter`; none for
    /// too few networks.
    ///
    /// The slope of a setting comes from the cases that have a design at each of its levels. With
    /// the others, it would also measure which networks drop out.
    pub(super) fn fit(&self, filter: Expr, count: &str) -> Result<Vec<(Term, Slope)>> {
        let Some(mut slopes) = self.slopes(filter.clone(), count)? else {
            return Ok(Vec::new());
        };
        for setting in Factor::settings() {
            let is_own = |term: &Term| term.factor == setting;
            if self.results.has_dropouts(setting) && self.terms.iter().any(is_own) {
                let common = self.slopes(filter.clone().and(setting.is_common()), count)?;
                for index in (0..slopes.len()).filter(|&index| is_own(&self.terms[index])) {
                    slopes[index] = common.as_ref().and_then(|common| common[index]);
                }
            }
        }
        let fitted = |(term, slope): (&Term, Option<Slope>)| Some((term.clone(), slope?));
        Ok(self.terms.iter().zip(slopes).filter_map(fitted).collect())
    }

    fn slopes(&self, filter: Expr, count: &str) -> Result<Option<Vec<Option<Slope>>>> {
        let terms = self.terms.iter().map(|term| term.value.clone());
        let values = [col(UNIT), share_of_spans(count)].into_iter().chain(terms);
        let columns =
            (self.results).values(self.scope.clone().and(filter), &Vec::from_iter(values))?;
        let observation = |row: usize| {
            Some(Observation {
                network: columns[0][row]? as usize,
                response: columns[1][row]?,
                terms: columns[2..]
                    .iter()
                    .map(|column| column[row])
                    .collect::<Option<_>>()?,
            })
        };
        Ok(fit(&(0..columns[0].len())
            .filter_map(observation)
            .collect::<Vec<_>>()))
    }
}
