//! How cells ended, and when their gaps are too wide for a conclusion.

use polars::prelude::{Expr, col, lit};
use spansweep_sweep::Status;

use crate::table::{Format, Row};
use crate::text;

/// The column of each cell's [`Outcome::code`].
pub(super) const OUTCOME: &str = "outcome";

/// A design with a wider gap than this may differ from the optimum by several spans.
pub(super) const WIDE_GAP: f64 = 0.01;

/// A group is doubtful when more than one design in this many has a wide gap.
const DOUBTFUL_ONE_IN: usize = 5;

/// What the dagger and the open marks mean.
pub(super) const DOUBT: &str = "more than a fifth of the designs have a gap above 1%, so the value describes the \
                                designs found and not the optima";

pub(super) fn is_doubtful(wide_gaps: usize, designs: usize) -> bool {
    wide_gaps * DOUBTFUL_ONE_IN > designs
}

/// Whether a cell has a design with a wide gap.
pub(super) fn is_wide() -> Expr {
    (col(OUTCOME) % lit(2_i64)).eq(lit(1_i64))
}

/// How one cell ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    status: Status,
    has_design: bool,
    is_wide: bool,
}

impl Outcome {
    /// The number of codes.
    pub(super) const COUNT: usize = 4 * Status::ALL.len();

    /// A cell's outcome as one number, unless its status is unknown.
    pub(super) fn code(status: &str, cost: Option<f64>, gap: Option<f64>) -> Option<usize> {
        let is_wide = cost.is_some()
            && status != Status::Optimal.as_str()
            && gap.is_none_or(|gap| gap > WIDE_GAP);
        let status = Status::ALL
            .iter()
            .position(|known| known.as_str() == status)?;
        Some(4 * status + 2 * usize::from(cost.is_some()) + usize::from(is_wide))
    }

    pub(super) fn from_code(code: usize) -> Self {
        Self {
            status: Status::ALL[code / 4],
            has_design: code & 2 != 0,
            is_wide: code & 1 != 0,
        }
    }
}

/// How the cells of a group ended.
#[derive(Clone, Debug)]
pub(super) struct Tally {
    pub networks: usize,
    pub cells: usize,
    pub designs: usize,
    pub wide_gaps: usize,
    outcomes: Vec<(Outcome, usize)>,
    /// The mean gap of the designs, in percent.
    mean_gap: Option<f64>,
}

fn count(outcomes: &[(Outcome, usize)], wanted: impl Fn(&Outcome) -> bool) -> usize {
    outcomes
        .iter()
        .filter(|(outcome, _)| wanted(outcome))
        .map(|(_, count)| count)
        .sum()
}

impl Tally {
    pub(super) fn new(
        networks: usize,
        outcomes: Vec<(Outcome, usize)>,
        mean_gap: Option<f64>,
    ) -> Self {
        Self {
            networks,
            cells: count(&outcomes, |_| true),
            designs: count(&outcomes, |outcome| outcome.has_design),
            wide_gaps: count(&outcomes, |outcome| outcome.is_wide),
            outcomes,
            mean_gap,
        }
    }

    pub(super) fn count(&self, status: Status) -> usize {
        count(&self.outcomes, |outcome| outcome.status == status)
    }

    pub(super) fn is_doubtful(&self) -> bool {
        is_doubtful(self.wide_gaps, self.designs)
    }

    /// Adds the counts to a table's row.
    pub(super) fn columns(&self, row: Row) -> Row {
        row.count("cells", "Cells", self.cells)
            .count("optimal", "Proved", self.count(Status::Optimal))
            .exceptions("feasible", "Unproved", self.count(Status::Feasible))
            .exceptions("infeasible", "Infeasible", self.count(Status::Infeasible))
            .exceptions("no_solution", "No solution", self.count(Status::NoSolution))
            .exceptions("failed", "Failed", self.count(Status::Failed))
            .number(
                "mean_gap_percent",
                "Mean gap (%)",
                Format::UpTo(1),
                self.mean_gap,
            )
            .flag("wide_gaps", self.is_doubtful())
    }

    /// "18 cells on 6 networks: 15 proved optimal and 3 unproved".
    pub(super) fn words(&self, noun: &str) -> String {
        let part = |&status: &Status| {
            let word = match status {
                Status::Optimal => "proved optimal",
                Status::Feasible => "unproved",
                Status::NoSolution => "stopped with no design",
                other => other.as_str(),
            };
            match self.count(status) {
                0 => None,
                count if count == self.cells && count > 1 => Some(format!("all {word}")),
                count => Some(format!("{} {word}", text::grouped(count))),
            }
        };
        let parts: Vec<String> = Status::ALL.iter().filter_map(part).collect();
        format!(
            "{} on {}: {}",
            text::counted(self.cells, noun),
            text::counted(self.networks, "network"),
            text::listed(&parts)
        )
    }
}
