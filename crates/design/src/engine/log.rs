//! What a solve has found so far, and what each of its parts cost. It goes out as `tracing` events
//! and as the outcome's trace. Nothing here steers the search.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tracing::{debug, info};

use crate::clock::Stopwatch;
use crate::solution::trace::{self, TracePoint};

/// A proof raises its bound in countless small steps. One is reported when they have closed this
/// share of the gap.
const NOTABLE_RISE: f64 = 0.02;

/// The name of a part of the solver, as the log shows it.
pub(crate) type Part = &'static str;

pub(crate) struct Log {
    started: Stopwatch,
    /// The purpose of a solve whose figures are not those of the user's problem.
    aside: Option<Part>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The best design's value, and the spans that it eliminates.
    design: Option<(u64, usize)>,
    bound: u64,
    reported_bound: u64,
    trace: Vec<TracePoint>,
    tallies: Vec<(Part, Tally)>,
}

/// What one part cost and found.
#[derive(Default)]
struct Tally {
    steps: u64,
    time: Duration,
    work: u64,
    designs: u64,
    saved: u64,
    raised: u64,
}

impl State {
    fn tally(&mut self, part: Part) -> &mut Tally {
        let known = self.tallies.iter().position(|(name, _)| *name == part);
        let position = known.unwrap_or_else(|| {
            self.tallies.push((part, Tally::default()));
            self.tallies.len() - 1
        });
        &mut self.tallies[position].1
    }
}

impl Log {
    pub fn new() -> Self {
        Self {
            started: Stopwatch::start(),
            aside: None,
            state: Mutex::default(),
        }
    }

    /// Runs a solve of another problem as one step of `part`. Its own log speaks at debug level.
    pub fn aside<T>(&self, part: Part, solve: impl FnOnce(&Self) -> T) -> T {
        let log = Self {
            started: self.started,
            aside: Some(part),
            state: Mutex::default(),
        };
        self.timed(part, || solve(&log))
    }

    /// Runs one step of a part that does not count its work.
    pub fn timed<T>(&self, part: Part, step: impl FnOnce() -> T) -> T {
        let started = Stopwatch::start();
        let result = step();
        self.spent(part, started.elapsed(), 0);
        result
    }

    /// Notes one step of `part`.
    pub fn spent(&self, part: Part, time: Duration, work: u64) {
        let mut state = self.state();
        let tally = state.tally(part);
        tally.steps += 1;
        tally.time += time;
        tally.work += work;
    }

    /// Notes a design, unless one as good is known.
    pub fn design(&self, part: Part, value: u64, eliminated: usize) {
        let mut state = self.state();
        let before = state.design.map(|(best, _)| best);
        if before.is_none_or(|best| value < best) {
            state.design = Some((value, eliminated));
            let tally = state.tally(part);
            tally.designs += 1;
            tally.saved += before.map_or(0, |best| best - value);
            self.report(&mut state, part, "better design");
        }
    }

    /// Notes a bound, unless one as good is known.
    pub fn bound(&self, part: Part, bound: u64) {
        let mut state = self.state();
        if bound > state.bound {
            state.tally(part).raised += bound - state.bound;
            state.bound = bound;
            let value = state.design.map_or(bound, |(value, _)| value);
            let gap = value.saturating_sub(state.reported_bound);
            if (bound - state.reported_bound) as f64 >= NOTABLE_RISE * gap as f64 {
                self.report(&mut state, part, "better bound");
            }
        }
    }

    /// Reports what each part cost and found, and returns the trace with the result as its end.
    pub fn finish(&self, cost: u64, lower_bound: u64, spans_eliminated: usize) -> Vec<TracePoint> {
        let mut state = self.state();
        info!(
            "{:<16} {:>8} {:>9} {:>9} {:>8} {:>12} {:>12}",
            "part", "seconds", "steps", "work/1e9", "designs", "cost saved", "bound raised"
        );
        for (part, tally) in &state.tallies {
            info!(
                "{part:<16} {:>8.3} {:>9} {:>9.3} {:>8} {:>12} {:>12}",
                tally.time.as_secs_f64(),
                tally.steps,
                tally.work as f64 / 1e9,
                tally.designs,
                tally.saved,
                tally.raised
            );
        }
        let end = TracePoint {
            seconds: self.started.elapsed().as_secs_f64(),
            cost,
            lower_bound,
            spans_eliminated,
        };
        trace::extend(&mut state.trace, end);
        std::mem::take(&mut state.trace)
    }

    fn report(&self, state: &mut State, part: Part, what: &str) {
        let Some((cost, eliminated)) = state.design else {
            return;
        };
        let (bound, elapsed) = (state.bound, self.started.elapsed());
        let seconds = elapsed.as_millis() as f64 / 1000.0;
        state.reported_bound = bound;
        if let Some(solve) = self.aside {
            debug!(solve, seconds, cost, bound, eliminated, part, "{what}");
        } else {
            info!(seconds, cost, bound, eliminated, part, "{what}");
            let point = TracePoint {
                seconds: elapsed.as_secs_f64(),
                cost,
                lower_bound: bound,
                spans_eliminated: eliminated,
            };
            trace::extend(&mut state.trace, point);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
