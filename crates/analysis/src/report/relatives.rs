//! What a cell takes from other cells: its network's family and load, and whether the same case has
//! a design at each level of a setting.

use std::collections::{HashMap, HashSet};

use polars::prelude::{DataFrame, PolarsResult};
use spansweep_design::Method;

use super::factor::distinct;
use super::input::source::{numbers, texts};

/// The number of independent networks, and which of them each cell is on.
pub(super) fn units(frame: &DataFrame) -> PolarsResult<(usize, Vec<i64>)> {
    let [families, files, names] =
        ["network_family", "network_file", "network"].map(|name| texts(frame, name));
    let (families, files, names) = (families?, files?, names?);
    let [seeds, nodes, spans] = ["seed", "nodes", "spans"].map(|name| numbers(frame, name));
    let (seeds, nodes, spans) = (seeds?, nodes?, spans?);
    // The tables of the first release name no family.
    let unit = |row: usize| match (families[row], seeds[row], files[row]) {
        ("", None, "") => Ok(names[row]),
        ("", None, file) => Ok(file),
        ("", seed, _) => Err([seed, nodes[row], spans[row]].map(|value| value.map(f64::to_bits))),
        (family, ..) => Ok(family),
    };
    let (units, codes) = distinct((0..frame.height()).map(unit));
    Ok((units.len(), codes))
}

/// The working wavelengths on a mean span when demands take their shortest paths. A generated
/// network has the load that was asked for, since rounding makes its own wobble.
pub(super) fn loads(frame: &DataFrame) -> PolarsResult<Vec<Option<f64>>> {
    let (names, methods) = (texts(frame, "network")?, texts(frame, "method")?);
    let (asked, measured) = (
        numbers(frame, "load_per_span")?,
        numbers(frame, "shortest_path_load")?,
    );
    let (working, spans) = (
        numbers(frame, "working_capacity")?,
        numbers(frame, "spans")?,
    );
    let scales = numbers(frame, "demand_scale")?;
    let (traffic_scales, units) = (
        numbers(frame, "traffic_scale")?,
        numbers(frame, "demand_unit")?,
    );
    let factors = |row: usize| [scales[row], traffic_scales[row]].map(|scale| scale.unwrap_or(1.0));
    let key = |row: usize| {
        (
            names[row],
            factors(row).map(f64::to_bits),
            units[row].map(f64::to_bits),
        )
    };
    // The tables of the first release have no load, but the sequential methods use shortest paths.
    let sequential: HashMap<_, f64> = (0..frame.height())
        .filter(|&row| measured[row].is_none() && methods[row] != Method::Mjcp.as_str())
        .filter_map(|row| Some((key(row), working[row]? / spans[row]?)))
        .collect();
    let load = |row: usize| {
        (asked[row].map(|load| load * factors(row).iter().product::<f64>()))
            .or(measured[row])
            .or_else(|| sequential.get(&key(row)).copied())
            .filter(|&load| load > 0.0)
    };
    Ok((0..frame.height()).map(load).collect())
}

/// The cells as seen along one setting, such as the hop limit.
pub(super) struct Along<'a> {
    /// Equal for cells that differ only in the setting.
    pub cases: Vec<i64>,
    pub levels: &'a [i64],
    /// The level of the cells that the setting does not apply to.
    pub blank: Option<i64>,
    pub methods: &'a [i64],
    pub costs: &'a [Option<f64>],
}

impl Along<'_> {
    fn designs(&self) -> impl Iterator<Item = usize> {
        (0..self.cases.len())
            .filter(|&row| self.costs[row].is_some() && Some(self.levels[row]) != self.blank)
    }

    /// Whether each cell's case has a design at every level at which its method has any.
    pub(super) fn common(&self) -> Vec<bool> {
        let reached: HashSet<_> = (self.designs())
            .map(|row| (self.methods[row], self.levels[row]))
            .collect();
        let (mut wanted, mut found) = (HashMap::new(), vec![0; self.cases.len()]);
        for (method, _) in reached {
            *wanted.entry(method).or_insert(0) += 1;
        }
        self.designs()
            .for_each(|row| found[self.cases[row] as usize] += 1);
        let is_common = |row: usize| {
            let wanted = wanted.get(&self.methods[row]);
            Some(self.levels[row]) == self.blank
                || wanted.is_some_and(|&wanted| found[self.cases[row] as usize] >= wanted)
        };
        (0..self.cases.len()).map(is_common).collect()
    }

    /// For each cell, the value that its case has at the level before.
    pub(super) fn before(&self, values: &[Option<f64>]) -> Vec<Option<f64>> {
        let places = || self.cases.iter().copied().zip(self.levels.iter().copied());
        let known: HashMap<_, _> = places().zip(values).collect();
        places()
            .map(|(case, level)| **known.get(&(case, level - 1))?)
            .collect()
    }
}
