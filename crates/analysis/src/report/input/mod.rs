//! Reads the tables of one or more campaigns as one.

pub(super) mod best;
mod columns;
mod merge;
pub(super) mod source;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use polars::prelude::*;
use spansweep_sweep::{Field, Filter};

pub(super) use self::columns::{
    DOWNTIME, LARGEST_MODULE, ORIGIN, OWN_NAME, RESTORABILITY, SPAN_ROW,
};
use self::source::Source;
use crate::error::{Error, Query, Result};
use crate::format::RESULTS_FILE;
use crate::text;

/// One folder of tables.
#[derive(Clone)]
pub(super) struct Origin {
    pub dir: PathBuf,
    pub name: String,
    pub metadata: HashMap<String, String>,
    /// The cells in its table, chosen or not.
    pub rows: usize,
}

/// The cells that a report is on.
pub(super) struct Input {
    /// The files' columns, with every number as a float, and what [`columns`] adds.
    pub frame: DataFrame,
    pub origins: Vec<Origin>,
    pub module_sizes: Vec<u32>,
    /// Sentences on which cells these are.
    pub scope: Vec<String>,
    pub warnings: Vec<String>,
}

impl Input {
    pub(super) fn read(dirs: &[&Path], only: &[Filter]) -> Result<Self> {
        let sources = dirs.iter().map(|dir| Source::open(dir.join(RESULTS_FILE)));
        let sources: Vec<Source> = sources.collect::<Result<_>>()?;
        let names = BTreeSet::from_iter(sources.iter().flat_map(|source| source.columns.clone()));
        let sizes = names
            .iter()
            .filter_map(|name| name.strip_prefix("modules_")?.parse().ok());
        let module_sizes = Vec::from_iter(BTreeSet::from_iter(sizes));

        let (mut origins, mut frames) = (Vec::new(), Vec::new());
        for (source, dir) in sources.into_iter().zip(dirs) {
            let whole = dir.canonicalize().unwrap_or_default();
            let origin = Origin {
                dir: dir.to_path_buf(),
                name: (whole.file_name())
                    .map_or("campaign".into(), |name| name.to_string_lossy().into()),
                metadata: source.metadata.clone(),
                rows: source.rows,
            };
            frames.push(columns::read(source, origins.len(), &module_sizes)?);
            origins.push(origin);
        }
        let mut frames = frames.into_iter();
        let mut frame = frames
            .next()
            .ok_or_else(|| Error::Usage("give a folder to report on".into()))?;
        for more in frames {
            frame.vstack_mut(&more).query()?;
        }
        if frame.height() == 0 {
            let reason = "no cell has finished yet; `spansweep status` shows the progress";
            return Err(Error::read(&dirs[0].join(RESULTS_FILE), reason));
        }
        frame.rechunk_mut();

        let (mut scope, mut warnings) = (Vec::new(), Vec::new());
        let mut chosen = vec![true; frame.height()];
        if origins.len() > 1 {
            warnings.extend(merge::rename(&mut frame, &origins).query()?);
            chosen = merge::winners(&mut frame).query()?;
            scope.push(format!(
                "They are from {}.",
                text::counted(origins.len(), "campaign")
            ));
            let repeated = chosen.iter().filter(|is_chosen| !**is_chosen).count();
            scope.extend((repeated > 0).then(|| {
                let rows = text::counted(repeated, "row");
                format!("A cell that is in several counts once, by its better result, which leaves out {rows}.")
            }));
        }
        let count = |chosen: &[bool]| chosen.iter().filter(|is_chosen| **is_chosen).count();
        let all = count(&chosen);
        for filter in only {
            let values = fields(dirs, filter, &names)?;
            (chosen.iter_mut().zip(&values))
                .for_each(|(is_chosen, value)| *is_chosen &= filter.holds(value));
        }
        if !only.is_empty() {
            let conditions = text::listed(&Vec::from_iter(
                only.iter().map(|filter| format!("`{filter}`")),
            ));
            if count(&chosen) == 0 {
                return Err(Error::Usage(format!("no finished cell meets {conditions}")));
            }
            scope.push(format!(
                "Of {}, only those with {conditions} are taken.",
                text::counted(all, "cell")
            ));
        }
        if chosen.contains(&false) {
            frame =
                (frame.filter(&BooleanChunked::from_slice(PlSmallStr::EMPTY, &chosen))).query()?;
        }
        Ok(Self {
            frame,
            origins,
            module_sizes,
            scope,
            warnings,
        })
    }
}

/// Every cell's value in the column of a condition, if the condition makes sense for them.
fn fields(
    dirs: &[&Path],
    filter: &Filter,
    names: &BTreeSet<String>,
) -> Result<Vec<Field<'static>>> {
    if !names.contains(filter.column()) {
        return Err(Error::Usage(format!(
            "{RESULTS_FILE} has no column {:?}; choose among {}",
            filter.column(),
            Vec::from_iter(names.iter().map(String::as_str)).join(", ")
        )));
    }
    let mut values = Vec::new();
    for dir in dirs {
        values.extend(Source::open(dir.join(RESULTS_FILE))?.fields(filter.column())?);
    }
    filter.check(values.iter().cloned()).map_err(Error::Usage)?;
    Ok(values)
}
