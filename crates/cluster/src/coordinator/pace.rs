//! The recent rate of results.

use std::collections::VecDeque;
use std::time::Duration;

/// The rate is taken over the shortest span that has this much time and this many results.
const WINDOW: (Duration, usize) = (Duration::from_secs(120), 200);

/// How fast a campaign goes.
#[derive(Default)]
pub(super) struct Pace {
    /// How many cells were done at earlier times, the oldest first.
    samples: VecDeque<(Duration, usize)>,
}

impl Pace {
    /// Forgets the rate so far.
    pub(super) fn restart(&mut self) {
        self.samples.clear();
    }

    /// Notes how many cells are done, and gives the cells in a second once that has risen.
    pub(super) fn sample(&mut self, now: Duration, done: usize) -> Option<f64> {
        if self.samples.back().is_none_or(|last| last.1 != done) {
            self.samples.push_back((now, done));
        }
        while let Some(&(then, before)) = self.samples.get(1)
            && now - then >= WINDOW.0
            && done - before >= WINDOW.1
        {
            self.samples.pop_front();
        }
        let &(then, before) = self.samples.front()?;
        let seconds = (now - then).as_secs_f64();
        (done > before && seconds > 0.0).then(|| (done - before) as f64 / seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_forgets_an_earlier_pace() {
        let mut pace = Pace::default();
        assert_eq!(pace.sample(Duration::ZERO, 0), None);
        let (mut rate, mut done) = (None, 0);
        for second in 1..=600 {
            done += if second > 300 { 10 } else { 1 };
            rate = pace.sample(Duration::from_secs(second), done);
        }
        assert_eq!(rate, Some(10.0));
    }
}
