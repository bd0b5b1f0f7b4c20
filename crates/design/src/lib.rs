//! Modular capacity design of span-restorable networks.
//!
//! The three methods are those of Doucette and Grover (2000). A [`Problem`] says what to design, a
//! [`Solver`] finds a [`Design`] and a bound, and [`verify`] checks any design in whole numbers.
//!
//! ```
//! use spansweep_design::{Economy, Method, Prices, Problem, Settings, SolveStatus, solve};
//! use spansweep_network::{Demand, Network, Node, Span};
//!
//! let triangle = Network::new(
//!     "triangle",
//!     ["A", "B", "C"].map(Node::new).into(),
//!     vec![Span::new(0, 1, 1.0), Span::new(1, 2, 1.0), Span::new(2, 0, 1.0)],
//!     vec![Demand::new(0, 1, 10)],
//! )?;
//! let prices = Prices::uniform("3x2x".parse::<Economy>()?.paper_modules()?, 3)?;
//! let outcome = solve(&Problem::new(triangle, Method::Mjcp, prices), &Settings::default())?;
//!
//! // Ten units work on one side, and are restored over the other two: three 12-unit modules.
//! assert_eq!(outcome.status, SolveStatus::Optimal);
//! assert_eq!(outcome.design.map(|design| design.cost), Some(360));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod clock;
mod deadline;
mod engine;
mod error;
mod problem;
mod solution;
mod solver;
mod verify;

// Unit tests share the random problems and the exhaustive search of the tests in `tests/it`.
#[cfg(test)]
extern crate self as spansweep_design;
#[cfg(test)]
#[path = "../tests/it/random.rs"]
mod random;
#[cfg(test)]
#[path = "../tests/it/truth.rs"]
mod truth;

pub use engine::highs::solver_version;
pub use error::Error;
pub use problem::Problem;
pub use problem::failures::MultipleFailure;
pub use problem::method::{Method, Rounding};
pub use problem::prices::{Economy, Module, Prices, SpanPrices};
pub use problem::restoration_level::RestorationLevel;
pub use solution::design::{Design, MultipleRestoration, RestorationFlow, SpanDesign, WorkingFlow};
/// The name of [`SolveStatus`] in the first release.
pub use solution::outcome::SolveStatus as Status;
pub use solution::outcome::{EliminationRange, KeepAll, Origin, Outcome, SolveStatus};
pub use solution::trace::TracePoint;
pub use solution::verdict::{Alternative, SpanVerdict, Verdict};
pub use solver::settings::{Engine, Settings};
pub use solver::{Solver, solve, write_model};
pub use verify::{Violation, verify};

// These serve spansweep's other crates, and are no part of the library's interface.
#[doc(hidden)]
pub use clock::Stopwatch;
#[doc(hidden)]
pub use solution::footprint::Footprint;
#[doc(hidden)]
pub use solver::appraise::{Appraisal, Appraiser};
#[doc(hidden)]
pub use {problem::route_request::RouteRequest, solver::settings::DecisiveSettings};
#[doc(hidden)]
pub use {solver::assemble::adopt, solver::obstacle, verify::Subject};
