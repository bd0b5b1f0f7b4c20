//! Telling the caller of better designs, without letting that eat the time limit.

use std::time::{Duration, Instant};

use crate::Outcome;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::solver::run::Run;

/// A report lists and verifies every flow. That is too quick to matter below this time, and takes
/// up to a second at the largest sizes.
const SLOW: Duration = Duration::from_millis(20);
/// Slow reports are kept this many times their duration apart.
const PAUSE: u32 = 8;

pub(crate) struct Reports<'a> {
    on_improved: &'a mut dyn FnMut(&Outcome),
    least_value: u64,
    /// When the last report ended, and how long it took to make.
    last: (Instant, Duration),
}

impl<'a> Reports<'a> {
    pub fn new(on_improved: &'a mut dyn FnMut(&Outcome)) -> Self {
        Self {
            on_improved,
            least_value: u64::MAX,
            last: (Instant::now(), Duration::ZERO),
        }
    }

    /// How long a verified outcome takes to make, if one has been.
    pub fn duration(&self) -> Duration {
        self.last.1
    }

    /// Reports flows that are better than the last, if there is time before `deadline`.
    pub fn offer(&mut self, run: &Run, flows: &Flows, bound: u64, deadline: Deadline) {
        let (ended, duration) = self.last;
        if duration > SLOW && (ended.elapsed() < PAUSE * duration || deadline.left() < duration) {
            return;
        }
        let (started, value) = (Instant::now(), run.task.value(flows));
        if value < self.least_value
            && let Ok(outcome) = run.outcome(flows, bound)
        {
            let duration = started.elapsed();
            (self.on_improved)(&Outcome {
                timed_out: true,
                // An engine says so only at its end.
                rests_on_highs: true,
                ..outcome
            });
            (self.least_value, self.last) = (value, (Instant::now(), duration));
        }
    }
}
