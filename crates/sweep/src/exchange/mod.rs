//! Problems and designs as JSON, for programs of users' own.

mod design;
mod judge;
mod problem;

pub use design::{DESIGN_SCHEMA, Flows, Submission};
pub use judge::{Broken, Judge, Verdict};
pub use problem::{PROBLEM_SCHEMA, problem_json};
