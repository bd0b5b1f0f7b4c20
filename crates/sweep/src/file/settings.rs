//! The `[solver]` and `[pmscp]` tables, and the other settings that all cells share.

use spansweep_design::Engine;

use super::prices::by_span;
use super::schema::Section;
use super::value::{Result, Table, Value};
use crate::options::{self, Options};
use crate::scheme::Weights;
use crate::time::parse_time;

pub(super) fn options(top: &Table) -> Result<Options> {
    let mut options = Options {
        max_modules: top.read("max_modules", common_cap)?,
        ..Options::default()
    };
    let solver = top.read("solver", |value| value.table(Section::SOLVER))?;
    let pmscp = top.read("pmscp", |value| value.table(Section::PMSCP))?;
    for (key, value) in solver.iter().chain(&pmscp).flat_map(Table::iter) {
        let settings = &mut options.settings;
        match key {
            "time_limit" => {
                settings.time_limit = value.check(options::time_limit(seconds(value)?))?
            }
            "gap" => settings.gap = value.check(options::gap(value.nearest_number()?))?,
            "engine" => settings.engine = value.choice(Engine::ALL, Engine::as_str)?,
            "threads" => settings.threads = value.whole(1..=options::MAX_THREADS)? as usize,
            "seed" => settings.seed = value.whole(0..=options::MAX_SEED)?,
            "trace" => settings.trace = value.flag()?,
            "share" => settings.share = value.flag()?,
            "elimination_range" => settings.elimination_range = value.flag()?,
            "keep_all_spans" => settings.keep_all = value.flag()?,
            "attempts" => options.attempts = value.whole(1..=100)? as u32,
            "memory_limit" => {
                options.memory_limit = Some(value.check(crate::memory::limit(&value.word()?))?);
            }
            "rounding" => options.rounding = value.check(options::rounding(value.text()?))?,
            "weights" if value.is_table() => {
                options.weights = Weights::BySpan(by_span(value, Value::decimal)?);
            }
            "weights" => options.weights = value.check(options::weights(value.text()?))?,
            _ => return Err(value.error(format!("`{key}` is in the schema, but is not read"))),
        }
    }
    Ok(options)
}

fn common_cap(value: Value) -> Result<u32> {
    if value.is_table() {
        return Err(value.error(
            "caps by span belong in their network's entry, as in \
             { path = \"net.json\", max_modules = { \"A-B\" = 1 } }",
        ));
    }
    Ok(value.whole(0..=u32::MAX.into())? as u32)
}

/// The spans that `[pmscp]` gives a weight.
pub(super) fn weight_entries<'d>(top: &Table<'d>) -> Result<Vec<(&'d str, Value<'d>)>> {
    let pmscp = top.read("pmscp", |value| value.table(Section::PMSCP))?;
    let weights = pmscp.and_then(|pmscp| pmscp.get("weights"));
    weights.map_or(Ok(Vec::new()), |weights| weights.entries(""))
}

fn seconds(value: Value) -> Result<f64> {
    // TOML takes 00:10:00 without quotes, as a time of day.
    let text = value.text().unwrap_or(value.source());
    match (value.nearest_number(), parse_time(text)) {
        (Ok(seconds), _) => Ok(seconds),
        (_, Ok(time)) => Ok(time.as_secs_f64()),
        (_, Err(cause)) if text.contains(':') => Err(value.error(cause)),
        _ => Err(value.expected("seconds, or a time such as \"10 min\"")),
    }
}
