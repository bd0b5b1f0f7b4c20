//! A clock that stands still while the process is suspended.
//!
//! The system's clocks run on through SIGSTOP and a frozen cgroup, and its count of CPU time grows
//! with the number of threads. So a thread reads the system's clock at short intervals, and a long
//! gap between two readings is time in which the process did not run.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often the system's clock is read, in nanoseconds. A suspension costs this much.
const TICK: u64 = 50_000_000;

/// A gap between readings of more nanoseconds than this is a suspension, and not a busy machine.
const GAP: u64 = 400_000_000;

static READINGS: Readings = Readings::new();

/// When the readings began, and whether a thread takes them.
static START: LazyLock<(Instant, bool)> = LazyLock::new(|| {
    let ticker = std::thread::Builder::new().name("clock".into()).spawn(|| {
        loop {
            std::thread::sleep(Duration::from_nanos(TICK));
            now();
        }
    });
    (Instant::now(), ticker.is_ok())
});

/// Measures time, leaving out that in which the process was suspended.
#[derive(Debug, Clone, Copy)]
pub struct Stopwatch(Duration);

impl Stopwatch {
    /// One that starts now.
    pub fn start() -> Self {
        Self(now())
    }

    /// The time that the process has run since the start.
    pub fn elapsed(self) -> Duration {
        now().saturating_sub(self.0)
    }
}

/// The time that the process has run since the clock was first read.
pub(crate) fn now() -> Duration {
    let (start, ticks) = *START;
    if !ticks {
        return start.elapsed();
    }
    Duration::from_nanos(READINGS.running(|| start.elapsed().as_nanos() as u64))
}

/// The length of all suspensions so far.
pub(crate) fn suspended() -> Duration {
    now();
    Duration::from_nanos(READINGS.suspended.load(SeqCst))
}

/// What the readings of the system's clock have shown, in nanoseconds.
struct Readings {
    last: AtomicU64,
    suspended: AtomicU64,
    /// Held to change the other two.
    turn: Mutex<()>,
}

impl Readings {
    const fn new() -> Self {
        Self {
            last: AtomicU64::new(0),
            suspended: AtomicU64::new(0),
            turn: Mutex::new(()),
        }
    }

    /// Any thread may be the first to wake from a suspension, so each looks for the gap itself.
    fn running(&self, system: impl Fn() -> u64) -> u64 {
        // In this order, a reading that is close to `last` has no suspension left to count.
        let (last, suspended) = (self.last.load(SeqCst), self.suspended.load(SeqCst));
        let time = system();
        if time.saturating_sub(last) < TICK {
            return time.saturating_sub(suspended);
        }
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let time = system();
        let gap = time.saturating_sub(self.last.load(SeqCst));
        if gap > GAP {
            self.suspended.fetch_add(gap - TICK, SeqCst);
        }
        self.last.store(time, SeqCst);
        time.saturating_sub(self.suspended.load(SeqCst))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_gaps_are_left_out_and_each_only_once() {
        let readings = Readings::new();
        let at = |time: u64| readings.running(|| time);
        assert_eq!([1, TICK, TICK + GAP].map(at), [1, TICK, TICK + GAP]);
        let (woken, ran) = (1000 * GAP, 2 * TICK + GAP);
        assert_eq!(
            [woken, woken + 1, woken + TICK].map(at),
            [ran, ran + 1, ran + TICK]
        );
        assert_eq!(at(2 * woken), ran + 2 * TICK);
    }
}
