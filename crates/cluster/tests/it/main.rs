//! A real coordinator against workers that say, over gRPC, exactly what each test wants.

mod large_results;
mod peer;

use peer::{Coordinator, solve};
use spansweep_cluster::Campaign;
use spansweep_proto::{Hello, Ready, Report, Running, from_worker, report, to_worker};
use spansweep_sweep::{Record, Status};
use tonic::Code;

const ONE_CELL: &str = "networks = [{ generate = { nodes = 5, degree = 2.8 } }]
                        methods = ['mscp']
                        cost_schemes = ['3x2x']";

fn with_schemes(schemes: &str) -> String {
    ONE_CELL.replace("'3x2x'", schemes)
}

#[test]
fn a_worker_that_would_ignore_a_setting_is_refused() {
    let coordinator = Coordinator::start(&format!("solver.seed = 3\n{ONE_CELL}"));
    let refusal = coordinator.call(peer::hello(1)).err().unwrap();
    assert_eq!(refusal.code(), Code::FailedPrecondition);
    assert!(refusal.message().contains("`seed`"), "{refusal}");
}

#[test]
fn an_incompatible_worker_is_refused_with_both_versions() {
    let coordinator = Coordinator::start(ONE_CELL);
    let later = Hello {
        version: "9.0.0".into(),
        ..peer::hello(1)
    };
    for hello in [
        Hello {
            protocol: 2,
            ..later.clone()
        },
        Hello {
            job_format: 77,
            ..later.clone()
        },
    ] {
        let refusal = coordinator.call(hello).err().unwrap();
        assert_eq!(refusal.code(), Code::FailedPrecondition);
        let reason = refusal.message();
        assert!(
            reason.contains("9.0.0") && reason.contains(env!("CARGO_PKG_VERSION")),
            "{reason}"
        );
    }
    assert_eq!(
        coordinator
            .call(peer::hello(u32::MAX))
            .err()
            .unwrap()
            .code(),
        Code::InvalidArgument
    );
    assert!(
        coordinator.call(later).is_ok(),
        "another release with the same formats is welcome"
    );
}

#[test]
fn a_message_past_the_bound_ends_only_its_own_session() {
    let coordinator = Coordinator::start(ONE_CELL);
    let mut bloated = coordinator.join(1);
    bloated.assignment();
    // The head of a message of a gibibyte.
    bloated.write([0, 0x40, 0, 0, 0][..].into());
    assert!(bloated.next().is_err());
    coordinator.join(1).solve_all();
    assert_eq!(coordinator.finish().record(0).status, Status::Optimal);
}

#[test]
fn a_result_that_does_not_verify_is_never_stored() {
    let coordinator = Coordinator::start(ONE_CELL);
    let mut worker = coordinator.join(1);
    let spoilers: [fn(&mut Record); 3] = [
        |record| record.design.as_mut().unwrap().restoration.clear(),
        |record| record.design.as_mut().unwrap().cost -= 1,
        |record| record.lower_bound = Some(0),
    ];
    for spoil in spoilers {
        let assign = worker.assignment();
        let mut record = solve(&assign);
        spoil(&mut record);
        worker.result(&assign, &record);
    }
    let assign = worker.assignment();
    worker.report(&assign, report::Outcome::Record(b"\x01noise"[..].into()));
    let assign = worker.assignment();
    assert_eq!(
        Campaign::open(coordinator.folder.path()).unwrap().stored(),
        0
    );
    let right = solve(&assign);
    worker.result(&assign, &right);
    worker.solve_all();
    assert_eq!(coordinator.finish().record(0), right);
}

#[test]
fn messages_that_make_no_sense_do_no_harm() {
    let coordinator = Coordinator::start(ONE_CELL);
    let mut worker = coordinator.join(1);
    let assign = worker.assignment();
    let unknown = spansweep_proto::Cell {
        index: u32::MAX,
        key: b"short"[..].into(),
    };
    for cell in [None, Some(unknown), assign.cell.clone()] {
        let running = vec![Running {
            lane: u32::MAX,
            cell: cell.clone(),
        }];
        worker.say(from_worker::Kind::Ready(Ready { running }));
        worker.say(from_worker::Kind::Hello(peer::hello(9)));
        for outcome in [None, Some(report::Outcome::Failure("?".into()))] {
            let (cell, draft) = (cell.clone(), b"noise"[..].into());
            worker.say(from_worker::Kind::Report(Report {
                id: 99,
                lane: 7,
                cell,
                outcome,
                draft,
                seconds: f64::NAN,
            }));
        }
    }
    worker.result(&assign, &solve(&assign));
    worker.solve_all();
    assert_eq!(coordinator.finish().stored(0).attempts, 1);
}

#[test]
fn an_acknowledged_result_is_on_disk_and_a_repeat_changes_nothing() {
    let coordinator = Coordinator::start(&with_schemes("'3x2x', '4x2x'"));
    let mut worker = coordinator.join(2);
    let (assign, _held) = (worker.assignment(), worker.assignment());
    let first = solve(&assign);
    let (mut repeat, mut lesser) = (first.clone(), first.clone());
    repeat.solve_seconds += 1.0;
    (lesser.status, lesser.lower_bound, lesser.timed_out) = (Status::Feasible, Some(1), true);
    for record in [&first, &repeat, &lesser] {
        worker.result(&assign, record);
        assert!(matches!(worker.next(), Ok(to_worker::Kind::Ack(_))));
        let campaign = Campaign::open(coordinator.folder.path()).unwrap();
        assert_eq!(
            campaign.get(&first.key.unwrap()).unwrap().unwrap().record,
            first
        );
    }
}

#[test]
fn a_result_finds_its_cell_in_a_reordered_sweep() {
    let first = Coordinator::start(&with_schemes("'3x2x', '4x2x'"));
    let assign = first.join(1).assignment();
    let record = solve(&assign);
    let second = first.restart(&with_schemes("'6x2x', '4x2x', '3x2x'"));
    let mut worker = second.call(peer::hello(1)).unwrap();
    worker.result(&assign, &record);
    worker.say(from_worker::Kind::Ready(Ready::default()));
    assert_eq!(worker.solve_all().len(), 2);
    assert_eq!(second.finish().record(2), record);
}

#[test]
fn a_new_lane_is_offered_related_designs_unless_sharing_is_off() {
    for (share, offered) in [(true, 1), (false, 0)] {
        let coordinator = Coordinator::start(&format!(
            "{}\nsolver.share = {share}",
            with_schemes("'3x2x', '4x2x', '6x2x'")
        ));
        let mut first = coordinator.join(1);
        let assign = first.assignment();
        first.result(&assign, &solve(&assign));
        assert!(
            first.assignment().starts.is_empty(),
            "this lane has the design already"
        );
        first.wait_for_acknowledgements();
        assert_eq!(coordinator.join(1).assignment().starts.len(), offered);
    }
}

#[test]
fn a_reopened_cell_starts_from_its_stored_design() {
    let text = |limit| format!("{ONE_CELL}\nsolver = {{ time_limit = {limit}, share = false }}");
    let first = Coordinator::start(&text(10));
    let mut worker = first.join(1);
    let assign = worker.assignment();
    let mut stopped = solve(&assign);
    (stopped.status, stopped.lower_bound, stopped.timed_out) = (Status::Feasible, Some(1), true);
    worker.result(&assign, &stopped);
    worker.solve_all();

    let second = first.restart(&text(20));
    let assigned = second.join(1).solve_all();
    assert_eq!(assigned[0].starts, [stopped.encode()]);
    assert_eq!(second.finish().record(0).status, Status::Optimal);
}

#[test]
fn a_design_that_comes_back_with_its_cell_outlasts_the_coordinator() {
    let first = Coordinator::start(ONE_CELL);
    let mut worker = first.join(1);
    let assign = worker.assignment();
    let draft = solve(&assign).encode();
    worker.send(Report {
        cell: assign.cell,
        draft: draft.clone().into(),
        ..Report::default()
    });
    worker.wait_for_acknowledgements();
    assert_eq!(first.restart(ONE_CELL).join(1).assignment().starts, [draft]);
}

#[test]
fn threads_count_against_slots() {
    let text = format!(
        "{}\nsolver.threads = 3",
        ONE_CELL.replace("2.8", "2.8, seeds = 30")
    );
    for (slots, lanes) in [(8, 2), (2, 1)] {
        let coordinator = Coordinator::start(&text);
        let assigned = coordinator.join(slots).solve_all();
        assert_eq!(
            assigned.iter().map(|assign| assign.lane + 1).max(),
            Some(lanes)
        );
    }
}
