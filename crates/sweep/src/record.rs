//! The result of one cell, as it is sent and stored.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use spansweep_design::{
    Design, EliminationRange, KeepAll, Outcome, Problem, SolveStatus, SpanVerdict, TracePoint,
};
use spansweep_network::RouteCounts;

use crate::{DecodeError, Job, JobKey, codec};

/// How a cell ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The design is proved to be a best one.
    Optimal,
    /// There is a design, and a bound below it.
    Feasible,
    /// It is proved that no design exists.
    Infeasible,
    /// A limit came before any design.
    NoSolution,
    /// The solver crashed, hung or gave an error. Its best design so far is kept.
    Failed,
}

impl Status {
    /// Every status, in the order that summaries use.
    pub const ALL: &'static [Self] = &[
        Self::Optimal,
        Self::Feasible,
        Self::Infeasible,
        Self::NoSolution,
        Self::Failed,
    ];

    /// The name in results.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::NoSolution => "no_solution",
            Self::Failed => "failed",
        }
    }

    /// Whether the status is a proof.
    pub fn is_proved(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// What a solve found. Money and bounds are on the scale of the cell's
/// [`Prices`](spansweep_design::Prices).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The cell that was solved; `None` for a failure that was recorded from outside the solver.
    pub key: Option<JobKey>,
    /// How the cell ended.
    pub status: Status,
    /// Why, unless the status is `optimal`.
    pub message: Option<String>,
    /// The best design.
    #[serde(with = "codec::packed_design")]
    pub design: Option<Design>,
    /// What the method minimises: the design's weighted spare total for PMSCP, else its cost.
    pub objective: Option<u64>,
    /// No design has a smaller objective. Every design comes with one.
    pub lower_bound: Option<u64>,
    /// The cell that found the design, if another did.
    pub design_from: Option<JobKey>,
    /// The positions of the spans that make the cell infeasible.
    pub faulty_spans: Vec<usize>,
    /// The fewest and most eliminated spans over all optimal designs, if proved.
    pub elimination_range: Option<EliminationRange>,
    /// The cost with a module on every span, if it was sought.
    pub keep_all: Option<KeepAll>,
    /// The eligible routes. The figures for working routes apply to MJCP only.
    pub routes: Option<RouteCounts>,
    /// Whether the time limit cut anything short, so that more time could give more.
    pub timed_out: bool,
    /// The time limit that was in force.
    pub time_limit: Duration,
    /// The wall time from listing routes to the checked answer.
    pub solve_seconds: f64,
    /// The course of its solves, if its job asked for it. The record can be better than its last
    /// point, since it takes designs and bounds from other solves.
    #[serde(default, with = "codec::packed_trace")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<TracePoint>,
    /// Whether a bound is taken from HiGHS, and has not been worked out again in whole numbers. It is
    /// not known for a solve that was cut short, or that the first release stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rests_on_highs: Option<bool>,
    /// The threads that the solve had, which are fewer than the sweep's on a worker with fewer slots.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threads: Option<usize>,
    /// The wall time of the cell's earlier solves, from which this one went on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub earlier_seconds: f64,
    /// Whether a user's engine found the design. Its lower bound is then zero.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_external: bool,
    /// What a user's engine says that no design beats, in the user's own unit. It proves nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub claimed_lower_bound: Option<f64>,
    /// One for each span, if the job asks for them and a solve got to them. Their costs and bounds are
    /// on the same scale as the design's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub verdicts: Vec<SpanVerdict>,
}

impl Record {
    pub(crate) const MAX_MESSAGE_BYTES: usize = 8192;

    /// The record of an attempt that left nothing.
    pub fn failed(cause: impl fmt::Display) -> Self {
        Self {
            key: None,
            status: Status::Failed,
            message: Some(shortened(cause.to_string())),
            design: None,
            objective: None,
            lower_bound: None,
            design_from: None,
            faulty_spans: Vec::new(),
            elimination_range: None,
            keep_all: None,
            routes: None,
            timed_out: false,
            time_limit: Duration::ZERO,
            solve_seconds: 0.0,
            trace: Vec::new(),
            rests_on_highs: None,
            threads: None,
            earlier_seconds: 0.0,
            is_external: false,
            claimed_lower_bound: None,
            verdicts: Vec::new(),
        }
    }

    /// That of a solve, but for its time and its trace.
    pub(crate) fn of_outcome(job: &Job, problem: &Problem, outcome: Outcome) -> Self {
        Self {
            key: Some(job.key()),
            status: match outcome.status {
                SolveStatus::Optimal => Status::Optimal,
                SolveStatus::Feasible => Status::Feasible,
                SolveStatus::Infeasible => Status::Infeasible,
                _ => Status::NoSolution,
            },
            message: outcome.message.map(shortened),
            objective: outcome
                .design
                .as_ref()
                .map(|found| problem.objective(found)),
            design: outcome.design,
            lower_bound: outcome.lower_bound,

            faulty_spans: outcome.faulty_spans,
            elimination_range: outcome.elimination_range,
            keep_all: outcome.keep_all,
            verdicts: outcome.verdicts,

            timed_out: outcome.timed_out,
            time_limit: job.settings().time_limit,

            rests_on_highs: Some(outcome.rests_on_highs),
            threads: Some(job.settings().threads),
            is_external: job.is_external(),
            ..Self::failed("")
        }
    }

    /// The record of an attempt that got this far, and then failed. It keeps the design.
    pub fn into_failed(self, cause: impl fmt::Display) -> Self {
        Self {
            status: Status::Failed,
            message: Some(shortened(cause.to_string())),
            timed_out: false,
            ..self
        }
    }

    /// The best that this record and a later one of the same cell know between them.
    ///
    /// A proof is never replaced by less, a design never by a worse one, and a repeat changes
    /// nothing. The status is `failed` only if both failed.
    pub fn merged(self, later: Self) -> Self {
        let rank = |record: &Self| {
            (
                record.status.is_proved(),
                record.status != Status::Failed,
                record.status.is_proved() && !record.timed_out,
                record.elimination_range.is_some(),
            )
        };
        let settled = self.status.is_proved() && !self.timed_out;
        let (mut kept, other) = if settled || rank(&self) > rank(&later) {
            (self, later)
        } else {
            (later, self)
        };
        // Only a solve that went on from others knows more of the time than its own.
        if other.earlier_seconds > 0.0 && other.total_seconds() > kept.total_seconds() {
            kept.earlier_seconds = other.total_seconds() - kept.solve_seconds;
        }
        kept.is_external |= other.is_external;
        kept.claim(other.claimed_lower_bound);
        if kept.timed_out && other.timed_out {
            kept.time_limit = kept.time_limit.max(other.time_limit);
        }
        if !kept.status.is_proved() {
            if other.lower_bound > kept.lower_bound {
                (kept.lower_bound, kept.rests_on_highs) = (other.lower_bound, other.rests_on_highs);
            }
            match other.design.zip(other.objective) {
                Some((design, objective)) if kept.is_beaten_by(objective) => {
                    if kept.trace.is_empty() {
                        kept.trace = other.trace;
                    }
                    kept.take(design, objective, other.design_from);
                }
                _ => kept.settle(),
            }
        }
        kept.add_verdicts(&other.verdicts, other.objective);
        kept
    }

    /// The wall time of all the cell's solves.
    pub fn total_seconds(&self) -> f64 {
        self.earlier_seconds + self.solve_seconds
    }

    /// The lower bound, unless it is only the zero that stands for none with a user's engine.
    #[doc(hidden)]
    pub fn proved_bound(&self) -> Option<u64> {
        self.lower_bound
            .filter(|_| !self.is_external || self.status.is_proved())
    }

    /// The relative gap, `(objective - bound) / objective`. A user's engine has none.
    pub fn gap(&self) -> Option<f64> {
        let (objective, bound) = self.objective.zip(self.proved_bound())?;
        Some(objective.saturating_sub(bound) as f64 / objective.max(1) as f64)
    }

    /// The record as bytes.
    pub fn encode(&self) -> Vec<u8> {
        codec::encode(self)
    }

    /// Reads what [`encode`](Self::encode) wrote, in this release or an earlier one.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        codec::decode("record", bytes)
    }

    /// Keeps the higher claim of a user's engine.
    pub(crate) fn claim(&mut self, bound: Option<f64>) {
        if bound > self.claimed_lower_bound {
            self.claimed_lower_bound = bound;
        }
    }

    /// The record of a solve that went on from an earlier one of its cell. It has the better bound
    /// of the two, and their time.
    pub(crate) fn after(mut self, earlier: Option<&Self>) -> Self {
        let Some(earlier) = earlier.filter(|_| self.key.is_some()) else {
            return self;
        };
        self.earlier_seconds = earlier.total_seconds();
        let is_refuted = self
            .objective
            .is_some_and(|own| Some(own) < earlier.lower_bound);
        if !self.status.is_proved() && !is_refuted && earlier.lower_bound > self.lower_bound {
            (self.lower_bound, self.rests_on_highs) = (earlier.lower_bound, earlier.rests_on_highs);
            self.settle();
        }
        if !is_refuted {
            self.add_verdicts(&earlier.verdicts, earlier.objective);
        }
        self
    }

    /// Takes a higher bound from the record of a problem that allows every design of this one's.
    pub(crate) fn take_bound(&mut self, (bound, rests_on_highs): (u64, Option<bool>)) {
        if Some(bound) > self.lower_bound && self.objective.is_none_or(|own| bound <= own) {
            (self.lower_bound, self.rests_on_highs) = (Some(bound), rests_on_highs);
            self.settle();
        }
    }

    pub(crate) fn is_beaten_by(&self, objective: u64) -> bool {
        self.objective.is_none_or(|own| objective < own)
    }

    /// Replaces the design by a better one.
    pub(crate) fn take(&mut self, design: Design, objective: u64, from: Option<JobKey>) {
        if let Some(kept) = self
            .keep_all
            .as_mut()
            .filter(|_| design.spans_eliminated() == 0)
        {
            kept.cost = kept.cost.min(design.cost);
        }
        self.design = Some(design);
        self.objective = Some(objective);
        self.design_from = from;
        self.lower_bound.get_or_insert(0);
        self.settle();
    }

    /// Brings the status in line with a design and a bound that came from different solves.
    fn settle(&mut self) {
        let Some((objective, bound)) = self.objective.zip(self.lower_bound) else {
            return;
        };
        if bound > objective {
            // The design is verified, so it is the bound that is wrong. It must prove nothing.
            self.lower_bound = Some(0);
            self.elimination_range = None;
            self.trace.clear();
            self.verdicts.clear();
            self.status = Status::Failed;
            self.message = Some("a valid design beat the solver's bound, which was dropped".into());
        } else if self.status == Status::NoSolution {
            self.status = Status::Feasible;
            self.message =
                Some("a limit stopped the search; the design is from another solve".into());
        }
        if self.status == Status::Feasible && bound == objective {
            self.status = Status::Optimal;
            self.message = None;
        }
        self.settle_verdicts();
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(crate) fn shortened(mut message: String) -> String {
    if message.len() > Record::MAX_MESSAGE_BYTES {
        message.truncate(message.floor_char_boundary(Record::MAX_MESSAGE_BYTES - 3));
        message.push_str("...");
    }
    message
}
