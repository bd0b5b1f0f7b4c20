//! What a solve found, and what it proved.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Design, SpanVerdict, TracePoint};

/// How far a solve got.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SolveStatus {
    /// The design is proved to be a best one.
    Optimal,
    /// There is a design and a bound, with a gap between them.
    Feasible,
    /// No design exists.
    Infeasible,
    /// A limit came before any design.
    #[default]
    NoSolution,
}

impl SolveStatus {
    /// The name in results.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::NoSolution => "no_solution",
        }
    }
}

impl fmt::Display for SolveStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// Where a design came from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// This solve found it.
    #[default]
    Own,
    /// It is the starting design at this position, priced anew. Nothing better was found.
    Start(usize),
    /// Its flows are those of the last PMSCP problem that this solver proved, which differed only
    /// in module prices.
    EarlierPmscp,
}

/// The proved fewest and most eliminated spans over all optimal designs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EliminationRange {
    /// The fewest.
    pub min: usize,
    /// The most.
    pub max: usize,
}

/// The cost of a network with a module or installed units on every span. It is proved when the two figures are equal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KeepAll {
    /// The cost of the best such design found.
    pub cost: u64,
    /// No such design costs less.
    pub lower_bound: u64,
}

/// The result of one solve.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How far the solve got.
    pub status: SolveStatus,
    /// Why, unless the status is `optimal`.
    pub message: Option<String>,
    /// The best design. It has passed [`verify`](crate::verify).
    pub design: Option<Design>,
    /// No design has a smaller [`objective`](crate::Problem::objective). Every design comes with
    /// one.
    pub lower_bound: Option<u64>,
    /// Whether a bound is taken from HiGHS, and has not been worked out again in whole numbers.
    pub rests_on_highs: bool,
    /// Whether the time limit cut anything short, so that more time could give more.
    pub timed_out: bool,
    /// The positions of the spans that make the problem infeasible.
    pub faulty_spans: Vec<usize>,
    /// Where the design came from.
    pub origin: Origin,
    /// Present if it was sought and proved.
    pub elimination_range: Option<EliminationRange>,
    /// Present if it was sought, and every span can carry something.
    pub keep_all: Option<KeepAll>,
    /// The improvements of design and bound in order of time, thinned to at most 200, and ending
    /// with the result. Empty unless [`Settings::trace`](crate::Settings::trace) asks for it.
    pub trace: Vec<TracePoint>,
    /// One for each span, if [`Settings::verdicts`](crate::Settings::verdicts) asks for them and there
    /// is a design.
    pub verdicts: Vec<SpanVerdict>,
}
