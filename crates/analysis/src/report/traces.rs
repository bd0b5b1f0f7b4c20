//! Reads `trace.parquet`, and lays out an axis of time.

use std::collections::HashMap;

use polars::prelude::PolarsResult;

use super::input::ORIGIN;
use super::input::source::{Source, numbers, texts, typed};
use super::results::Results;
use crate::error::{Query, Result};
use crate::figure::chart::Place;
use crate::format::TRACE_FILE;
use crate::text;

/// Times are looked at in steps, with this many for each factor of ten, from a millisecond on.
const STEPS_PER_DECADE: i32 = 8;
pub(super) const FIRST_STEP: i32 = -3 * STEPS_PER_DECADE;
const ROWS_AT_A_TIME: usize = 500_000;

pub(super) const TIME_TITLE: &str = "Time (s, log scale)";

pub(super) fn seconds(step: i32) -> f64 {
    10_f64.powf(f64::from(step) / f64::from(STEPS_PER_DECADE))
}

/// The first step that is not before a time.
pub(super) fn step(seconds: f64) -> i32 {
    ((f64::from(STEPS_PER_DECADE) * seconds.clamp(0.0, 1e12).log10()).ceil() as i32).max(FIRST_STEP)
}

/// Where a cell stood at one time.
pub(super) struct Reading {
    pub seconds: f64,
    pub objective: f64,
    pub bound: Option<f64>,
    pub eliminated: Option<f64>,
}

/// Shows `visit` each point of each trace, with the row of its cell. A campaign may have none.
pub(super) fn read(results: &Results, visit: &mut dyn FnMut(usize, &Reading)) -> Result<()> {
    let origins = numbers(results.frame(), ORIGIN).query()?;
    let mut rows: HashMap<(usize, &str), Vec<usize>> = HashMap::new();
    for (row, key) in texts(results.frame(), "job_key")
        .query()?
        .into_iter()
        .enumerate()
    {
        rows.entry((origins[row].unwrap_or(0.0) as usize, key))
            .or_default()
            .push(row);
    }
    let measures = ["seconds", "cost", "lower_bound", "spans_eliminated"];
    let paths = results
        .origins
        .iter()
        .map(|origin| origin.dir.join(TRACE_FILE));
    for (origin, path) in paths.enumerate().filter(|(_, path)| path.exists()) {
        let open = || Source::open(path.clone());
        for start in (0..open()?.rows).step_by(ROWS_AT_A_TIME) {
            let points = open()?.read(
                &typed(&["job_key"], &measures),
                Some((start, ROWS_AT_A_TIME)),
            )?;
            let columns = measures.iter().map(|name| numbers(&points, name));
            let columns: Vec<_> = columns.collect::<PolarsResult<_>>().query()?;
            for (point, key) in texts(&points, "job_key").query()?.into_iter().enumerate() {
                let values = [0, 1, 2, 3].map(|index| columns[index][point]);
                if let [Some(seconds), Some(objective), bound, eliminated] = values {
                    let reading = Reading {
                        seconds,
                        objective,
                        bound,
                        eliminated,
                    };
                    (rows.get(&(origin, key)).into_iter().flatten())
                        .for_each(|&row| visit(row, &reading));
                }
            }
        }
    }
    Ok(())
}

/// A logarithmic axis with a place for each of some times, and numbers at the powers of ten.
pub(super) struct TimeAxis {
    times: Vec<f64>,
    decades: Vec<f64>,
}

impl TimeAxis {
    pub(super) fn new(times: impl Iterator<Item = f64>) -> Self {
        let mut times = Vec::from_iter(times.map(|time| time.max(seconds(FIRST_STEP))));
        let powers = || times.iter().map(|time| time.log10().floor() as i32);
        let (first, last) = (powers().min().unwrap_or(0), powers().max().unwrap_or(0));
        // The axis has at least two numbers.
        let decades = (first..=last.max(first + 1)).map(|power| seconds(power * STEPS_PER_DECADE));
        let decades = Vec::from_iter(decades);
        times.extend(&decades);
        times.sort_by(f64::total_cmp);
        times.dedup();
        Self { times, decades }
    }

    pub(super) fn place(&self, time: f64) -> usize {
        self.times
            .partition_point(|&other| other < time.max(seconds(FIRST_STEP)))
    }

    pub(super) fn places(&self) -> Vec<Place> {
        let place = |time: &f64| Place {
            label: match self.decades.contains(time) {
                true => text::trimmed(*time, 3),
                false => String::new(),
            },
            position: time.log10(),
        };
        self.times.iter().map(place).collect()
    }
}
