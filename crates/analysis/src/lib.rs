//! Parquet tables, statistics, figures and the report for spansweep campaigns.
//!
//! [`export`] writes a campaign's records as tables, and [`report`] reads only those tables.
//! [`draw`] draws one design.
//!
//! ```
//! use spansweep_analysis::{ExportOptions, Provenance, ReportOptions, export, report};
//! use spansweep_sweep::{Plan, Runner};
//!
//! let sweep = "networks = [{ generate = { nodes = 5, degree = 3 } }]\nmethods = ['pmscp']";
//! let plan = Plan::parse(sweep, "sweep.toml".as_ref())?;
//! let solve = |key: &_| {
//!     let cell = (0..plan.len()).find(|&cell| plan.key(cell) == *key).ok_or("no such cell")?;
//!     let record = Runner::new().run(&plan.job(cell), &[], &mut |_| {});
//!     Ok::<_, &str>(Some((record, Provenance::new("here", 1))))
//! };
//!
//! let dir = tempfile::tempdir()?;
//! assert_eq!(export(dir.path(), &plan, solve, &ExportOptions::default())?.rows, plan.len());
//! assert!(report(dir.path(), &ReportOptions::default())?.page.exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assessment;
mod batch;
mod design_page;
mod error;
mod export;
mod figure;
mod format;
mod parquet;
mod pending;
mod report;
mod stats;
mod table;
mod text;

pub use error::Error;
pub use export::{ExportOptions, Exported, Provenance, export};
pub use figure::drawing::draw;
pub use figure::options::{FigureFormat, FigureWidth};
pub use format::RESULTS_FILE;
pub use report::{Report, ReportOptions, report, report_together};
pub use table::Table;

// These serve spansweep's command line, and are no part of the library's interface.
#[doc(hidden)]
pub use assessment::{
    Assessment,
    advice::advice,
    risk::{Loss, Risk},
    tempering::Tempering,
};
#[doc(hidden)]
pub use design_page::design_page;
#[doc(hidden)]
pub use export::current::{are_current, current_tables};
#[doc(hidden)]
pub use export::guard::{check_replaceable, check_same_campaign, forget_exports};
#[doc(hidden)]
pub use figure::drawing::draw_as;
#[doc(hidden)]
pub use pending::write_whole;
