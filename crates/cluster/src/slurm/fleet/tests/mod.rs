//! The fleet's answer to each thing that Slurm does, one at a time.

mod simulation;

use super::*;

/// A fleet with its clock, and what it has said.
struct Bench {
    fleet: Fleet,
    now: Duration,
    said: Vec<Action>,
    submitted: usize,
}

impl Bench {
    fn new(most: usize) -> Self {
        let needed = Duration::from_secs(100);
        let lanes = 1;
        Self {
            fleet: Fleet::new(
                Rules {
                    most,
                    lanes,
                    needed,
                },
                1000,
            ),
            now: Duration::ZERO,
            said: Vec::new(),
            submitted: 0,
        }
    }

    /// Lets time pass until the next call, or the end.
    fn next_call(&mut self) -> Option<Call> {
        loop {
            match self.fleet.poll(self.now) {
                Some(Action::Call(call)) => return Some(call),
                Some(action) => self.said.push(action),
                None if self.fleet.wake_at() == Duration::MAX => return None,
                None => self.now = self.fleet.wake_at(),
            }
        }
    }

    /// Answers calls for so many seconds. Every submission is taken, and `list` gives the queue.
    fn run(&mut self, seconds: u64, mut list: impl FnMut(&mut Self) -> Answer) {
        let end = self.now + Duration::from_secs(seconds);
        while let Some(call) = self.next_call() {
            let answer = match call {
                Call::List => list(self),
                Call::Cancel => Answer::Cancelled,
                Call::Submit => {
                    self.submitted += 1;
                    Answer::Submitted(self.submitted.to_string())
                }
            };
            self.fleet.answered(self.now, answer);
            if self.now >= end {
                break;
            }
        }
    }

    /// Every job that was submitted, in one state.
    fn all(&self, state: &State) -> Answer {
        let line = |id: usize| Listed {
            id: id.to_string(),
            state: state.clone(),
            granted: None,
        };
        Answer::Listed((1..=self.submitted).map(line).collect())
    }

    fn failure(&self) -> Option<&str> {
        self.said.iter().find_map(|action| match action {
            Action::Fail(trouble) => Some(&*trouble.text),
            _ => None,
        })
    }

    fn warnings(&self) -> Vec<&str> {
        let warnings = self.said.iter().filter_map(|action| match action {
            Action::Warn(trouble) => Some(&*trouble.text),
            _ => None,
        });
        warnings.collect()
    }

    /// Lets each job give these signs and end, for a day.
    fn end_each_after(&mut self, signs: &[Sign]) {
        let mut ended = 0;
        self.run(86_400, |bench| {
            for id in std::mem::replace(&mut ended, bench.submitted) + 1..=bench.submitted {
                for &sign in signs {
                    bench.fleet.heard(bench.now, &id.to_string(), sign);
                }
            }
            Answer::Listed(Vec::new())
        });
    }
}

#[test]
fn a_hung_submission_is_ended_and_its_job_is_not_submitted_again() {
    let mut bench = Bench::new(1);
    assert_eq!(bench.next_call(), Some(Call::List));
    bench.fleet.answered(bench.now, Answer::Listed(Vec::new()));
    assert_eq!(bench.next_call(), Some(Call::Submit));
    assert_eq!(bench.next_call(), Some(Call::List));
    assert_eq!(bench.said[0], Action::Abort);
    assert!(bench.warnings()[0].contains("sbatch gave no answer in 150 s"));
    bench.fleet.answered(bench.now, Answer::Listed(Vec::new()));
    bench.submitted = 1;
    bench.run(600, |bench| bench.all(&State::Started));
    assert_eq!(bench.submitted, 1);
}

#[test]
fn the_end_waits_for_no_hung_call_and_says_when_jobs_may_be_left() {
    let mut bench = Bench::new(2);
    bench.run(10, |bench| bench.all(&State::Started));
    assert_eq!(bench.next_call(), Some(Call::List));
    let closed = bench.now;
    bench.fleet.close(closed);
    assert_eq!((bench.next_call(), bench.now), (Some(Call::Cancel), closed));
    while bench.next_call().is_some() {}
    assert_eq!(bench.now, closed + CLOSING);
    assert!(matches!(bench.said.last(), Some(Action::Closed(Some(_)))));
}

#[test]
fn jobs_with_too_little_time_stop_the_run_and_say_why() {
    let mut bench = Bench::new(4);
    bench.end_each_after(&[Sign::Joined, Sign::Declined, Sign::Left]);
    assert_eq!(bench.submitted, 4);
    assert!(bench.failure().unwrap().contains("less than the 100 s"));
}

#[test]
fn jobs_that_are_ended_in_their_first_cell_are_replaced_ever_more_slowly() {
    let mut bench = Bench::new(4);
    bench.end_each_after(&[Sign::Joined, Sign::Left]);
    assert_eq!(bench.submitted, 20);
    assert!(bench.now >= Duration::from_secs(2 + 4 + 8 + 16));
    assert!(bench.failure().unwrap().contains("before it had finished"));
}

#[test]
fn a_controller_that_is_down_for_a_day_ends_nothing() {
    let mut bench = Bench::new(2);
    bench.run(10, |bench| bench.all(&State::Started));
    bench.run(86_400, |_| Answer::Failed("Unable to contact".into()));
    bench.run(600, |bench| bench.all(&State::Started));
    assert_eq!((bench.failure(), bench.submitted), (None, 2));
}

#[test]
fn a_job_that_is_being_requeued_keeps_its_place() {
    let mut bench = Bench::new(1);
    bench.run(10, |bench| bench.all(&State::Started));
    bench.run(200, |bench| bench.all(&State::Ending));
    bench.run(600, |bench| bench.all(&State::Pending("BeginTime".into())));
    assert_eq!((bench.warnings().len(), bench.submitted), (0, 1));
}

#[test]
fn each_reason_is_told_once_and_a_lasting_one_with_its_remedy() {
    let mut bench = Bench::new(2);
    for reason in ["None", "Priority", "PartitionTimeLimit"] {
        bench.run(600, |bench| bench.all(&State::Pending(reason.into())));
    }
    let told = Action::Info("Slurm job 1 is waiting: Priority".into());
    assert_eq!(bench.said.iter().filter(|said| **said == told).count(), 1);
    let warnings = bench.warnings();
    assert!(warnings.len() == 1 && warnings[0].contains("--slurm-time"));

    for reason in ["JobHeldUser", "QOSMaxCpuPerJobLimit", "InvalidAccount"] {
        assert!(reasons::remedy(reason).is_some(), "{reason}");
    }
    for reason in [
        "QOSMaxJobsPerUserLimit",
        "ReqNodeNotAvail, UnavailableNodes:held1",
    ] {
        assert_eq!(reasons::remedy(reason), None);
    }
}

#[test]
fn a_spent_allocation_is_told_from_one_that_is_in_use() {
    for (reason, remedy) in [
        ("AssocGrpCPUMinutesLimit", "spent"),
        ("QOSGrpBillingMinutes", "spent"),
        ("AssocGrpWallLimit", "spent"),
        ("PartitionInactive", "--slurm-partition"),
        ("ReservationDeleted", "--reservation"),
        ("ReservationInvalid", "--reservation"),
    ] {
        assert!(
            reasons::remedy(reason).unwrap().contains(remedy),
            "{reason}"
        );
    }
    for reason in [
        "AssocGrpCPURunMinutesLimit",
        "QOSGrpCpuLimit",
        "Reservation",
    ] {
        assert_eq!(reasons::remedy(reason), None);
    }
}

#[test]
fn jobs_that_are_listed_late_keep_their_places() {
    let mut bench = Bench::new(5);
    bench.run(50, |_| Answer::Listed(Vec::new()));
    bench.run(600, |bench| bench.all(&State::Started));
    assert_eq!((bench.failure(), bench.warnings().len()), (None, 0));
    assert_eq!(bench.submitted, 5);
}

#[test]
fn jobs_that_are_never_listed_stop_the_run_in_the_end() {
    let mut bench = Bench::new(5);
    bench.end_each_after(&[]);
    assert!(bench.failure().unwrap().contains("without doing any work"));
    assert!(bench.submitted == 5 && bench.now < Duration::from_mins(4));
}
