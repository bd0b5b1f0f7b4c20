//! Checking, storing and merging records.

use std::time::Duration;

use spansweep_sweep::{Checker, Job, Record, Runner, Status};

use crate::Folder;

fn solved() -> (Job, Record) {
    let job = Folder::new()
        .plan("networks = 'kite.json'\nmethods = 'mjcp'")
        .job(0);
    let record = Runner::new().run(&job, &[], &mut |_| {});
    assert_eq!(record.status, Status::Optimal);
    (job, record)
}

fn stopped(mut record: Record, bound: u64, seconds: u64) -> Record {
    record.status = Status::Feasible;
    record.lower_bound = Some(bound);
    record.elimination_range = None;
    record.timed_out = true;
    record.time_limit = Duration::from_secs(seconds);
    record
}

#[test]
fn a_record_survives_encoding_and_fields_from_a_later_release() {
    let (_, record) = solved();
    let mut bytes = record.encode();
    assert_eq!(Record::decode(&bytes).unwrap(), record);
    // One more entry in the MessagePack map, whose header has their count: "new" = 7.
    assert_eq!(bytes[1..4], [0xde, 0, 16]);
    bytes[3] += 1;
    bytes.extend(b"\xa3new\x07");
    assert_eq!(Record::decode(&bytes).unwrap(), record);
}

#[test]
fn the_checker_refuses_each_kind_of_false_record() {
    let (job, record) = solved();
    let mut checker = Checker::new();
    checker.check(&job, &record).unwrap();
    checker
        .check(&job, &Record::failed("out of memory"))
        .unwrap();
    checker
        .check(&job, &record.clone().into_failed("crashed"))
        .unwrap();
    type Change = fn(&mut Record);
    let changes: [(&str, Change); 11] = [
        ("another cell", |r| r.key = Some([0; 32].into())),
        ("disagree", |r| r.design = None),
        ("disagree", |r| r.status = Status::Infeasible),
        ("a bound", |r| r.lower_bound = None),
        ("bound is below", |r| r.lower_bound = Some(1)),
        ("bound is above", |r| r.lower_bound = Some(u64::MAX)),
        ("stated objective", |r| {
            (r.objective, r.lower_bound) = (Some(1), Some(1))
        }),
        ("stated cost", |r| r.design.as_mut().unwrap().cost -= 1),
        ("elimination range", |r| {
            r.elimination_range.as_mut().unwrap().min = 9
        }),
        ("does not exist", |r| r.faulty_spans = vec![5]),
        ("solve time", |r| r.solve_seconds = f64::NAN),
    ];
    for (fault, change) in changes {
        let mut false_record = record.clone();
        change(&mut false_record);
        let error = checker.check(&job, &false_record).unwrap_err().to_string();
        assert!(error.contains(fault), "{fault}: {error}");
    }
}

#[test]
fn no_flipped_bit_makes_the_checker_panic_or_pass_another_cost() {
    let (job, record) = solved();
    let (bytes, mut checker) = (record.encode(), Checker::new());
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        if let Ok(damaged) = Record::decode(&damaged)
            && checker.check(&job, &damaged).is_ok()
        {
            assert_eq!(damaged.objective, record.objective);
        }
    }
}

#[test]
fn a_related_design_exposes_a_false_bound() {
    let (job, record) = solved();
    let mut checker = Checker::new();
    checker.cross_check(&job, &record, [&record]).unwrap();
    let mut too_high = stopped(record.clone(), record.objective.unwrap() + 1, 1);
    (too_high.status, too_high.design) = (Status::NoSolution, None);
    assert!(checker.cross_check(&job, &too_high, [&record]).is_err());
    let mut infeasible = Record::failed("");
    infeasible.status = Status::Infeasible;
    assert!(checker.cross_check(&job, &infeasible, [&record]).is_err());
}

#[test]
fn merging_loses_no_proof_design_or_bound() {
    let (job, proved) = solved();
    let cost = proved.objective.unwrap();
    let (short, long) = (
        stopped(proved.clone(), 300, 1),
        stopped(proved.clone(), 200, 9),
    );
    let failed = Record::failed("crashed");
    for other in [&proved, &short, &failed] {
        assert_eq!(proved.clone().merged(other.clone()), proved);
        assert_eq!(other.clone().merged(proved.clone()), proved);
    }
    for merged in [
        short.clone().merged(long.clone()),
        long.clone().merged(short.clone()),
    ] {
        assert_eq!(
            (merged.lower_bound, merged.time_limit.as_secs()),
            (Some(300), 9)
        );
    }
    assert_eq!(short.clone().merged(failed.clone()), short);
    assert_eq!(
        failed.merged(short.clone().into_failed("hung")).objective,
        Some(cost)
    );

    // One attempt had the design, and the other a bound that proves it.
    let mut bound_only = stopped(proved.clone(), cost, 2);
    (bound_only.status, bound_only.design, bound_only.objective) = (Status::NoSolution, None, None);
    let merged = short.merged(bound_only);
    assert_eq!(merged.status, Status::Optimal);
    Checker::new().check(&job, &merged).unwrap();
}
