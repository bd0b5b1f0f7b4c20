//! Makes the cells of several campaigns agree on what is one cell, and what is one network.

use std::collections::{BTreeMap, HashMap};

use polars::prelude::*;

use super::Origin;
use super::best::{challenge, ranks};
use super::columns::ORIGIN;
use super::source::{numbers, texts, written};
use crate::report::factor::Factor;
use crate::text;

/// Whether each cell stays. Of the campaigns that share a key, only that with the better result
/// keeps it, and takes the others' bound.
pub(super) fn winners(frame: &mut DataFrame) -> PolarsResult<Vec<bool>> {
    let (ranks, origins) = (ranks(frame)?, numbers(frame, ORIGIN)?);
    let (keys, mut bounds) = (
        texts(frame, "job_key")?,
        numbers(frame, "best_lower_bound")?,
    );
    let mut best: HashMap<&str, (usize, Option<f64>)> = HashMap::new();
    for (row, key) in keys.iter().enumerate().filter(|(_, key)| !key.is_empty()) {
        let leader = best.entry(key).or_insert((row, None));
        challenge(leader, (row, bounds[row]), &ranks);
    }
    let mut stays = vec![true; keys.len()];
    for (row, key) in keys.iter().enumerate() {
        if let Some(&(winner, bound)) = best.get(key) {
            (stays[row], bounds[row]) = (origins[row] == origins[winner], bound);
        }
    }
    frame.with_column(Column::new("best_lower_bound".into(), bounds))?;
    Ok(stays)
}

/// What tells cells apart, beside their networks' names.
struct Marks<'a> {
    /// Their levels on every other axis.
    labels: Vec<String>,
    graphs: Vec<(Option<f64>, Option<f64>)>,
    jobs: Vec<&'a str>,
    problems: Vec<&'a str>,
    engines: Vec<&'a str>,
    seeds: Vec<Option<f64>>,
    limits: Vec<Option<f64>>,
}

impl<'a> Marks<'a> {
    fn of(frame: &'a DataFrame) -> PolarsResult<Self> {
        let mut labels = vec![String::new(); frame.height()];
        for factor in [Factor::Method, Factor::Scheme]
            .into_iter()
            .chain(Factor::settings())
        {
            (labels.iter_mut().zip(written(frame, factor)?))
                .for_each(|(label, own)| label.extend([&own, "\n"]));
        }
        Ok(Self {
            labels,
            graphs: Vec::from_iter(
                numbers(frame, "nodes")?
                    .into_iter()
                    .zip(numbers(frame, "spans")?),
            ),
            jobs: texts(frame, "job_key")?,
            problems: texts(frame, "problem_key")?,
            engines: texts(frame, "engine")?,
            seeds: numbers(frame, "solver_seed")?,
            limits: numbers(frame, "time_limit")?,
        })
    }

    fn keys(&self, row: usize) -> impl Iterator<Item = &'a str> {
        [self.jobs[row], self.problems[row]]
            .into_iter()
            .filter(|key| !key.is_empty())
    }

    /// Whether two cells with the same labels are known to be different problems. Before problems
    /// had keys, the time limit was no part of a job's key.
    fn differ(&self, a: usize, b: usize) -> bool {
        let is_solved_alike = (self.engines[a], self.seeds[a]) == (self.engines[b], self.seeds[b]);
        match [a, b].map(|row| self.problems[row]) {
            ["", ""] => is_solved_alike && self.jobs[a] != self.jobs[b],
            ["", _] | [_, ""] => {
                is_solved_alike && self.limits[a] == self.limits[b] && self.jobs[a] != self.jobs[b]
            }
            [first, second] => first != second,
        }
    }
}

/// Gives a network that shares cells with an earlier campaign's the name and family of that one, and
/// one that shares only its name another. Returns a warning of the latter.
pub(super) fn rename(frame: &mut DataFrame, origins: &[Origin]) -> PolarsResult<Option<String>> {
    let (marks, places) = (Marks::of(frame)?, numbers(frame, ORIGIN)?);
    let (own_names, own_families) = (texts(frame, "network")?, texts(frame, "network_family")?);
    let mut names = vec![String::new(); frame.height()];
    let mut networks: BTreeMap<(usize, &str), Vec<usize>> = BTreeMap::new();
    for (row, origin) in places.into_iter().enumerate() {
        networks
            .entry((origin.unwrap_or(0.0) as usize, own_names[row]))
            .or_default()
            .push(row);
    }

    let mut keyed: HashMap<&str, (usize, usize)> = HashMap::new();
    let mut named: HashMap<String, HashMap<&str, usize>> = HashMap::new();
    let (mut families, mut renamed) = (HashMap::new(), Vec::new());
    for (&(origin, own), rows) in &networks {
        let keys = || rows.iter().flat_map(|&row| marks.keys(row));
        let earlier = keys()
            .filter_map(|key| keyed.get(key))
            .find(|(other, _)| *other < origin);
        let earlier = earlier.map(|&(_, row)| row);
        let is_free = |name: &String| {
            named.get(name).is_none_or(|cells| {
                let clashes = |&row: &usize| {
                    cells
                        .get(marks.labels[row].as_str())
                        .is_some_and(|&other| marks.differ(row, other))
                };
                cells
                    .values()
                    .all(|&other| marks.graphs[other] == marks.graphs[rows[0]])
                    && !rows.iter().any(clashes)
            })
        };
        let mut plain = (earlier.map(|row| names[row].clone()).into_iter()).chain([own.to_owned()]);
        let name = plain.find(is_free).unwrap_or_else(|| {
            let name = Some(format!("{own} ({})", origins[origin].name)).filter(is_free);
            let name = name.unwrap_or_else(|| format!("{own} (campaign {})", origin + 1));
            renamed.push(text::shortened(&name, 60));
            name
        });
        if let Some(family) = earlier
            .map(|row| own_families[row])
            .filter(|family| !family.is_empty())
        {
            let family = *families.get(family).unwrap_or(&family);
            families.entry(own_families[rows[0]]).or_insert(family);
            families.remove("");
        }
        for &row in rows {
            keyed.extend(marks.keys(row).map(|key| (key, (origin, row))));
            named
                .entry(name.clone())
                .or_default()
                .insert(&marks.labels[row], row);
            names[row].clone_from(&name);
        }
    }
    let families = own_families
        .iter()
        .map(|own| *families.get(own).unwrap_or(own));
    let families = Column::new("network_family".into(), Vec::from_iter(families));
    frame.with_column(families)?;
    frame.with_column(Column::new("network".into(), names))?;
    Ok((!renamed.is_empty()).then(|| {
        format!(
            "The campaigns use one name for different problems, so the report tells apart {}. \
             Networks of one name still count as one in statistics.",
            text::listed_up_to(&renamed, 4)
        )
    }))
}
