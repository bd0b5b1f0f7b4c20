//! The scheduler's rules one by one, and all together in simulated histories.

mod invariants;
mod simulation;

use super::*;

const LEASE: Duration = Duration::from_secs(30);

/// A scheduler for networks given as their size and their cells' efforts.
fn scheduler(networks: &[(u32, &[f32])]) -> Scheduler {
    let (mut backlog, mut cells) = (Backlog::default(), 0);
    for &(size, efforts) in networks {
        backlog.add_network(size, (cells..).zip(efforts.iter().copied()));
        cells += efforts.len() as CellId;
    }
    let mut scheduler = Scheduler::new(
        Rules {
            lease: LEASE,
            attempts: 3,
        },
        cells as usize,
        backlog,
    );
    scheduler.set_assigning(true);
    scheduler
}

fn lane(worker: u64, lane: u32) -> LaneId {
    LaneId {
        worker: WorkerId(worker),
        lane,
    }
}

impl Scheduler {
    fn join(&mut self, worker: u64, lanes: u32) {
        self.joined(Duration::ZERO, WorkerId(worker), lanes, &[]);
    }

    fn actions(&mut self) -> Vec<Action> {
        let actions = std::iter::from_fn(|| self.poll()).collect();
        self.check_invariants(&[]);
        actions
    }

    /// The cell of the one assignment that is due, which must be for this lane.
    #[track_caller]
    fn next_for(&mut self, expected: LaneId) -> CellId {
        let mut actions = self.actions();
        actions.retain(|action| !matches!(action, Action::Charge { .. }));
        match actions[..] {
            [Action::Assign { to, cell, .. }] if to == expected => cell,
            _ => panic!("{actions:?}"),
        }
    }

    fn complete(&mut self, from: LaneId, cell: CellId) {
        self.solved(from, cell);
        self.settled(from.worker, cell, Verdict::Finished);
    }

    /// Fails a cell on a lane that then passes its trial.
    fn fail(&mut self, from: LaneId, cell: CellId) {
        self.failed(from, cell, "no memory".into());
        assert_eq!(self.actions(), [Action::Trial { to: from }]);
        self.tried(from, Ok(()));
    }

    /// The order in which one lane gets all the cells.
    fn order(mut self) -> Vec<CellId> {
        self.join(0, 1);
        let count = 0..self.remaining();
        let solve = |_| {
            let cell = self.next_for(lane(0, 0));
            self.complete(lane(0, 0), cell);
            cell
        };
        count.map(solve).collect()
    }
}

#[test]
fn long_cells_start_early() {
    let order = scheduler(&[(5, &[1.0, 2.0]), (9, &[3.0, 50.0, 9.0]), (7, &[4.0])]).order();
    assert_eq!(order, [3, 4, 2, 5, 1, 0]);
}

#[test]
fn half_a_campaign_covers_every_size_and_the_hardest_ends_first() {
    let efforts = [[1.0], [10.0], [100.0]];
    let networks: Vec<_> = (0..120)
        .map(|n| (n / 40, &efforts[n as usize / 40][..]))
        .collect();
    let sizes: Vec<_> = scheduler(&networks)
        .order()
        .iter()
        .map(|cell| cell / 40)
        .collect();
    assert_eq!(sizes[..3], [2, 1, 0]);
    for size in 0..3 {
        let share = sizes[..60].iter().filter(|&&seen| seen == size).count();
        assert!(
            (16..=24).contains(&share),
            "{share} networks of size {size}"
        );
    }
    assert!(!sizes[106..].contains(&2));
}

#[test]
fn a_network_stays_with_its_lane_until_others_run_out() {
    let mut scheduler = scheduler(&[(9, &[9.0, 8.0, 7.0, 6.0]), (5, &[1.0])]);
    let (first, second) = (lane(0, 0), lane(0, 1));
    let assign = |to, cell, warm| Action::Assign { to, cell, warm };
    scheduler.join(0, 2);
    assert_eq!(
        scheduler.actions(),
        [assign(first, 0, false), assign(second, 4, false)]
    );
    scheduler.complete(first, 0);
    assert_eq!(scheduler.actions(), [assign(first, 1, true)]);
    scheduler.complete(second, 4);
    assert_eq!(scheduler.actions(), [assign(second, 2, false)]);
    // The other lane has been at the network since, so this one is offered its designs.
    scheduler.complete(first, 1);
    assert_eq!(scheduler.actions(), [assign(first, 3, false)]);
}

#[test]
fn a_silent_workers_cell_goes_elsewhere_and_its_late_result_still_counts() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    scheduler.join(0, 1);
    assert_eq!(scheduler.next_for(lane(0, 0)), 0);
    scheduler.joined(LEASE, WorkerId(1), 1, &[]);
    scheduler.tick(LEASE);
    assert_eq!(scheduler.actions(), []);
    scheduler.tick(LEASE * 2);
    let again = Action::Assign {
        to: lane(1, 0),
        cell: 0,
        warm: false,
    };
    assert_eq!(
        scheduler.actions(),
        [
            Action::Expire {
                worker: WorkerId(0)
            },
            again
        ]
    );

    scheduler.complete(lane(2, 0), 0);
    assert_eq!(
        scheduler.actions(),
        [Action::Cancel {
            to: lane(1, 0),
            cell: 0
        }]
    );
    scheduler.complete(lane(1, 0), 0);
    assert_eq!((scheduler.actions(), scheduler.remaining()), (vec![], 0));
}

#[test]
fn a_worker_that_comes_back_keeps_its_cell() {
    let mut scheduler = scheduler(&[(5, &[2.0, 1.0])]);
    scheduler.joined(Duration::ZERO, WorkerId(0), 2, &[(1, Some(0))]);
    assert_eq!(scheduler.next_for(lane(0, 0)), 1);
    scheduler.joined(Duration::ZERO, WorkerId(1), 1, &[(0, Some(1))]);
    assert_eq!(scheduler.actions(), []);
    scheduler.complete(lane(0, 0), 1);
    assert_eq!(
        scheduler.actions(),
        [Action::Cancel {
            to: lane(1, 0),
            cell: 1
        }]
    );
}

#[test]
fn leases_that_lapse_never_fail_a_cell() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    for turn in 0..50 {
        let (now, worker) = (LEASE * 2 * turn, WorkerId(turn.into()));
        scheduler.joined(now, worker, 1, &[]);
        assert_eq!(scheduler.next_for(lane(worker.0, 0)), 0);
        scheduler.tick(now + LEASE * 2);
        assert_eq!(scheduler.actions(), [Action::Expire { worker }]);
    }
}

#[test]
fn a_worker_that_keeps_coming_back_with_its_cell_never_fails_it() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    for worker in (0..50).map(WorkerId) {
        scheduler.joined(Duration::ZERO, worker, 1, &[(0, Some(0))]);
        scheduler.left(worker);
        assert_eq!(scheduler.actions(), []);
    }
}

#[test]
fn jobs_that_are_suspended_in_turn_do_not_undo_each_others_work() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    scheduler.join(0, 1);
    assert_eq!(scheduler.next_for(lane(0, 0)), 0);
    // Each comes back while the other, now suspended, still has the lease.
    for turn in 1..50 {
        let now = LEASE * 2 * turn;
        scheduler.joined(now, WorkerId(turn.into()), 1, &[(0, Some(0))]);
        assert_eq!(scheduler.actions(), []);
        scheduler.tick(now);
        let worker = WorkerId((turn - 1).into());
        assert_eq!(scheduler.actions(), [Action::Expire { worker }]);
    }
    scheduler.complete(lane(49, 0), 0);
    assert_eq!((scheduler.actions(), scheduler.remaining()), (vec![], 0));
}

#[test]
fn a_cell_is_given_up_after_its_attempts_those_of_earlier_runs_included() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    scheduler.recall_failures(0, 1);
    scheduler.join(0, 1);
    for _ in 0..2 {
        assert_eq!(scheduler.next_for(lane(0, 0)), 0);
        scheduler.fail(lane(0, 0), 0);
    }
    let (worker, cause) = (WorkerId(0), String::from("no memory"));
    assert_eq!(
        scheduler.poll(),
        Some(Action::Charge {
            cell: 0,
            worker,
            cause: cause.clone()
        })
    );
    assert_eq!(
        scheduler.poll(),
        Some(Action::GiveUp {
            cell: 0,
            worker,
            cause
        })
    );
    assert_eq!(scheduler.poll(), None);
}

#[test]
fn a_worker_that_fails_its_trials_is_set_aside_and_charges_nothing() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    scheduler.join(0, 1);
    scheduler.next_for(lane(0, 0));
    scheduler.failed(lane(0, 0), 0, "broken".into());
    for _ in 0..3 {
        assert_eq!(scheduler.actions(), [Action::Trial { to: lane(0, 0) }]);
        scheduler.tried(lane(0, 0), Err("broken".into()));
    }
    assert_eq!(
        scheduler.actions(),
        [Action::SetAside {
            worker: WorkerId(0),
            cause: "broken".into()
        }]
    );
}

#[test]
fn a_worker_that_fails_what_others_solve_is_held_back_and_then_set_aside() {
    let mut scheduler = scheduler(&[(5, &[1.0; 20])]);
    let (good, weak) = (lane(0, 0), lane(1, 0));
    scheduler.join(0, 1);
    let mut cell = scheduler.next_for(good);
    scheduler.join(1, 1);
    for _ in 0..3 {
        let cell = scheduler.next_for(weak);
        scheduler.fail(weak, cell);
    }
    assert!(matches!(scheduler.actions()[..], [Action::Charge { .. }]));
    for _ in 0..4 {
        scheduler.complete(good, cell);
        for action in scheduler.actions() {
            match action {
                Action::Assign { to, cell: next, .. } if to == good => cell = next,
                Action::SetAside { worker, .. } => return assert_eq!(worker, weak.worker),
                _ => {}
            }
        }
    }
    panic!("the weak worker stayed");
}

#[test]
fn a_cell_that_kills_its_workers_waits_for_the_rest_and_ends_as_failed() {
    let mut scheduler = scheduler(&[(5, &[2.0, 1.0])]);
    let mut order = Vec::new();
    for worker in 0..10 {
        scheduler.join(worker, 1);
        order.push(scheduler.next_for(lane(worker, 0)));
        if order.last() == Some(&1) {
            scheduler.complete(lane(worker, 0), 1);
            order.push(scheduler.next_for(lane(worker, 0)));
        }
        scheduler.left(WorkerId(worker));
    }
    assert_eq!(order, [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
    let last = std::iter::from_fn(|| scheduler.poll()).last();
    assert!(
        matches!(last, Some(Action::GiveUp { cell: 0, .. })),
        "{last:?}"
    );
}

#[test]
fn cells_that_are_handed_back_never_fail() {
    let mut scheduler = scheduler(&[(5, &[1.0])]);
    for worker in 0..50 {
        scheduler.join(worker, 1);
        assert_eq!(
            scheduler.actions(),
            [Action::Assign {
                to: lane(worker, 0),
                cell: 0,
                warm: false
            }]
        );
        scheduler.draining(WorkerId(worker));
        if worker % 2 == 0 {
            scheduler.returned(lane(worker, 0));
        }
        scheduler.left(WorkerId(worker));
    }
}

#[test]
fn a_cell_waits_for_a_worker_that_can_solve_it_and_holds_up_no_other() {
    let (plain, able) = (lane(0, 0), lane(1, 0));
    let engines = Abilities::of_worker(false).lacking(Abilities::of_worker(true));
    let mut scheduler = scheduler(&[(5, &[3.0, 2.0, 1.0])]);
    scheduler.require(0, engines);
    scheduler.join(0, 1);
    for cell in [1, 2] {
        assert_eq!(scheduler.next_for(plain), cell);
        scheduler.complete(plain, cell);
    }
    assert_eq!(
        (scheduler.actions(), scheduler.unmet()),
        (vec![], Some(engines))
    );
    scheduler.join(1, 1);
    scheduler.declared(able.worker, Abilities::of_worker(true));
    assert_eq!(scheduler.unmet(), None);
    // The other worker has not failed it, but never could try.
    for _ in 0..2 {
        assert_eq!(scheduler.next_for(able), 0);
        scheduler.fail(able, 0);
    }
}

#[test]
fn later_networks_follow_the_first_ones_with_the_most_pressing_ahead() {
    let mut backlog = Backlog::default();
    backlog.add_network(5, [(2, 1.0)].into_iter());
    let mut scheduler = Scheduler::new(
        Rules {
            lease: LEASE,
            attempts: 3,
        },
        5,
        backlog,
    );
    scheduler.set_assigning(true);
    scheduler.extend(&[(0, 1.0)], 1.5);
    scheduler.extend(&[(3, 1.0), (4, 2.0)], 4.0);
    scheduler.extend(&[(1, 1.0)], 2.0);
    assert_eq!(scheduler.order(), [2, 4, 3, 1, 0]);
}
