//! Telling the caller of better designs and bounds, without letting that eat the time limit.

use std::time::{Duration, Instant};

use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::solver::run::Run;
use crate::{Design, Outcome, SpanVerdict};

/// A new design has every flow listed and verified. That is too quick to matter below this time,
/// and takes up to a second at the largest sizes.
const SLOW: Duration = Duration::from_millis(20);
/// Slow reports are kept this many times their duration apart.
const PAUSE: u32 = 8;
/// A bound rises in countless small steps, so reports of it alone are at least this far apart.
const BOUND_PAUSE: Duration = Duration::from_millis(250);

pub(crate) struct Reports<'a> {
    on_improved: &'a mut dyn FnMut(&Outcome),
    /// The best value and bound that have been offered.
    least_value: u64,
    bound: u64,
    /// The best flows, until they are reported.
    waiting: Option<Flows>,
    /// The latest verdicts, which go with those flows, and whether they are news.
    verdicts: (Vec<SpanVerdict>, bool),
    /// What the caller was last told, and when.
    design: Option<Design>,
    told_bound: u64,
    told_at: Instant,
    /// How long the last design took to verify, and the last report to hand over.
    verifying: Duration,
    telling: Duration,
}

impl<'a> Reports<'a> {
    pub fn new(on_improved: &'a mut dyn FnMut(&Outcome)) -> Self {
        Self {
            on_improved,
            least_value: u64::MAX,
            bound: 0,
            waiting: None,
            verdicts: Default::default(),
            design: None,
            told_bound: 0,
            told_at: Instant::now(),
            verifying: Duration::ZERO,
            telling: Duration::ZERO,
        }
    }

    /// How long a verified outcome takes to make, if one has been.
    pub fn duration(&self) -> Duration {
        self.verifying
    }

    /// Takes in an engine's progress. What is too soon to report waits for a later call.
    pub fn offer(&mut self, run: &Run, flows: Option<&Flows>, bound: u64, deadline: Deadline) {
        self.bound = self.bound.max(bound);
        if let Some(flows) = flows {
            let value = run.task.value(flows);
            if value < self.least_value {
                (self.least_value, self.waiting) = (value, Some(flows.clone()));
            }
        }
        if self.is_due(deadline) {
            self.report(run);
        }
    }

    /// The same, with the verdicts that stand beside the best flows and bound.
    pub fn offer_verdicts(
        &mut self,
        run: &Run,
        (best, bound): (&Flows, u64),
        verdicts: Vec<SpanVerdict>,
    ) {
        let are_news = self.verdicts.1 || verdicts != self.verdicts.0;
        self.verdicts = (verdicts, are_news);
        self.offer(run, Some(best), bound, run.task.deadline);
    }

    fn is_due(&self, deadline: Deadline) -> bool {
        // A proof comes only once, so it need not wait.
        let may_follow = |pause| self.bound == self.least_value || self.told_at.elapsed() >= pause;
        if self.waiting.is_some() {
            self.verifying <= SLOW
                || (may_follow(PAUSE * self.verifying) && deadline.left() >= self.verifying)
        } else {
            let pause = BOUND_PAUSE.max(PAUSE * self.telling);
            (self.bound > self.told_bound && may_follow(pause))
                || (self.verdicts.1 && self.told_at.elapsed() >= pause)
        }
    }

    fn report(&mut self, run: &Run) {
        if let Some(flows) = self.waiting.take() {
            let started = Instant::now();
            if let Ok(design) = run.design(&flows) {
                (self.design, self.verifying) = (Some(design), started.elapsed());
            }
        }
        let (started, design) = (Instant::now(), self.design.clone());
        if let Some(Ok(outcome)) = design.map(|design| run.judge(design, self.bound)) {
            (self.on_improved)(&Outcome {
                timed_out: true,
                // An engine says so only at its end.
                rests_on_highs: true,
                verdicts: self.verdicts.0.clone(),
                ..outcome
            });
        }
        (self.told_bound, self.told_at) = (self.bound, Instant::now());
        (self.telling, self.verdicts.1) = (started.elapsed(), false);
    }
}
