//! The recent rate of results, and the time left at that rate.
//!
//! Long cells go out first, so the time left goes by each cell's expected effort. Only the ratios
//! of the efforts matter.

use std::collections::VecDeque;
use std::time::Duration;

/// The rate is taken over the shortest span that has this much time and this many results.
const WINDOW: (Duration, usize) = (Duration::from_secs(120), 200);

/// How fast a campaign goes.
pub(super) struct Pace {
    /// The effort of all the cells that this run has to solve.
    effort: f64,
    finished: Finished,
    /// What was finished at earlier times, the oldest first.
    samples: VecDeque<(Duration, Finished)>,
}

#[derive(Clone, Copy, Default)]
struct Finished {
    cells: usize,
    effort: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimate {
    pub cells_per_second: f64,
    pub seconds_left: f64,
}

impl Pace {
    pub(super) fn new(effort: f64) -> Self {
        Self {
            effort,
            finished: Finished::default(),
            samples: VecDeque::new(),
        }
    }

    /// Counts a finished cell.
    pub(super) fn finish(&mut self, effort: f64) {
        self.finished.cells += 1;
        self.finished.effort += effort;
    }

    /// Forgets the rate so far.
    pub(super) fn restart(&mut self) {
        self.samples.clear();
    }

    /// Notes the time, and gives an estimate once a cell has finished since the first note.
    pub(super) fn sample(&mut self, now: Duration) -> Option<Estimate> {
        let Finished { cells, effort } = self.finished;
        if self.samples.back().is_none_or(|last| last.1.cells != cells) {
            self.samples.push_back((now, self.finished));
        }
        while let Some(&(then, before)) = self.samples.get(1)
            && now - then >= WINDOW.0
            && cells - before.cells >= WINDOW.1
        {
            self.samples.pop_front();
        }
        let &(then, before) = self.samples.front()?;
        let seconds = (now - then).as_secs_f64();
        (effort > before.effort && seconds > 0.0).then(|| Estimate {
            cells_per_second: (cells - before.cells) as f64 / seconds,
            seconds_left: seconds * (self.effort - effort).max(0.0) / (effort - before.effort),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_forgets_an_earlier_pace() {
        let mut pace = Pace::new(4000.0);
        assert_eq!(pace.sample(Duration::ZERO), None);
        let mut estimate = None;
        for second in 1..=600 {
            (0..if second > 300 { 10 } else { 1 }).for_each(|_| pace.finish(1.0));
            estimate = pace.sample(Duration::from_secs(second));
        }
        let expected = Estimate {
            cells_per_second: 10.0,
            seconds_left: 70.0,
        };
        assert_eq!(estimate, Some(expected));
    }

    #[test]
    fn a_long_first_cell_does_not_stand_for_the_short_ones() {
        let mut pace = Pace::new(20.0 + 100.0 * 0.25);
        pace.sample(Duration::ZERO);
        pace.finish(20.0);
        let estimate = pace.sample(Duration::from_secs(40)).unwrap();
        assert_eq!(estimate.seconds_left, 50.0);
    }
}
