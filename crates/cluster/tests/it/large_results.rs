//! Results that are large, and slow to finish or to send.

use std::time::Duration;

use spansweep_cluster::{SolverCommand, WorkerOptions};
use spansweep_proto::{Heartbeat, MAX_MESSAGE, Report, from_worker, report};
use spansweep_sweep::{Plan, Record, Runner};

use crate::ONE_CELL;
use crate::peer::{Coordinator, framed, patient};

/// A record's bytes with one more field of this size, which a reader passes over.
fn padded(record: &Record, size: usize) -> Vec<u8> {
    let mut bytes = record.encode();
    // After the format comes MessagePack's count of fields, in a byte or in the two after `0xde`.
    match bytes[1] {
        0x8f => drop(bytes.splice(1..2, [0xde, 0, 16])),
        0xde => bytes[3] += 1,
        _ => bytes[1] += 1,
    }
    bytes.extend(b"\xa3pad\xc6");
    bytes.extend((size as u32).to_be_bytes());
    [bytes, vec![0; size]].concat()
}

fn reported(record: Vec<u8>) -> Report {
    Report {
        outcome: Some(report::Outcome::Record(record.into())),
        ..Report::default()
    }
}

/// Runs a sweep on a real worker, whose solver gives this record after a pause, and returns the
/// record and the attempts that were stored.
fn through_a_worker(sweep: &str, record: Vec<u8>, pause: u32) -> (Record, u32) {
    let folder = tempfile::tempdir().unwrap();
    let hello = from_worker::Kind::Heartbeat(Heartbeat {});
    let result = from_worker::Kind::Report(reported(record));
    for (name, message) in [("hello", hello), ("result", result)] {
        // A solver's messages lack gRPC's first byte.
        std::fs::write(folder.path().join(name), &framed(message)[1..]).unwrap();
    }
    let script = format!(
        "cd \"$0\"; cat hello; head -c 1 >/dev/null; sleep {pause}; cat result; exec cat 3>&1 >/dev/null"
    );
    let args = ["-c", &script, folder.path().to_str().unwrap()];
    let mut options = patient();
    options.local = Some(WorkerOptions::new(SolverCommand::new("sh".into(), args)));
    let stored = Coordinator::start_with(sweep, options).finish().stored(0);
    (stored.record, stored.attempts)
}

fn first_record(sweep: &str) -> Record {
    let job = Plan::parse(sweep, "sweep.toml".as_ref()).unwrap().job(0);
    Runner::new().run(&job, &[], &mut |_| {})
}

#[test]
fn a_result_of_more_than_64_mib_goes_from_the_solver_to_the_store() {
    let record = first_record(ONE_CELL);
    let stored = through_a_worker(ONE_CELL, padded(&record, MAX_MESSAGE + (1 << 20)), 0);
    assert_eq!(stored, (record, 1));
}

#[test]
fn a_solver_of_a_large_network_is_waited_for_past_its_time_limit() {
    let sweep = "networks = [{ generate = { nodes = 600, degree = 3 } }]
                 methods = ['mscp']
                 cost_schemes = ['3x2x']
                 solver.time_limit = 0.01";
    let mut record = Record::failed("the time limit came before any design");
    record.key = Some(Plan::parse(sweep, "sweep.toml".as_ref()).unwrap().key(0));
    (record.status, record.timed_out) = (spansweep_sweep::Status::NoSolution, true);
    record.time_limit = Duration::from_millis(10);
    assert_eq!(through_a_worker(sweep, record.encode(), 6), (record, 1));
}

#[test]
fn a_result_that_takes_longer_than_a_lease_to_arrive_is_stored() {
    let record = first_record(ONE_CELL);
    let mut options = patient();
    options.lease = Duration::from_secs(3);
    let coordinator = Coordinator::start_with(ONE_CELL, options);
    let mut worker = coordinator.join(1);
    let bytes = framed(from_worker::Kind::Report(Report {
        cell: worker.assignment().cell,
        ..reported(padded(&record, 1 << 16))
    }));
    for piece in bytes.chunks(bytes.len() / 50) {
        worker.write(bytes.slice_ref(piece));
        std::thread::sleep(Duration::from_millis(100));
    }
    assert!(worker.solve_all().is_empty());
    assert_eq!(coordinator.finish().record(0), record);
}
