//! The fleet against a made-up Slurm with hangs, outages, requeues and short grants, on virtual
//! time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::slurm::fleet::{
    Action, Answer, CLOSING, Call, Fleet, Listed, Rules, SETTLE, Sign, State,
};

const HISTORIES: u64 = 10_000;
const NEEDED: Duration = Duration::from_secs(100);

/// What a job does once it runs.
#[derive(Clone, Copy, PartialEq)]
enum Nature {
    Sound,
    /// Its worker knows that it has too little time.
    Declines,
    /// It is ended in its first cell, and `squeue` may show why.
    CutShort {
        shown: bool,
    },
    NeverJoins,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Pending,
    Running { cells: usize },
    Requeuing,
    Ending,
}

struct Job {
    nature: Nature,
    stage: Stage,
    /// When it next does something.
    at: Duration,
    has_worked: bool,
}

/// A call that is out.
struct Flight {
    call: Call,
    began: Duration,
    /// `None` if it hangs.
    ends: Option<Duration>,
}

struct World {
    random: ChaCha8Rng,
    now: Duration,
    fleet: Fleet,
    most: usize,
    remaining: usize,
    jobs: BTreeMap<usize, Job>,
    /// The shares of calls that hang or fail, of jobs that are unsound, and of cells that end in a
    /// requeue.
    flaky: f64,
    unsound: f64,
    requeues: f64,
    outage: Range<Duration>,
    flight: Option<Flight>,
    /// When the job of an `sbatch` that was given up reaches the queue.
    late: Option<Duration>,
    interruption: Duration,
    closing: Option<Duration>,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    submitted: usize,
    /// Jobs whose id the fleet was not told.
    unannounced: usize,
    useful: usize,
    requeued: usize,
    aborted: usize,
    acknowledged: bool,
    failed: bool,
    last_cancel_failed: bool,
}

impl World {
    fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut pick = |shares: &[f64]| shares[random.random_range(0..shares.len())];
        let (flaky, requeues) = (pick(&[0.0, 0.05, 0.3]), pick(&[0.0, 0.2]));
        let unsound = pick(&[0.0, 0.0, 0.2, 0.9, 1.0]);
        let down = Duration::from_secs_f64(pick(&[0.0, 30.0, 960.0, 3600.0]));
        let uninterrupted = Duration::from_secs_f64(pick(&[0.0, 1e9, 1e9]));
        let (most, remaining) = (random.random_range(1..=8), random.random_range(1..=60));
        let rules = Rules {
            most,
            lanes: random.random_range(1..=4),
            needed: NEEDED,
        };
        let mut time = || Duration::from_millis(random.random_range(0..600_000));
        let (outage, interruption) = (time(), uninterrupted + time());
        Self {
            random,
            now: Duration::ZERO,
            fleet: Fleet::new(rules, remaining),
            most,
            remaining,
            jobs: BTreeMap::new(),
            flaky,
            unsound,
            requeues,
            outage: outage..outage + down,
            flight: None,
            late: None,
            interruption,
            closing: None,
            tally: Tally::default(),
        }
    }

    /// A time that is up to so many seconds ahead.
    fn within(&mut self, seconds: u64) -> Duration {
        self.now + Duration::from_millis(self.random.random_range(1..1000 * seconds))
    }

    /// Runs until the fleet closes, and says whether it warned of jobs that are left.
    fn run(&mut self) -> bool {
        for _ in 0..100_000 {
            while let Some(action) = self.fleet.poll(self.now) {
                if let Action::Closed(warning) = action {
                    assert!(self.flight.is_none());
                    assert!(self.now <= self.closing.unwrap() + CLOSING);
                    return warning.is_some();
                }
                self.perform(action);
            }
            let times = (self.jobs.values().map(|job| job.at))
                .chain(self.flight.as_ref().and_then(|flight| flight.ends))
                .chain(self.late)
                .chain(self.closing.is_none().then_some(self.interruption));
            self.now = times.fold(self.fleet.wake_at(), Duration::min);
            self.step();
            assert!(self.live() <= self.most, "too many jobs");
        }
        panic!("the history has no end");
    }

    fn live(&self) -> usize {
        let jobs = self.jobs.values();
        jobs.filter(|job| job.stage != Stage::Ending).count()
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::Call(call) => {
                assert!(self.flight.is_none(), "two calls at once");
                assert!(self.closing.is_none() || call == Call::Cancel);
                let ends = Some(self.within(2)).filter(|_| !self.random.random_bool(self.flaky));
                let began = self.now;
                self.flight = Some(Flight { call, began, ends });
            }
            Action::Abort => {
                let flight = self.flight.take().unwrap();
                assert!(self.now <= flight.began + flight.call.limit());
                self.tally.aborted += 1;
                self.give_up(flight.call);
            }
            Action::Warn(trouble) => {
                let job = trouble
                    .job
                    .and_then(|id| self.jobs.get(&id.parse().unwrap()));
                assert!(
                    job.is_none_or(|job| job.stage == Stage::Ending),
                    "a job that is still there was taken for ended"
                );
            }
            Action::Fail(trouble) => {
                let is_grounded = match trouble.job {
                    Some(_) => self.unsound > 0.0,
                    None => !self.tally.acknowledged || self.live() == 0 && self.flaky > 0.0,
                };
                assert!(is_grounded, "{}", trouble.text);
                self.tally.failed = true;
                self.closing.get_or_insert(self.now);
            }
            _ => {}
        }
    }

    /// A call has come to nothing, as far as its caller can tell.
    fn give_up(&mut self, call: Call) {
        self.tally.last_cancel_failed = call == Call::Cancel;
        if call == Call::Submit && self.random.random_bool(0.5) {
            self.late = Some(self.within(SETTLE.as_secs()));
        }
    }

    fn step(&mut self) {
        let now = self.now;
        if self.late.take_if(|time| *time <= now).is_some() {
            self.tally.unannounced += 1;
            self.enqueue();
        }
        let due = self.jobs.iter().filter(|(_, job)| job.at <= now);
        for id in Vec::from_iter(due.map(|(&id, _)| id)) {
            self.advance(id);
        }
        let running = |job: &&Job| matches!(job.stage, Stage::Running { .. });
        let workers = self.jobs.values().filter(running).count();
        self.fleet.set_load(self.remaining, workers);
        if let Some(flight) = (self.flight).take_if(|flight| flight.ends == Some(now)) {
            let answer = self.serve(flight.call);
            self.fleet.answered(now, answer);
        } else if self.closing.is_none() && (self.remaining == 0 || now >= self.interruption) {
            self.closing = Some(now);
            self.fleet.close(now);
        }
    }

    fn enqueue(&mut self) -> usize {
        let unsound = [
            Nature::Declines,
            Nature::CutShort { shown: true },
            Nature::CutShort { shown: false },
            Nature::NeverJoins,
        ];
        let job = Job {
            nature: match self.random.random_bool(self.unsound) {
                true => unsound[self.random.random_range(0..unsound.len())],
                false => Nature::Sound,
            },
            stage: Stage::Pending,
            at: self.within(60),
            has_worked: false,
        };
        self.tally.submitted += 1;
        self.jobs.insert(self.tally.submitted, job);
        self.tally.submitted
    }

    fn serve(&mut self, call: Call) -> Answer {
        if self.outage.contains(&self.now) || self.random.random_bool(self.flaky) {
            self.give_up(call);
            return Answer::Failed("Socket timed out".into());
        }
        match call {
            Call::Submit => {
                self.tally.acknowledged = true;
                Answer::Submitted(self.enqueue().to_string())
            }
            Call::Cancel => {
                self.tally.last_cancel_failed = false;
                self.jobs.clear();
                Answer::Cancelled
            }
            Call::List => {
                let line = |(id, job): (&usize, &Job)| Listed {
                    id: id.to_string(),
                    state: match job.stage {
                        Stage::Pending => State::Pending("Priority".into()),
                        Stage::Running { .. } => State::Started,
                        Stage::Requeuing | Stage::Ending => State::Ending,
                    },
                    granted: (job.nature == Nature::CutShort { shown: true }).then_some(NEEDED / 2),
                };
                Answer::Listed(self.jobs.iter().map(line).collect())
            }
        }
    }

    fn advance(&mut self, id: usize) {
        let Some(mut job) = self.jobs.remove(&id) else {
            return;
        };
        let (signs, stage, seconds): (&[Sign], _, _) = match (job.stage, job.nature) {
            (Stage::Ending, _) => return,
            (Stage::Pending, _) if self.outage.contains(&self.now) => (&[], Stage::Pending, 600),
            (Stage::Requeuing, _) => (&[], Stage::Pending, 120),
            (Stage::Pending, Nature::NeverJoins) => (&[], Stage::Ending, 2),
            (Stage::Pending, Nature::Declines) => (
                &[Sign::Joined, Sign::Declined, Sign::Left],
                Stage::Ending,
                2,
            ),
            (Stage::Pending, _) => {
                let cells = self.random.random_range(1..8);
                (&[Sign::Joined], Stage::Running { cells }, 100)
            }
            (Stage::Running { .. }, _) if self.random.random_bool(self.requeues) => {
                self.tally.requeued += 1;
                (&[Sign::Left], Stage::Requeuing, 60)
            }
            (Stage::Running { cells: cells @ 1.. }, Nature::Sound) => {
                self.remaining = self.remaining.saturating_sub(1);
                self.tally.useful += usize::from(!std::mem::replace(&mut job.has_worked, true));
                (&[Sign::Worked], Stage::Running { cells: cells - 1 }, 100)
            }
            // Now and then a job is stuck on a dead node.
            (Stage::Running { .. }, _) if self.random.random_bool(0.05) => {
                (&[Sign::Left], Stage::Ending, 10_000_000)
            }
            (Stage::Running { .. }, _) => (&[Sign::Left], Stage::Ending, 5),
        };
        for &sign in signs {
            self.fleet.heard(self.now, &id.to_string(), sign);
        }
        (job.stage, job.at) = (stage, self.within(seconds));
        self.jobs.insert(id, job);
    }
}

#[test]
fn no_history_leaves_a_job_behind_or_submits_without_end() {
    let (mut finished, mut failed, mut warnings, mut requeued, mut aborted) = (0, 0, 0, 0, 0);
    for seed in 0..HISTORIES {
        let mut world = World::new(seed);
        let run = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| world.run()));
        let warned = run.unwrap_or_else(|_| panic!("seed {seed}"));
        let tally = &world.tally;
        // A job stays only if Slurm did not take the last cancellation, and then the user is told.
        let is_clean = world.live() == 0 && world.late.is_none();
        assert!(is_clean || warned, "seed {seed}");
        assert!(!warned || tally.last_cancel_failed, "seed {seed}");
        assert!(world.now < Duration::from_hours(48), "seed {seed}");

        // Each useful job renews the fleet's patience, as it begins and as it ends.
        let patience = 11 * world.most.max(3);
        let bound = (2 * tally.useful + 1) * patience + tally.unannounced;
        assert!(tally.submitted <= bound, "seed {seed}");
        if world.unsound == 0.0 {
            assert!(tally.submitted <= tally.useful + world.most, "seed {seed}");
        }
        finished += u64::from(world.remaining == 0);
        failed += u64::from(tally.failed);
        warnings += u64::from(warned);
        requeued += u64::from(tally.requeued > 0);
        aborted += u64::from(tally.aborted > 0);
    }
    let counts = [finished, failed, warnings, requeued, aborted];
    assert!(counts.iter().all(|&n| n > HISTORIES / 50), "{counts:?}");
}
