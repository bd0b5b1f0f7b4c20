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

mod axes;
mod builder;
mod cache;
mod changes;
mod checker;
mod codec;
mod decimal;
mod error;
mod file;
mod filter;
mod job;
mod key;
mod memory;
mod number;
mod obstacles;
mod options;
mod paths;
mod plan;
mod precision;
mod price_table;
mod record;
mod rows;
mod runner;
mod scheme;
mod single;
mod source;
mod span_table;
mod survey;
mod time;
mod trace;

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
pub use memory::parse_memory;
#[doc(hidden)]
pub use {filter::Field, filter::Filter, precision::half_width};
#[doc(hidden)]
pub use {number::exact_number, obstacles::Obstacles, options::ADDED_SETTINGS, time::parse_time};
