//! Sweep files, and the cells, jobs and records that come of them.
//!
//! A [`Plan`] is a checked snapshot of a sweep file and its networks. Each of its cells gives a
//! self-contained [`Job`], which a [`Runner`] turns into a [`Record`] and a [`Checker`] checks
//! again. [`Plan::rows`] puts the records of one network side by side for export.
//!
//! ```
//! use spansweep_sweep::{Checker, Plan, Runner, Status};
//!
//! let text = r#"
//!     networks = [{ generate = { nodes = 6, degree = 3 } }]
//!     methods = ["pmscp"]
//! "#;
//! let plan = Plan::parse(text, "sweep.toml".as_ref())?;
//! let job = plan.job(0);
//! let record = Runner::new().run(&job, &[], &mut |_| {});
//! Checker::new().check(&job, &record)?;
//! assert_eq!(record.status, Status::Optimal);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abilities;
mod axes;
mod best;
mod bill;
mod builder;
mod cache;
mod changes;
mod checker;
mod codec;
mod decimal;
mod error;
mod exchange;
mod external;
mod file;
mod filter;
mod inputs;
mod job;
mod key;
mod labels;
mod memory;
mod number;
mod obstacles;
mod options;
mod paths;
mod plan;
mod precision;
mod price_table;
mod program;
mod record;
mod rows;
mod runner;
mod scheme;
mod series;
mod single;
mod source;
mod span_table;
mod survey;
mod time;
mod trace;
mod verdicts;

pub use best::Best;
pub use changes::Changes;
pub use checker::Checker;
pub use codec::FORMAT;
pub use error::{CheckError, DecodeError, InputError};
pub use file::JSON_SCHEMA;
pub use job::Job;
pub use key::JobKey;
pub use plan::{Cell, Plan};
pub use record::{Record, Status};
pub use rows::{NetworkRows, Row};
pub use runner::Runner;
pub use single::SingleCell;
pub use source::NetworkInfo;
pub use spansweep_design::solver_version;
pub use survey::Survey;

// These serve spansweep's other crates, and are no part of the library's interface.
#[doc(hidden)]
pub use {
    abilities::Abilities,
    bill::{Bill, Charge},
    exchange::{
        Broken, DESIGN_SCHEMA, Flows, Judge, PROBLEM_SCHEMA, Submission, Verdict, problem_json,
    },
    external::{Ending, Heard, Host, Launch},
    filter::{Field, Filter},
    inputs::{ARCHIVED_RESULTS, ARCHIVED_SWEEP},
    labels::{LABELS, Label, LabelKind},
    memory::parse_memory,
    number::exact_number,
    obstacles::Obstacles,
    precision::half_width,
    program::Program,
    rows::Stakes,
    series::{Brief, Series, Stage},
    time::parse_time,
};
