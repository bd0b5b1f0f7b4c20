//! Telling a solver that hangs from one that is still finishing.
//!
//! A solver makes its network before its time limit begins, and builds, verifies, encodes and sends
//! a design however late that is. This work grows with the network, and takes longer on a busy core.

use std::time::Duration;

use crate::family::{stat, threads};

/// What any solver has past its time limit, besides a quarter of that.
const LEAST: Duration = Duration::from_secs(5);

/// What it has for each pair of nodes, since a design may have a route for each.
const PER_PAIR: Duration = Duration::from_micros(400);

/// The most demands that a network can have.
const MAX_PAIRS: usize = 4_000_000;

/// What is left of the time that a solver has past its limit.
pub(super) struct Overrun {
    left: Duration,
    /// The CPU time that it had used at the last look.
    used: Option<Duration>,
}

/// What a process is doing.
#[derive(Clone, Copy)]
pub(super) struct Activity {
    /// The CPU time of all its threads.
    used: Duration,
    /// Whether one of them is running, or waits for a core.
    is_ready: bool,
}

impl Overrun {
    pub(super) fn new(time_limit: Duration, nodes: usize) -> Self {
        let pairs = (nodes.saturating_mul(nodes) / 2).min(MAX_PAIRS) as u32;
        Self {
            left: time_limit / 4 + LEAST + PER_PAIR * pairs,
            used: None,
        }
    }

    /// Counts time that has passed, less the wait for a core, and says whether any is left.
    pub(super) fn outlasts(&mut self, passed: Duration, activity: Option<Activity>) -> bool {
        let before = std::mem::replace(&mut self.used, activity.map(|now| now.used));
        let counted = match activity.zip(before) {
            Some((now, before)) if now.is_ready => passed.min(now.used.saturating_sub(before)),
            _ => passed,
        };
        self.left = self.left.saturating_sub(counted);
        !self.left.is_zero()
    }
}

impl Activity {
    /// That of a process, where the system says.
    pub(super) fn of(pid: u32) -> Option<Self> {
        let ticks = stat(pid).map(|own| own.utime + own.stime)?;
        let tick = Duration::from_secs(1) / rustix::param::clock_ticks_per_second().max(1) as u32;
        Some(Self {
            used: tick * u32::try_from(ticks).ok()?,
            is_ready: threads(pid).any(|thread| thread.state == 'R'),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds past a limit of 20 that a solver lasts, if it gets this many percent of a core.
    fn lasts(nodes: usize, percent: u64, is_ready: bool) -> Option<u64> {
        let mut overrun = Overrun::new(Duration::from_secs(20), nodes);
        (1..10_000).find(|second| {
            let used = Duration::from_millis(10 * percent * second);
            !overrun.outlasts(Duration::from_secs(1), Some(Activity { used, is_ready }))
        })
    }

    #[test]
    fn a_large_network_has_time_to_finish() {
        assert_eq!(lasts(0, 100, true), Some(10));
        assert_eq!(lasts(900, 100, true), Some(10 + 162));
    }

    #[test]
    fn waiting_for_a_core_is_no_hang_but_sleeping_and_spinning_are() {
        assert_eq!(lasts(0, 2, true), Some(1 + 9 * 50));
        assert_eq!(lasts(0, 0, false), Some(10));
        assert_eq!(lasts(0, 800, true), Some(10));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_process_that_works_is_ready_and_uses_time() {
        let look = || Activity::of(std::process::id()).unwrap();
        let before = look().used;
        let later = (0..10_000_000)
            .map(|_| look())
            .find(|now| now.used > before);
        assert!(later.is_some_and(|now| now.is_ready));
    }
}
