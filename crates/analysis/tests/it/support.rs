//! A campaign in memory, and readers for what it writes.

use std::collections::HashMap;
use std::fs::File;
use std::path::PathBuf;

use polars::prelude::*;
use spansweep_analysis::{ExportOptions, Exported, Provenance, Report, ReportOptions};
use spansweep_sweep::{JobKey, Plan, Record, Runner};

pub struct Campaign {
    pub plan: Plan,
    pub records: HashMap<JobKey, Record>,
    pub dir: tempfile::TempDir,
}

impl Campaign {
    pub fn solve(sweep: &str) -> Self {
        let plan = Plan::parse(sweep, "sweep.toml".as_ref()).unwrap();
        let mut runner = Runner::new();
        let solve = |cell| {
            (
                plan.key(cell),
                runner.run(&plan.job(cell), &[], &mut |_| {}),
            )
        };
        Self {
            records: (0..plan.len()).map(solve).collect(),
            plan,
            dir: tempfile::tempdir().unwrap(),
        }
    }

    /// Two networks of five nodes under the three methods and schemes.
    pub fn small() -> Self {
        Self::solve("networks = [{ generate = { nodes = 5, degree = 3.2, seeds = 2 } }]")
    }

    pub fn export(&self, options: &ExportOptions) -> Exported {
        let lookup = |key: &_| {
            Ok::<_, String>(
                self.records
                    .get(key)
                    .map(|record| (record.clone(), Provenance::new("worker", 1))),
            )
        };
        spansweep_analysis::export(self.dir.path(), &self.plan, lookup, options).unwrap()
    }

    /// Exports, and then reports.
    pub fn report(&self) -> Report {
        self.export(&ExportOptions::default());
        spansweep_analysis::report(self.dir.path(), &ReportOptions::default()).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> DataFrame {
        ParquetReader::new(File::open(self.path(&format!("{name}.parquet"))).unwrap())
            .finish()
            .unwrap()
    }
}

pub fn everything() -> ExportOptions {
    let mut options = ExportOptions::default();
    (options.csv, options.routes) = (true, true);
    options
}

pub fn numbers(table: &DataFrame, name: &str) -> Vec<Option<f64>> {
    let column = table
        .column(name)
        .unwrap()
        .cast(&DataType::Float64)
        .unwrap();
    column.f64().unwrap().iter().collect()
}
