//! A clock that stands still while the process is suspended.
//!
//! The system's clocks run on through SIGSTOP and a frozen cgroup, and its count of CPU time grows
//! with the number of threads. So a thread reads the system's clock at short intervals. A long gap
//! between two readings is a suspension, except for the time in which that thread waited for a core.

use std::fs::File;
use std::io::{Read, Seek};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How often the system's clock is read, in nanoseconds. A suspension costs this much.
const TICK: u64 = 50_000_000;

/// The most nanoseconds between readings that need no explanation.
const GAP: u64 = 400_000_000;

/// How often a thread looks whether a late reading has come.
const POLL: Duration = Duration::from_millis(2);

static READINGS: Readings = Readings::new();

/// When the readings began, and whether a thread takes them.
static START: LazyLock<(Instant, bool)> = LazyLock::new(|| {
    let start = Instant::now();
    let ticker = std::thread::Builder::new().name("clock".into());
    (start, ticker.spawn(move || tick(start)).is_ok())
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

/// Takes the readings, for as long as the process lives.
fn tick(start: Instant) {
    let figures = File::open("/proc/thread-self/schedstat").ok();
    let waited_for_core = || wait_in(figures.as_ref()?);
    let mut waited_before = 0;
    loop {
        sleep(Duration::from_nanos(TICK));
        // A wait between the two looks would be in only one of the figures.
        let (time, waited) = loop {
            let (waited, time) = (waited_for_core(), start.elapsed());
            if waited_for_core() == waited {
                break (time, waited.unwrap_or(waited_before));
            }
        };
        READINGS.take(time.as_nanos() as u64, waited.saturating_sub(waited_before));
        waited_before = waited;
    }
}

/// The nanoseconds in which a thread has been ready to run and has had no core, from Linux's file of
/// its figures. A thread that is stopped or frozen is not ready.
fn wait_in(mut figures: &File) -> Option<u64> {
    let mut line = [0; 64];
    let length = figures
        .rewind()
        .and_then(|()| figures.read(&mut line))
        .ok()?;
    let line = str::from_utf8(&line[..length]).ok()?;
    line.split(' ').nth(1)?.parse().ok()
}

/// What the readings of the system's clock have shown, in nanoseconds. One thread takes them.
struct Readings {
    last: AtomicU64,
    suspended: AtomicU64,
    /// The running time at the last reading.
    ran: AtomicU64,
}

impl Readings {
    const fn new() -> Self {
        Self {
            last: AtomicU64::new(0),
            suspended: AtomicU64::new(0),
            ran: AtomicU64::new(0),
        }
    }

    /// Notes the system's time, and how much of that since the last went on waiting for a core.
    fn take(&self, time: u64, waited: u64) {
        let gap = time.saturating_sub(self.last.load(SeqCst));
        let unexplained = gap.saturating_sub(waited);
        if unexplained > GAP {
            self.suspended.fetch_add(unexplained - TICK, SeqCst);
        }
        let ran = time.saturating_sub(self.suspended.load(SeqCst));
        self.ran.store(ran, SeqCst);
        self.last.store(time, SeqCst);
    }

    /// Any thread may be the first to wake from a long gap. It waits for the reading that says what
    /// the gap was.
    fn running(&self, system: impl Fn() -> u64) -> u64 {
        // In this order, a time that is close to `last` has no suspension left to count.
        let (last, suspended) = (self.last.load(SeqCst), self.suspended.load(SeqCst));
        let time = system();
        if time.saturating_sub(last) <= GAP {
            return time.saturating_sub(suspended);
        }
        while time.saturating_sub(self.last.load(SeqCst)) > GAP {
            sleep(POLL);
        }
        self.ran.load(SeqCst)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: u64 = 1_000_000_000;

    #[test]
    fn only_long_gaps_are_left_out_and_each_only_once() {
        let readings = Readings::new();
        let at = |time: u64| readings.running(|| time);
        readings.take(GAP, 0);
        assert_eq!([GAP, 2 * GAP].map(at), [GAP, 2 * GAP]);
        let (woken, ran) = (1000 * GAP, GAP + TICK);
        readings.take(woken, 0);
        assert_eq!([woken, woken + 1].map(at), [ran, ran + 1]);
        readings.take(woken + TICK, 0);
        assert_eq!(at(woken + TICK), ran + TICK);
    }

    #[test]
    fn waiting_for_a_core_counts_even_beside_a_suspension() {
        let readings = Readings::new();
        readings.take(7 * SECOND, 7 * SECOND - TICK);
        assert_eq!(readings.running(|| 7 * SECOND), 7 * SECOND);
        readings.take(60 * SECOND, 2 * SECOND);
        assert_eq!(readings.running(|| 60 * SECOND), 9 * SECOND + TICK);
    }

    #[test]
    fn the_wait_is_read_anew_each_time_from_between_the_cpu_time_and_the_turns() {
        let path = std::env::temp_dir().join(format!("spansweep-clock-{}", std::process::id()));
        std::fs::write(&path, "").unwrap();
        let figures = File::open(&path).unwrap();
        let waits = ["304005 15711192 20\n", "1187840 181577891 77\n", ""].map(|line| {
            std::fs::write(&path, line).unwrap();
            wait_in(&figures)
        });
        std::fs::remove_file(path).unwrap();
        assert_eq!(waits, [Some(15_711_192), Some(181_577_891), None]);
    }

    #[test]
    fn a_thread_that_wakes_first_is_not_shown_the_suspension() {
        let readings = Readings::new();
        let (woken, looked) = std::sync::mpsc::channel();
        let system = || woken.send(()).map_or(0, |()| 60 * SECOND);
        let seen = std::thread::scope(|scope| {
            let early = scope.spawn(|| readings.running(system));
            looked.recv().unwrap();
            readings.take(61 * SECOND, SECOND);
            early.join().unwrap()
        });
        assert_eq!(seen, SECOND + TICK);
    }
}
