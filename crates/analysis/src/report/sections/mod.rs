//! The report's sections, each of which adds its blocks and findings to the document.

pub(super) mod convergence;
pub(super) mod cost;
pub(super) mod designs;
pub(super) mod drivers;
pub(super) mod dual_failures;
pub(super) mod effort;
pub(super) mod elimination;
mod model;
pub(super) mod origins;
pub(super) mod outcomes;
pub(super) mod paper;
mod topology;
