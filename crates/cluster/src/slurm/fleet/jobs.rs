//! The jobs in the queue, what each has done, and whether more are worth submitting.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Rules, TRIES, Trouble};

/// How long a job that is ending keeps its place. It may be on its way back into the queue, or
/// stuck on a dead node.
const ENDING_WAIT: Duration = Duration::from_secs(300);

/// How long a new job keeps its place before `squeue` has shown it. Some sites answer from a cache.
const LISTING_WAIT: Duration = Duration::from_secs(120);

/// How many times every job may end before its first result, as by preemption.
const ROUNDS: usize = 5;

/// The longest pause before jobs that came to nothing are replaced.
const LONGEST_HOLD: Duration = Duration::from_secs(300);

/// A line of `squeue`.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::slurm) struct Listed {
    pub id: String,
    pub state: State,
    /// Its time limit, if it has one.
    pub granted: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::slurm) enum State {
    /// Waiting, for this reason.
    Pending(String),
    /// Running or suspended.
    Started,
    /// Ending, or being requeued. Slurm shows both alike.
    Ending,
}

/// What the coordinator has seen of a job's worker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sign {
    Joined,
    /// It ended an attempt at a cell.
    Worked,
    /// It gave a cell back untouched, for lack of time.
    Declined,
    SetAside,
    Left,
}

/// What a job has shown of itself. A later one outweighs an earlier.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    #[default]
    Unheard,
    Joined,
    TooShort,
    Worked,
    SetAside,
}

#[derive(Default)]
struct Job {
    /// Whether Slurm has it under the campaign's name. A worker may come before that is known.
    queued: bool,
    /// It was there before this run, and may have served an earlier one.
    adopted: bool,
    /// Until when a listing without it does not mean that it has ended. It is zero once the job has
    /// been listed, or its worker has left.
    awaited_until: Option<Duration>,
    merit: Merit,
}

pub(super) struct Jobs {
    rules: Rules,
    known: BTreeMap<String, Job>,
    /// Since when each job that is ending has been so.
    ending: BTreeMap<String, Duration>,
    has_listed: bool,
    any_taken: bool,
    /// The jobs in a row that ended with no result, and those of them that could not have had one.
    fruitless: usize,
    unfit: usize,
    /// The last of them, and what it had shown.
    last: (String, Merit),
    held_until: Duration,
}

impl Jobs {
    pub(super) fn new(rules: Rules) -> Self {
        Self {
            rules,
            known: BTreeMap::new(),
            ending: BTreeMap::new(),
            has_listed: false,
            any_taken: false,
            fruitless: 0,
            unfit: 0,
            last: Default::default(),
            held_until: Duration::ZERO,
        }
    }

    /// Whether Slurm is known to have taken a job.
    pub(super) fn any_taken(&self) -> bool {
        self.any_taken
    }

    pub(super) fn is_empty(&self) -> bool {
        self.queued().next().is_none()
    }

    fn queued(&self) -> impl Iterator<Item = &Job> {
        // Until Slurm has answered, a worker's job is taken to be the campaign's.
        (self.known.values()).filter(|job| job.queued || !self.has_listed)
    }

    /// How many jobs count towards the most.
    pub(super) fn places(&self) -> usize {
        self.queued().count()
    }

    pub(super) fn submitted(&mut self, now: Duration, id: &str) {
        self.any_taken = true;
        let job = self.known.entry(id.to_owned()).or_default();
        job.queued = true;
        job.awaited_until.get_or_insert(now + LISTING_WAIT);
    }

    pub(super) fn heard(&mut self, id: &str, sign: Sign) {
        let merit = match sign {
            Sign::Joined => Merit::Joined,
            Sign::Worked => Merit::Worked,
            Sign::Declined => Merit::TooShort,
            Sign::SetAside => Merit::SetAside,
            Sign::Left => {
                if let Some(job) = self.known.get_mut(id) {
                    job.awaited_until = Some(Duration::ZERO);
                }
                return;
            }
        };
        self.any_taken |= !self.has_listed;
        if sign == Sign::Joined {
            self.ending.remove(id);
        }
        let job = self.known.entry(id.to_owned()).or_default();
        let is_first_result = job.queued && merit == Merit::Worked && job.merit < merit;
        job.merit = job.merit.max(merit);
        if is_first_result {
            self.forgive();
        }
    }

    /// Takes in a listing, and returns what is wrong with the jobs that have left it.
    pub(super) fn listed(&mut self, now: Duration, listed: &[Listed]) -> Vec<Trouble> {
        let mut before = std::mem::take(&mut self.known);
        let mut ending = std::mem::take(&mut self.ending);
        for line in listed {
            if line.state == State::Ending {
                let since = ending.remove(&line.id).unwrap_or(now);
                self.ending.entry(line.id.clone()).or_insert(since);
                if now >= since + ENDING_WAIT {
                    continue;
                }
            }
            let mut job = before.remove(&line.id).unwrap_or_default();
            (job.queued, self.any_taken) = (true, true);
            job.awaited_until = Some(Duration::ZERO);
            job.adopted |= !self.has_listed;
            if line.granted.is_some_and(|time| time < self.rules.needed) {
                job.merit = job.merit.max(Merit::TooShort);
            }
            self.known.entry(line.id.clone()).or_insert(job);
        }
        self.has_listed = true;

        let is_awaited = |_: &String, job: &mut Job| Some(now) < job.awaited_until;
        self.known.extend(before.extract_if(.., is_awaited));
        before.retain(|_, job| job.queued && !(job.adopted && job.merit <= Merit::Joined));
        let (useful, mut troubles) = (
            before.values().any(|job| job.merit == Merit::Worked),
            vec![],
        );
        for (id, job) in before {
            if job.merit != Merit::Worked {
                self.fruitless += 1;
                self.unfit += usize::from(job.merit != Merit::Joined);
                self.last = (id, job.merit);
                let rounds = (self.fruitless / self.rules.most.max(1)).min(10);
                self.held_until = now + Duration::from_secs(1 << rounds).min(LONGEST_HOLD);
                troubles.push(self.trouble(format!("Slurm job {}", self.last.0)));
            }
        }
        if useful {
            self.forgive();
        }
        troubles
    }

    fn forgive(&mut self) {
        (self.fruitless, self.unfit, self.held_until) = (0, 0, Duration::ZERO);
    }

    /// When a job may next be submitted, unless too many have come to nothing.
    pub(super) fn next_submission(&self) -> Option<Duration> {
        // While some workers are at work, a few bad nodes are no reason to stop.
        let is_spent = match self.any_at_work() {
            true => self.fruitless >= 2 * self.patience(),
            false => self.fruitless >= self.patience() || self.unfit >= TRIES,
        };
        (!is_spent).then_some(self.held_until)
    }

    fn patience(&self) -> usize {
        ROUNDS.saturating_mul(self.rules.most.clamp(TRIES, u32::MAX as usize))
    }

    fn any_at_work(&self) -> bool {
        (self.queued()).any(|job| matches!(job.merit, Merit::Joined | Merit::Worked))
    }

    /// Why the run must stop, if no job is at work and no more will be submitted.
    pub(super) fn verdict(&self) -> Option<Trouble> {
        (self.next_submission().is_none() && !self.any_at_work()).then(|| {
            let count = if self.unfit >= TRIES {
                TRIES
            } else {
                self.fruitless
            };
            let id = &self.last.0;
            self.trouble(format!(
                "{count} Slurm jobs in a row came to nothing. The last, {id},"
            ))
        })
    }

    /// What became of the last job that came to nothing.
    fn trouble(&self, subject: String) -> Trouble {
        let fate = match self.last.1 {
            Merit::TooShort => format!(
                "was granted less than the {} s that a cell needs. Look for --time-min or a limit \
                 of the partition, or lower the sweep's time limit.",
                self.rules.needed.as_secs()
            ),
            Merit::Joined => "ended before it had finished a cell.".into(),
            _ => "ended without doing any work.".into(),
        };
        Trouble {
            text: format!("{subject} {fate}"),
            job: Some(self.last.0.clone()),
        }
    }
}
