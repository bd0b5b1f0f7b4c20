//! Whole campaigns on virtual time: links that delay, repeat and lose messages, workers that die,
//! freeze, fail and lie, and a coordinator that restarts with only what it had stored.

mod coordinator;
mod workers;

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::scheduler::{Backlog, CellId, Rules, Scheduler, WorkerId};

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
