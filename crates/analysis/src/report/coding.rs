//! Each cell's level of each factor.

use std::collections::HashMap;

use polars::prelude::{DataFrame, PolarsResult};
use spansweep_design::Method;
use spansweep_network::{DemandRounding, GraphKind};

use super::factor::{Coding, Factor, Level, distinct};
use super::input::source::{numbers, texts, written};

pub(super) const FROM_A_FILE: &str = "from a file";

/// The factors that make a cell's problem, but for its method.
pub(super) fn axes(frame: &DataFrame) -> PolarsResult<Vec<(Factor, Coding)>> {
    let coded = |factor: Factor| {
        let coding = match factor {
            Factor::TrafficScale | Factor::Scale | Factor::Restoration => {
                Coding::of_numbers(&numbers(frame, factor.key())?, 1e-6, usize::MAX)
            }
            Factor::DEMAND_UNIT => {
                setting(demand_units(frame)?.iter().map(String::as_str).collect())
            }
            Factor::Network | Factor::Scheme => Coding::of_labels(texts(frame, factor.key())?),
            _ if factor.is_number() => {
                setting(written(frame, factor)?.iter().map(String::as_str).collect())
            }
            _ => setting(texts(frame, factor.key())?),
        };
        Ok((factor, coding))
    };
    [Factor::Network, Factor::Scheme]
        .into_iter()
        .chain(Factor::settings())
        .map(coded)
        .collect()
}

/// The levels of a setting, with numbers first and in rising order. The label is empty for a cell
/// that the setting does not apply to, which is no second level beside a single one.
fn setting(mut labels: Vec<&str>) -> Coding {
    if let [only] = distinct(labels.iter().copied().filter(|label| !label.is_empty())).0[..] {
        labels.fill(only);
    }
    let mut coding = Coding::of_labels(labels);
    for level in &mut coding.levels {
        level.position = level
            .label
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
    }
    coding.sorted_by(|level| level.position)
}

/// A unit is an axis only for a network that comes at several.
fn demand_units(frame: &DataFrame) -> PolarsResult<Vec<String>> {
    let (names, units) = (texts(frame, "network")?, numbers(frame, "demand_unit")?);
    let mut seen = HashMap::new();
    for (name, unit) in names.iter().zip(&units) {
        let (first, has_several) = seen.entry(name).or_insert((unit, false));
        *has_several |= *first != unit;
    }
    let label = |(name, unit): (&&str, &Option<f64>)| {
        unit.filter(|_| seen[name].1)
            .map_or(String::new(), |unit| unit.to_string())
    };
    Ok(names.iter().zip(&units).map(label).collect())
}

pub(super) fn methods(frame: &DataFrame) -> PolarsResult<Coding> {
    let rank = |level: &Level| Some(f64::from(level.label.parse::<Method>().ok()? as u8));
    let mut methods = Coding::of_labels(texts(frame, "method")?).sorted_by(rank);
    (methods.levels.iter_mut()).for_each(|level| level.label.make_ascii_uppercase());
    Ok(methods)
}

/// Each cell's mean degree. A generated network has the one that was asked for, since rounding to
/// whole spans makes its own wobble with its size.
pub(super) fn degrees(frame: &DataFrame) -> PolarsResult<Vec<Option<f64>>> {
    let (nodes, spans) = (numbers(frame, "nodes")?, numbers(frame, "spans")?);
    let degree = |(row, asked): (usize, Option<f64>)| {
        asked.or_else(|| Some(2.0 * spans[row]? / nodes[row]?.max(1.0)))
    };
    Ok(numbers(frame, "degree")?
        .into_iter()
        .enumerate()
        .map(degree)
        .collect())
}

pub(super) fn rounded_at_random(frame: &DataFrame) -> PolarsResult<Vec<bool>> {
    let ways = texts(frame, "demand_rounding")?.into_iter();
    Ok(ways
        .map(|way| way == DemandRounding::Random.as_str())
        .collect())
}

/// The factors that say where a network is from.
pub(super) fn kinds(frame: &DataFrame) -> PolarsResult<[(Factor, Coding); 3]> {
    let traffic = numbers(frame, "demand_per_pair")?
        .into_iter()
        .zip(numbers(frame, "load_per_span")?);
    let suffixes =
        (rounded_at_random(frame)?.into_iter()).map(|is| if is { ", at random" } else { "" });
    let traffic = Vec::from_iter(
        traffic
            .zip(suffixes)
            .map(|(traffic, suffix)| match traffic {
                (Some(units), _) => format!("{units} a pair{suffix}"),
                (_, Some(units)) => format!("{units} a span{suffix}"),
                _ => FROM_A_FILE.into(),
            }),
    );
    let (seeds, degrees) = (numbers(frame, "seed")?, numbers(frame, "degree")?);
    let is_generated = |row: usize| seeds[row].or(degrees[row]).is_some();
    // The tables of the first release name no kind, since it had only one.
    let graph = |(row, kind)| match kind {
        "" if is_generated(row) => GraphKind::Planar.as_str(),
        "" => FROM_A_FILE,
        kind => kind,
    };
    let named = |(row, name)| if is_generated(row) { "" } else { name };
    Ok([
        (
            Factor::Traffic,
            Coding::of_labels(traffic.iter().map(String::as_str)),
        ),
        (
            Factor::Graph,
            Coding::of_labels(texts(frame, "graph")?.into_iter().enumerate().map(graph)),
        ),
        (
            Factor::Named,
            Coding::of_labels(texts(frame, "network")?.into_iter().enumerate().map(named)),
        ),
    ])
}
