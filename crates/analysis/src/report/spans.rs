//! Reads chosen cells' designs from `spans.parquet`.

use polars::prelude::*;

use super::input::source::{Source, numbers, texts, typed};
use super::input::{ORIGIN, SPAN_ROW};
use super::results::Results;
use crate::error::{Error, Query, Result};
use crate::figure::drawing::Built;
use crate::format::SPANS_FILE;

pub(super) const MISMATCH: &str =
    "it does not match results.parquet; `spansweep export` writes both";

#[derive(Clone)]
pub(super) struct Span {
    pub ends: [String; 2],
    pub is_eliminated: bool,
    pub built: Built,
}

/// The spans of each of `cells`, which are none for a cell with no design.
pub(super) fn of(results: &Results, cells: &DataFrame) -> Result<Vec<Vec<Span>>> {
    let whole = |name: &str| -> Result<Vec<usize>> {
        let values = numbers(cells, name).query()?.into_iter();
        Ok(values
            .map(|value| value.unwrap_or(0.0).min(f64::from(u32::MAX)) as usize)
            .collect())
    };
    let (origins, firsts, counts) = (whole(ORIGIN)?, whole(SPAN_ROW)?, whole("spans")?);
    let (keys, costs) = (
        texts(cells, "job_key").query()?,
        numbers(cells, "cost").query()?,
    );
    let mut designs = vec![Vec::new(); cells.height()];
    for (index, origin) in results.origins.iter().enumerate() {
        let own =
            (0..cells.height()).filter(|&cell| origins[cell] == index && costs[cell].is_some());
        let ends = own
            .clone()
            .flat_map(|cell| [firsts[cell], firsts[cell] + counts[cell]]);
        let (Some(start), Some(end)) = (ends.clone().min(), ends.max()) else {
            continue;
        };
        let path = origin.dir.join(SPANS_FILE);
        let wanted = typed(
            &["job_key", "source", "target"],
            &["capacity", "installed", "eliminated"],
        );
        let spans = Source::open(path.clone())?.read(&wanted, Some((start, end - start)))?;
        let [owners, sources, targets] =
            ["job_key", "source", "target"].map(|name| texts(&spans, name).query());
        let [capacities, installed, eliminated] =
            ["capacity", "installed", "eliminated"].map(|name| numbers(&spans, name).query());
        let (owners, sources, targets) = (owners?, sources?, targets?);
        let (capacities, installed, eliminated) = (capacities?, installed?, eliminated?);
        for cell in own {
            let span = |row: usize| {
                owners.get(row).filter(|owner| **owner == keys[cell])?;
                let is_eliminated = eliminated[row] == Some(1.0);
                let units =
                    |value: Option<f64>| value.filter(|_| !is_eliminated).unwrap_or(0.0) as u64;
                Some(Span {
                    ends: [sources[row].into(), targets[row].into()],
                    is_eliminated,
                    built: Built {
                        capacity: units(capacities[row]),
                        installed: units(installed[row]),
                    },
                })
            };
            let design = (firsts[cell] - start..).take(counts[cell]).map(span);
            designs[cell] = design
                .collect::<Option<_>>()
                .ok_or_else(|| Error::read(&path, MISMATCH))?;
        }
    }
    Ok(designs)
}
