//! Whole campaigns on virtual time: links that delay, repeat and lose messages, workers that die,
//! freeze, fail and lie, and a coordinator that restarts with only what it had stored.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::scheduler::{Action, Backlog, CellId, LaneId, Rules, Scheduler, Verdict, WorkerId};

const HISTORIES: u64 = 10_000;
const ATTEMPTS: u32 = 3;

/// Times, in steps: the lease, the end of all faults, and the time by which all must be done.
const LEASE: u64 = 12;
const CALM: u64 = 120;
const DEADLINE: u64 = 3000;

#[derive(Clone, Copy, Default, PartialEq)]
enum Nature {
    #[default]
    Sound,
    /// Fails every job, trials too.
    Broken,
    /// Sends designs that the verifier rejects.
    Lying,
    /// Passes trials, and fails every cell.
    Weak,
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Right,
    Wrong,
    Failure,
    Returned,
}

#[derive(Clone)]
struct Report {
    id: u64,
    lane: u32,
    cell: Option<CellId>,
    outcome: Outcome,
}

#[derive(Clone)]
enum Up {
    Ready(Vec<(u32, Option<CellId>)>),
    Heartbeat,
    Report(Report),
    Drain,
    Closed,
}

enum Down {
    Job(u32, Option<CellId>),
    Cancel(u32, CellId),
    Ack(u64),
    Dismiss,
}

/// One session's stream. Messages keep their order, and are lost only with all that follow them.
#[derive(Default)]
struct Link {
    lanes: u32,
    up: VecDeque<Up>,
    down: VecDeque<Down>,
    /// The coordinator has no session for it.
    closed: bool,
    cut: bool,
}

#[derive(Default)]
struct Process {
    nature: Nature,
    lanes: u32,
    link: Option<usize>,
    /// Each busy lane's cell, and when it ends.
    running: BTreeMap<u32, (Option<CellId>, u64)>,
    unacknowledged: Vec<Report>,
    frozen_until: u64,
    leaving: bool,
}

/// A result or a give-up on its way to the store.
struct Pending {
    worker: WorkerId,
    cell: CellId,
    report: Option<Report>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    poison: bool,
    /// In the store: whether it has a design or is failed, and its failed attempts.
    solved: Option<bool>,
    failures: u32,
    /// It lost too many workers, which may befall any cell.
    unlucky: bool,
}

/// How often each thing happened in all histories, to show that they reach it.
type Tally = BTreeMap<&'static str, u64>;

struct World<'a> {
    rng: ChaCha8Rng,
    now: u64,
    cells: Vec<Cell>,
    scheduler: Scheduler,
    opens: u64,
    pipeline: Vec<Pending>,
    links: Vec<Link>,
    processes: Vec<Process>,
    natures: &'static [Nature],
    /// The chance of each kind of fault in a step, and whether links repeat reports.
    chaos: f64,
    repeats: bool,
    reports: u64,
    tally: &'a mut Tally,
}

fn resume(cells: &[Cell]) -> Scheduler {
    let mut backlog = Backlog::default();
    for (network, members) in (0..).zip(cells.chunks(4)) {
        let open = (4 * network..)
            .zip(members)
            .filter(|(_, cell)| cell.solved.is_none());
        backlog.add_network(network % 3, open.map(|(id, _)| (id, (id * 7 % 5) as f32)));
    }
    let rules = Rules {
        lease: Duration::from_secs(LEASE),
        attempts: ATTEMPTS,
    };
    let mut scheduler = Scheduler::new(rules, cells.len(), backlog);
    for (id, cell) in (0..)
        .zip(cells)
        .filter(|(_, cell)| cell.solved.is_none() && cell.failures > 0)
    {
        scheduler.recall_failures(id, cell.failures);
    }
    scheduler
}

impl<'a> World<'a> {
    fn new(seed: u64, tally: &'a mut Tally) -> Self {
        use Nature::*;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (count, poison) = (
            rng.random_range(1..=24),
            [0.0, 0.1, 0.6][rng.random_range(0..3)],
        );
        let cells: Vec<_> = (0..count)
            .map(|_| Cell {
                poison: rng.random_bool(poison),
                ..Cell::default()
            })
            .collect();
        let mixes: [&[_]; 3] = [
            &[Sound],
            &[Sound, Sound, Broken, Lying],
            &[Sound, Sound, Weak, Broken],
        ];
        let mut world = Self {
            now: 0,
            scheduler: resume(&cells),
            cells,
            opens: 0,
            pipeline: Vec::new(),
            links: Vec::new(),
            processes: Vec::new(),
            natures: mixes[rng.random_range(0..3)],
            chaos: rng.random_range(0.0..0.05),
            repeats: rng.random_bool(0.3),
            reports: 0,
            rng,
            tally,
        };
        world.processes = (0..world.rng.random_range(1..=4))
            .map(|_| world.new_process())
            .collect();
        world
    }

    fn new_process(&mut self) -> Process {
        let natures = if self.now < CALM {
            self.natures
        } else {
            &[Nature::Sound]
        };
        let nature = natures[self.rng.random_range(0..natures.len())];
        Process {
            nature,
            lanes: self.rng.random_range(1..=3),
            ..Process::default()
        }
    }

    fn fault(&mut self, name: &'static str, weight: f64) -> bool {
        let happens = self.now < CALM && self.rng.random_bool(self.chaos * weight);
        if happens {
            self.count(name);
        }
        happens
    }

    fn count(&mut self, name: &'static str) {
        *self.tally.entry(name).or_default() += 1;
    }

    fn time(&self) -> Duration {
        Duration::from_secs(self.now)
    }

    fn run(mut self) {
        while self.scheduler.remaining() > 0 {
            assert!(self.now < DEADLINE, "the campaign never ends");
            self.step_coordinator();
            for index in 0..self.processes.len() {
                let process = std::mem::take(&mut self.processes[index]);
                self.processes[index] = self
                    .step_process(process)
                    .unwrap_or_else(|| self.new_process());
            }
            self.now += 1;
        }
        let fair = !self.natures.contains(&Nature::Weak);
        for (id, cell) in self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.unlucky)
        {
            assert!(
                cell.solved == Some(true) || cell.failures >= ATTEMPTS,
                "cell {id} failed early"
            );
            assert!(
                cell.poison || !fair || cell.failures == 0,
                "cell {id} paid for its worker"
            );
            assert!(
                !cell.poison || cell.failures == ATTEMPTS,
                "cell {id} has the wrong attempts"
            );
        }
    }

    fn step_coordinator(&mut self) {
        if self.fault("restart", 0.5) {
            self.links
                .iter_mut()
                .for_each(|link| (link.closed, link.cut) = (true, true));
            self.pipeline.clear();
            self.scheduler = resume(&self.cells);
            self.opens = self.now + self.rng.random_range(0..6);
        }
        if self.now == self.opens {
            self.scheduler.set_assigning(true);
        }
        self.scheduler.tick(self.time());
        self.act();
        for id in 0..self.links.len() {
            while !self.links[id].closed
                && !self.links[id].up.is_empty()
                && self.rng.random_bool(0.75)
            {
                let message = self.links[id].up.pop_front().unwrap();
                self.receive(id, message);
                self.act();
            }
        }
        while !self.pipeline.is_empty() && self.rng.random_bool(0.6) {
            let pending = self
                .pipeline
                .swap_remove(self.rng.random_range(0..self.pipeline.len()));
            self.settle(pending);
            self.act();
        }
    }

    fn receive(&mut self, link: usize, message: Up) {
        let worker = WorkerId(link as u64);
        self.scheduler.heard(self.time(), worker);
        let report = match message {
            Up::Report(report) => report,
            Up::Ready(running) => {
                return self.scheduler.joined(
                    self.time(),
                    worker,
                    self.links[link].lanes,
                    &running,
                );
            }
            Up::Heartbeat => return,
            Up::Drain => return self.scheduler.draining(worker),
            Up::Closed => {
                self.links[link].closed = true;
                return self.scheduler.left(worker);
            }
        };
        let from = LaneId {
            worker,
            lane: report.lane,
        };
        match (report.cell, report.outcome) {
            (Some(cell), Outcome::Right | Outcome::Wrong) => {
                self.scheduler.solved(from, cell);
                return self.pipeline.push(Pending {
                    worker,
                    cell,
                    report: Some(report),
                });
            }
            (_, Outcome::Returned) => self.scheduler.returned(from),
            (Some(cell), Outcome::Failure) => self.scheduler.failed(from, cell, "crash".into()),
            (None, Outcome::Right) => self.scheduler.tried(from, Ok(())),
            (None, _) => self.scheduler.tried(from, Err("crash".into())),
        }
        self.tell(worker, Down::Ack(report.id));
    }

    fn settle(
        &mut self,
        Pending {
            worker,
            cell,
            report,
        }: Pending,
    ) {
        let stored = &mut self.cells[cell as usize].solved;
        if report
            .as_ref()
            .is_some_and(|report| report.outcome == Outcome::Wrong)
        {
            self.scheduler
                .settled(worker, cell, Verdict::Rejected("wrong".into()));
        } else {
            let repeated = stored.is_some();
            *stored = Some(report.is_some()).max(*stored);
            self.scheduler.settled(worker, cell, Verdict::Finished);
            self.count(if repeated {
                "late or repeated result"
            } else {
                "result"
            });
        }
        if let Some(report) = report {
            self.tell(worker, Down::Ack(report.id));
        }
    }

    fn tell(&mut self, worker: WorkerId, message: Down) {
        let link = &mut self.links[worker.0 as usize];
        if !link.closed && !link.cut {
            link.down.push_back(message);
        }
    }

    /// Carries out the scheduler's actions, and checks its state against the world's.
    fn act(&mut self) {
        while let Some(action) = self.scheduler.poll() {
            match action {
                Action::Assign { to, cell, .. } => {
                    assert_eq!(
                        self.cells[cell as usize].solved, None,
                        "finished work is done again"
                    );
                    assert!(
                        !self.links[to.worker.0 as usize].closed,
                        "a job for a worker that left"
                    );
                    self.tell(to.worker, Down::Job(to.lane, Some(cell)));
                }
                Action::Trial { to } => self.tell(to.worker, Down::Job(to.lane, None)),
                Action::Cancel { to, cell } => {
                    self.count("cancel");
                    self.tell(to.worker, Down::Cancel(to.lane, cell));
                }
                Action::Charge { cell, cause, .. } => {
                    let cell = &mut self.cells[cell as usize];
                    cell.unlucky |= cause != "crash";
                    cell.failures = ATTEMPTS.min(cell.failures + 1);
                }
                Action::GiveUp { cell, worker, .. } => {
                    self.count("give-up");
                    self.pipeline.push(Pending {
                        worker,
                        cell,
                        report: None,
                    });
                }
                Action::Expire { worker } => {
                    self.count("expiry");
                    self.links[worker.0 as usize].closed = true;
                }
                Action::SetAside { worker, .. } => {
                    let link = Some(worker.0 as usize);
                    let process = self.processes.iter().find(|process| process.link == link);
                    assert!(
                        process.is_none_or(|process| process.nature != Nature::Sound),
                        "a sound worker"
                    );
                    self.count("set aside");
                    self.tell(worker, Down::Dismiss);
                    self.links[worker.0 as usize].closed = true;
                }
            }
        }
        self.scheduler.check_invariants(
            &self
                .pipeline
                .iter()
                .map(|pending| pending.cell)
                .collect::<Vec<_>>(),
        );
        for (id, cell) in (0..).zip(&self.cells) {
            assert_eq!(
                self.scheduler.is_open(id),
                cell.solved.is_none(),
                "the store on cell {id}"
            );
        }
    }

    fn say(&mut self, process: &Process, message: Up) {
        if let Some(link) = process
            .link
            .map(|link| &mut self.links[link])
            .filter(|link| !link.cut)
        {
            link.up.push_back(message);
        }
    }

    fn report(&mut self, process: &mut Process, lane: u32, cell: Option<CellId>, outcome: Outcome) {
        process.running.remove(&lane);
        self.reports += 1;
        let report = Report {
            id: self.reports,
            lane,
            cell,
            outcome,
        };
        self.say(process, Up::Report(report.clone()));
        process.unacknowledged.push(report);
    }

    /// Returns the process unless it has ended.
    fn step_process(&mut self, mut process: Process) -> Option<Process> {
        let gone = process.leaving && process.unacknowledged.is_empty();
        if self.fault("death", 0.5) || gone || self.now == CALM && process.nature != Nature::Sound {
            // Half the time no word of the death arrives.
            if self.rng.random_bool(0.5) {
                self.say(&process, Up::Closed);
            }
            return None;
        }
        if self.fault("freeze", 0.5) {
            process.frozen_until = self.now + self.rng.random_range(1..3 * LEASE);
        }
        if self.now < process.frozen_until {
            return Some(process);
        }
        self.tend_link(&mut process);
        while let Some(link) = process.link.filter(|_| self.rng.random_bool(0.75)) {
            match self.links[link].down.pop_front() {
                None => break,
                Some(Down::Dismiss) => return None,
                Some(message) => self.obey(&mut process, message),
            }
        }
        if self.fault("drain", 0.3) {
            process.leaving = true;
            self.say(&process, Up::Drain);
        }
        for (lane, (cell, ends)) in process.running.clone() {
            let outcome = match process.nature {
                _ if process.leaving => Outcome::Returned,
                _ if self.now < ends => continue,
                Nature::Broken => Outcome::Failure,
                Nature::Lying => Outcome::Wrong,
                Nature::Weak if cell.is_some() => Outcome::Failure,
                _ if cell.is_some_and(|cell| self.cells[cell as usize].poison) => Outcome::Failure,
                _ => Outcome::Right,
            };
            self.report(&mut process, lane, cell, outcome);
        }
        if let Some(report) = process
            .unacknowledged
            .first()
            .filter(|report| report.cell.is_some())
            && self.repeats
            && self.fault("repeat", 4.0)
        {
            self.say(&process, Up::Report(report.clone()));
        }
        if self.now.is_multiple_of(LEASE / 4) {
            self.say(&process, Up::Heartbeat);
        }
        Some(process)
    }

    /// Cuts the link, notices that it is dead, or makes a new one.
    fn tend_link(&mut self, process: &mut Process) {
        if let Some(id) = process.link {
            if self.fault("cut", 1.0) {
                self.links[id] = Link {
                    cut: true,
                    closed: self.links[id].closed,
                    ..Link::default()
                };
            }
            let link = &mut self.links[id];
            if (link.cut || link.closed && link.down.is_empty()) && self.rng.random_bool(0.3) {
                link.up
                    .extend(self.rng.random_bool(0.5).then_some(Up::Closed));
                process.link = None;
            }
        } else if self.rng.random_bool(0.6) {
            let running = process.running.iter().map(|(&lane, task)| (lane, task.0));
            let mut up: VecDeque<_> = process
                .unacknowledged
                .iter()
                .cloned()
                .map(Up::Report)
                .collect();
            up.push_back(Up::Ready(running.collect()));
            up.extend(process.leaving.then_some(Up::Drain));
            process.link = Some(self.links.len());
            self.links.push(Link {
                lanes: process.lanes,
                up,
                ..Link::default()
            });
        }
    }

    fn obey(&mut self, process: &mut Process, message: Down) {
        match message {
            Down::Job(lane, cell) => {
                assert!(lane < process.lanes, "a lane that does not exist");
                assert!(
                    self.repeats || !process.running.contains_key(&lane),
                    "a job for a busy lane"
                );
                let steps = if cell.is_some() {
                    self.rng.random_range(0..12)
                } else {
                    0
                };
                process
                    .running
                    .entry(lane)
                    .or_insert((cell, self.now + steps));
            }
            Down::Cancel(lane, cell) => {
                if process
                    .running
                    .get(&lane)
                    .is_some_and(|task| task.0 == Some(cell))
                {
                    self.report(process, lane, Some(cell), Outcome::Returned);
                }
            }
            Down::Ack(id) => {
                for report in process
                    .unacknowledged
                    .extract_if(.., |report| report.id == id)
                {
                    if let (Some(cell), Outcome::Right) = (report.cell, report.outcome) {
                        assert_eq!(
                            self.cells[cell as usize].solved,
                            Some(true),
                            "an acknowledged result is lost"
                        );
                    }
                }
            }
            Down::Dismiss => {}
        }
    }
}

#[test]
fn ten_thousand_faulty_histories_end_well() {
    let mut tally = Tally::new();
    for seed in 0..HISTORIES {
        let history = std::panic::AssertUnwindSafe(|| World::new(seed, &mut tally).run());
        assert!(
            std::panic::catch_unwind(history).is_ok(),
            "the history of seed {seed}"
        );
    }
    println!("{tally:#?}");
    assert_eq!(tally.len(), 12, "{tally:?}");
    assert!(
        tally.values().all(|&count| count > HISTORIES / 10),
        "{tally:?}"
    );
}
