//! Keeping workers submitted while work remains: a state machine with no I/O and no clock.
//!
//! Events go in through the methods, and [`Fleet::poll`] gives the actions that follow. One call to
//! Slurm is out at a time. Slurm's queue is the only record of the jobs: they carry the campaign's
//! name, so a restarted coordinator finds those of the last run, and a listing finds a job whose
//! `sbatch` failed or hung after all.

mod jobs;
mod reasons;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use crate::progress::PendingJobs;
use jobs::Jobs;
pub(crate) use jobs::Sign;
pub(super) use jobs::{Listed, State};

/// The shortest and the longest pause between looks at the queue.
const PAUSES: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(60));

/// How many failures in a row stop a run whose jobs Slurm has never taken.
const TRIES: usize = 3;

/// How long Slurm may refuse jobs while it answers, none is queued and no worker is connected.
const REFUSAL_WAIT: Duration = Duration::from_secs(15 * 60);

/// The most submissions between two looks at the queue.
const BURST: usize = 20;

/// How long after a failed `sbatch` its job may still appear.
const SETTLE: Duration = Duration::from_secs(3);

/// How long the end waits for a submission that is out.
const LAST_SUBMISSION: Duration = Duration::from_secs(2);

/// How long the end may take. Slurm gives a job 30 s from SIGTERM to SIGKILL.
const CLOSING: Duration = Duration::from_secs(20);

/// One of Slurm's commands, for the jobs of the campaign's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Call {
    List,
    Submit,
    Cancel,
}

impl Call {
    pub(super) fn program(self) -> &'static str {
        match self {
            Self::List => "squeue",
            Self::Submit => "sbatch",
            Self::Cancel => "scancel",
        }
    }

    /// How long it may take. `sbatch` itself tries a full queue for two minutes.
    pub(super) fn limit(self) -> Duration {
        Duration::from_secs(match self {
            Self::List => 60,
            Self::Submit => 150,
            Self::Cancel => 8,
        })
    }

    pub(super) fn silence(self) -> String {
        let (program, seconds) = (self.program(), self.limit().as_secs());
        format!("{program} gave no answer in {seconds} s")
    }
}

/// What came of a call.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answer {
    Listed(Vec<Listed>),
    Submitted(String),
    Cancelled,
    /// What the command said.
    Failed(String),
}

/// What the launcher must do.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    /// Start a command, and give its outcome to [`Fleet::answered`].
    Call(Call),
    /// End the command that is out. Its answer is not wanted.
    Abort,
    Info(String),
    Warn(Trouble),
    /// Show why jobs are waiting.
    Pending(Vec<PendingJobs>),
    /// End the run. The fleet goes on to cancel its jobs.
    Fail(Trouble),
    /// The last action, with the reason why jobs may be left.
    Closed(Option<String>),
}

/// Something that went wrong.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trouble {
    pub text: String,
    /// The job whose log may say more.
    pub job: Option<String>,
}

impl From<String> for Trouble {
    fn from(text: String) -> Self {
        Self { text, job: None }
    }
}

/// The fleet's settings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    /// The most jobs to have queued or running.
    pub most: usize,
    /// How many cells a job solves at once.
    pub lanes: usize,
    /// The least time in which a job can solve a cell.
    pub needed: Duration,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Working,
    /// Cancelling the jobs, since this time.
    Closing(Duration),
    Closed,
}

/// The campaign's jobs on Slurm.
pub(super) struct Fleet {
    rules: Rules,
    phase: Phase,
    jobs: Jobs,
    remaining: usize,
    /// The connected workers, whoever started them.
    workers: usize,
    /// The call that is out, and when it began.
    call: Option<(Call, Duration)>,
    /// When the next round or cancellation begins, and the pause after that.
    due: Duration,
    pause: Duration,
    /// The jobs submitted since the last listing, while more may follow.
    round: Option<Vec<String>>,
    /// The time by which a failed submission has shown whether it made a job.
    doubt: Option<Duration>,
    /// The calls that have failed in a row.
    failures: usize,
    /// Since when every submission has been refused, with nothing else going on.
    refused_since: Option<Duration>,
    pending: Vec<PendingJobs>,
    reasons_told: BTreeSet<String>,
    actions: VecDeque<Action>,
}

impl Fleet {
    pub(super) fn new(rules: Rules, remaining: usize) -> Self {
        Self {
            rules,
            phase: Phase::Working,
            jobs: Jobs::new(rules),
            remaining,
            workers: 0,
            call: None,
            due: Duration::ZERO,
            pause: PAUSES.0,
            round: None,
            doubt: None,
            failures: 0,
            refused_since: None,
            pending: Vec::new(),
            reasons_told: BTreeSet::new(),
            actions: VecDeque::new(),
        }
    }

    /// The next thing to do. Call it until it gives `None` after each event, and at
    /// [`Self::wake_at`].
    pub(super) fn poll(&mut self, now: Duration) -> Option<Action> {
        if self.actions.is_empty() && now >= self.wake_at() {
            match (self.call, self.phase) {
                (Some((call, _)), _) => {
                    self.actions.push_back(Action::Abort);
                    self.answered(now, Answer::Failed(call.silence()));
                }
                (None, Phase::Working) => self.start(now, Call::List),
                (None, Phase::Closing(_)) => self.start(now, Call::Cancel),
                (None, Phase::Closed) => {}
            }
        }
        self.actions.pop_front()
    }

    /// When there is something to do, if no event comes first.
    pub(super) fn wake_at(&self) -> Duration {
        match (self.call, self.phase) {
            (_, Phase::Closed) => Duration::MAX,
            (None, _) => self.due,
            (Some((call, began)), Phase::Working) => began + call.limit(),
            (Some((call, began)), Phase::Closing(since)) => {
                let grace = match call {
                    Call::List => Duration::ZERO,
                    Call::Submit => LAST_SUBMISSION,
                    Call::Cancel => CLOSING,
                };
                (began + call.limit()).min(since + grace)
            }
        }
    }

    /// Notes the cells that have no result, and the workers that are connected.
    pub(super) fn set_load(&mut self, remaining: usize, workers: usize) {
        (self.remaining, self.workers) = (remaining, workers);
    }

    /// The worker of a job gave a sign.
    pub(super) fn heard(&mut self, now: Duration, job: &str, sign: Sign) {
        self.jobs.heard(job, sign);
        if sign == Sign::Left && self.phase == Phase::Working {
            (self.pause, self.due) = (PAUSES.0, self.due.min(now + PAUSES.0));
        }
    }

    /// Stops submitting, and cancels the jobs.
    pub(super) fn close(&mut self, now: Duration) {
        if self.phase == Phase::Working {
            self.tell_of_round();
            (self.phase, self.due) = (Phase::Closing(now), now);
        }
    }

    /// The call that was out has ended.
    pub(super) fn answered(&mut self, now: Duration, answer: Answer) {
        let Some((call, began)) = self.call.take() else {
            return;
        };
        match (call, &answer) {
            (_, Answer::Submitted(job)) => self.jobs.submitted(now, job),
            (Call::Submit, _) => self.doubt = Some(now + SETTLE),
            (_, Answer::Failed(_)) => {}
            _ => self.doubt = self.doubt.filter(|&until| began < until),
        }
        match (self.phase, answer) {
            (Phase::Closing(since), answer) if call == Call::Cancel => {
                self.cancelled(now, since, answer);
            }
            (Phase::Working, Answer::Listed(listed)) => self.listed(now, &listed),
            (Phase::Working, Answer::Submitted(job)) => {
                (self.failures, self.refused_since) = (0, None);
                self.round.get_or_insert_default().push(job);
                self.fill(now);
            }
            (Phase::Working, Answer::Failed(said)) => self.failed(now, call, &said),
            _ => {}
        }
    }

    fn start(&mut self, now: Duration, call: Call) {
        self.call = Some((call, now));
        self.actions.push_back(Action::Call(call));
    }

    fn listed(&mut self, now: Duration, listed: &[Listed]) {
        let troubles = self.jobs.listed(now, listed);
        self.tell_of_reasons(listed);
        let verdict = self.jobs.verdict().filter(|_| self.remaining > 0);
        match verdict {
            Some(trouble) => self.fail(now, trouble),
            None => {
                self.actions.extend(troubles.into_iter().map(Action::Warn));
                self.fill(now);
            }
        }
    }

    /// Submits the next job that is missing, or else ends the round.
    fn fill(&mut self, now: Duration) {
        let wanted = self.remaining.div_ceil(self.rules.lanes);
        let missing = self.jobs.places() < wanted.min(self.rules.most);
        let ready = self.jobs.next_submission().filter(|_| missing);
        let ready = ready.map(|time| time.max(self.doubt.unwrap_or_default()));
        let submitted = self.round.as_ref().map_or(0, Vec::len);
        if ready.is_some_and(|time| time <= now) && self.doubt.is_none() && submitted < BURST {
            return self.start(now, Call::Submit);
        }
        self.rest(now);
        if let Some(time) = ready {
            self.due = self.due.min(time.max(now + PAUSES.0));
        }
    }

    /// Ends a round. The pauses grow while nothing is submitted.
    fn rest(&mut self, now: Duration) {
        self.pause = match self.round {
            Some(_) => PAUSES.0,
            None => (self.pause + self.pause / 2).min(PAUSES.1),
        };
        self.due = now + self.pause;
        self.tell_of_round();
    }

    fn failed(&mut self, now: Duration, call: Call, said: &str) {
        self.failures += 1;
        // A controller that is down will be back. With jobs in the queue, a refusal is likely a
        // limit on their number.
        let is_stalled = call == Call::Submit && self.jobs.is_empty() && self.workers == 0;
        self.refused_since = is_stalled.then(|| self.refused_since.unwrap_or(now));
        let is_hopeless = match self.jobs.any_taken() {
            true => (self.refused_since).is_some_and(|since| now >= since + REFUSAL_WAIT),
            false => self.failures >= TRIES,
        };
        if is_hopeless {
            let text = format!("Slurm keeps refusing the workers:\n{said}");
            return self.fail(now, text.into());
        }
        self.rest(now);
        let text = format!("Slurm refused, and will be asked again: {said}");
        self.actions.push_back(Action::Warn(text.into()));
    }

    fn fail(&mut self, now: Duration, trouble: Trouble) {
        self.close(now);
        self.actions.push_back(Action::Fail(trouble));
    }

    fn cancelled(&mut self, now: Duration, since: Duration, answer: Answer) {
        let expected = !self.jobs.is_empty() || self.doubt.is_some();
        let (again, cause) = match answer {
            Answer::Failed(said) if expected => (Some(now + PAUSES.0), said),
            Answer::Failed(_) => (None, String::new()),
            _ => (self.doubt, "a submission was cut short".into()),
        };
        match again {
            Some(time) if time.max(now) < since + CLOSING => self.due = time,
            _ => {
                self.phase = Phase::Closed;
                self.actions.push_back(Action::Closed(again.map(|_| cause)));
            }
        }
    }

    fn tell_of_round(&mut self) {
        if let Some(jobs) = self.round.take() {
            let text = format!("submitted to Slurm: {}", jobs.join(", "));
            self.actions.push_back(Action::Info(text));
        }
    }

    /// Tells of each reason for waiting once.
    fn tell_of_reasons(&mut self, listed: &[Listed]) {
        for job in listed {
            let State::Pending(reason) = &job.state else {
                continue;
            };
            if reasons::is_given(reason) && self.reasons_told.insert(reason.clone()) {
                let text = format!("Slurm job {} is waiting: {reason}", job.id);
                self.actions.push_back(match reasons::remedy(reason) {
                    Some(remedy) => Action::Warn(
                        format!("{text}. That will not clear by itself; {remedy}").into(),
                    ),
                    None => Action::Info(text),
                });
            }
        }
        let pending = reasons::tally(listed);
        if pending != self.pending {
            self.pending.clone_from(&pending);
            self.actions.push_back(Action::Pending(pending));
        }
    }
}
