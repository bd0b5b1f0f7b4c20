//! Risk groups, dual levels, dropped spans, bounds on the count, rates and verdicts.

use std::collections::HashSet;

use spansweep_design::{Alternative, MultipleRestoration, SpanVerdict};
use spansweep_sweep::{Checker, InputError, Job, Plan, Record, Row, Runner, Status};

use crate::{Folder, keys, labels, needs};

/// A sweep of the kite, with further keys in its entry and at the top.
fn kite(entry: &str, top: &str) -> String {
    format!("networks = [{{ path = 'kite.json', {entry} }}]\ncost_schemes = '3x2x'\n{top}")
}

fn plan(entry: &str, top: &str) -> Plan {
    Folder::new().plan(&kite(entry, top))
}

fn solve(job: &Job) -> Record {
    Runner::new().run(job, &[], &mut |_| {})
}

#[test]
fn each_setting_renews_only_the_cells_that_it_can_change() {
    let base = plan("", "");
    let mut seen = HashSet::<_>::from_iter(keys(&base));
    for (entry, top, renewed, ability) in [
        ("risk_groups = 'duct=A-B+A-C'", "", 3, "risk_groups"),
        ("risk_groups = 'duct=A-B+C-D'", "", 3, "risk_groups"),
        ("drop_spans = 'A-C'", "", 3, "drop_spans"),
        ("drop_spans = 'C-D'", "", 3, "drop_spans"),
        ("", "dual_levels = 0.5", 3, "dual_levels"),
        ("", "dual_levels = '1/3'", 3, "dual_levels"),
        ("", "min_eliminated = 1", 1, "min_eliminated+max_eliminated"),
        ("", "max_eliminated = 1", 1, "min_eliminated+max_eliminated"),
        ("", "max_eliminated = 0", 1, "min_eliminated+max_eliminated"),
        ("", "eliminated = 1", 1, "min_eliminated+max_eliminated"),
        ("", "solver.verdicts = true", 2, "verdicts"),
    ] {
        let plan = plan(entry, top);
        let new = keys(&plan)
            .into_iter()
            .filter(|key| seen.insert(key.clone()));
        assert_eq!(
            (new.count(), needs(&plan)),
            (renewed, vec![ability]),
            "{entry}{top}"
        );
        let problems = (0..3).filter(|&cell| plan.problem_key(cell) != base.problem_key(cell));
        assert_eq!(
            problems.count(),
            renewed * usize::from(ability != "verdicts")
        );
    }
    for (entry, top) in [
        ("cuts_per_1000_km = 2, repair_hours = 12", ""),
        ("risk_groups = 'lone=A-B@0.1/4'", ""),
        (
            "",
            "dual_levels = 0\nmin_eliminated = 0\nmax_eliminated = 'none'",
        ),
    ] {
        let plan = plan(entry, top);
        assert_eq!((keys(&plan), needs(&plan)), (keys(&base), vec![]));
    }
}

#[test]
fn names_order_and_rates_of_groups_are_not_content() {
    let first = plan(
        "risk_groups = { a = ['A-B', 'A-C'], b = ['B-C', 'C-D'] }",
        "",
    );
    let second = plan(
        "repair_hours = 9, risk_groups = ['x=D-C+C-B', { 'y, \"z\"' = { spans = ['C-A', 'A-B'], \
         cuts_per_year = 0.5 }, again = 'A-B+A-C' }]",
        "",
    );
    assert_eq!(keys(&first), keys(&second));
    let stored = Plan::decode(&second.encode()).unwrap();
    let network = stored.job(0).problem().unwrap().network;
    let group = &network.risk_groups()[1];
    assert_eq!(
        (&*group.name, group.cuts_per_year, group.repair_hours),
        ("y, \"z\"", Some(0.5), Some(9.0))
    );
}

#[test]
fn generated_networks_take_rates_and_keep_their_keys() {
    let sweep = |rates| {
        let entry = format!("{{ generate = {{ nodes = 6, seeds = 2 }}, {rates} }}");
        Folder::new().plan(&format!("networks = [{entry}]\ntraffic_scales = [1, 2]"))
    };
    let rated = sweep("cuts_per_1000_km = 2, repair_hours = 12");
    assert_eq!(keys(&rated), keys(&sweep("")));
    let last = Plan::decode(&rated.encode()).unwrap().job(rated.len() - 1);
    for span in last.problem().unwrap().network.spans() {
        let rates = (span.cuts_per_year, span.repair_hours);
        assert_eq!(rates, (Some(2.0 * span.length / 1000.0), Some(12.0)));
    }
}

#[test]
fn a_count_multiplies_only_mjcp_and_compares_nothing() {
    let exact = plan(
        "",
        "methods = ['mscp', 'mjcp']\neliminated = { from = 0, to = 1 }",
    );
    assert_eq!(
        labels(&exact),
        [
            "kite mscp 3x2x hops=auto",
            "kite mjcp 3x2x hops=auto min_eliminated=0 max_eliminated=0",
            "kite mjcp 3x2x hops=auto min_eliminated=1 max_eliminated=1",
        ]
    );
    let crossed = plan(
        "",
        "dual_levels = [0, 1]\nmin_eliminated = [0, 2]\nmax_eliminated = [1, 'none']",
    );
    assert_eq!(crossed.len(), 2 * (1 + 1 + 4));
    assert!(!exact.compares() && !crossed.compares());
    assert_eq!(
        labels(&plan("", "dual_levels = 0.5"))[0],
        "kite pmscp 3x2x hops=auto dual_level=0.5"
    );
}

#[test]
fn a_wrong_key_is_refused_at_its_line() {
    let folder = Folder::new();
    for (entry, top, fault) in [
        ("", "dual_levels = [0, 2]", "sweep.toml:3"),
        ("", "dual_level = 1", "`dual_levels`"),
        ("", "verdicts = true", "under [solver]"),
        ("", "min_eliminated = -1", "a whole number of spans"),
        ("", "max_eliminated = 1.5", "a whole number of spans"),
        ("", "eliminated = 1\nmax_eliminated = 2", "sets both bounds"),
        ("", "drop_spans = ['A-B']", "in a network's entry"),
        ("risk_groups = 3", "", "a table such as"),
        ("risk_groups = ['A-B', 'A-C']", "", "is no risk group"),
        ("risk_groups = { duct = [] }", "", "is empty"),
        (
            "risk_groups = { duct = ['A-B', 'B-D'] }",
            "",
            "no such span",
        ),
        ("risk_groups = { duct = { span = 'A-B' } }", "", "`spans`"),
        (
            "risk_groups = { duct = { cuts_per_year = -1 } }",
            "",
            "from zero up",
        ),
        ("keep_spans = 'A-B', drop_spans = 'B-A'", "", "is in both"),
        ("repair_hours = 'long'", "", "a number"),
    ] {
        let error = folder.load(kite(entry, top)).unwrap_err().to_string();
        assert!(
            error.contains(fault) && error.contains("sweep.toml:"),
            "{error}"
        );
    }
    for (sweep, fault) in [
        ("{ nodes = 6 }, repair_hours = 12 }]", "add the other"),
        ("{ nodes = 6 }, drop_spans = 'A-B' }]", "is for files"),
        (
            "{ nodes = 400 } }]\ndual_levels = [0, 1]",
            "name the pairs that matter",
        ),
    ] {
        let error = folder.load(format!("networks = [{{ generate = {sweep}"));
        assert!(error.unwrap_err().to_string().contains(fault), "{fault}");
    }
}

#[test]
fn warnings_name_exempt_spans_and_idle_settings() {
    let both = plan(
        "risk_groups = 'entry=A-B+B-C, duct=A-B+A-C'",
        "dual_levels = [0, 0.5, 1]",
    );
    let [group, pairs] = both.warnings() else {
        panic!("{:?}", both.warnings())
    };
    assert!(group.contains("\"entry\"") && group.ends_with("exempt spans: A-B, B-C"));
    assert!(pairs.contains("1 pair of spans") && pairs.ends_with("C-D with D-A"));
    let idle = plan(
        "",
        "methods = 'pmscp'\nmin_eliminated = 1\nsolver.verdicts = true",
    );
    assert_eq!(idle.warnings().len(), 2);
}

#[test]
fn a_record_keeps_its_multiple_failures_and_verdicts() {
    for entry in ["", "installed = { A-B = 3 }"] {
        let mut record = solve(&plan(entry, "").job(2));
        let plain = record.encode().len();
        let design = record.design.as_mut().unwrap();
        let mut failure = MultipleRestoration::default();
        (failure.cut, failure.restoration) = (vec![0, 4], design.restoration.clone());
        design.multiple.push(failure);
        record.verdicts = vec![SpanVerdict::default(); 5];
        assert_eq!(Record::decode(&record.encode()).unwrap(), record);
        assert!(record.encode().len() > plain);
    }
}

/// A solved cell whose verdicts were cut short. They say this of every span's other way.
fn with_verdicts(above_cost: Option<u64>, above_bound: Option<u64>) -> (Job, Record) {
    let job = plan("", "methods = 'mjcp'\nsolver.verdicts = true").job(0);
    let mut record = solve(&job);
    let design = record.design.clone().unwrap();
    let side = |cost: Option<u64>, bound: Option<u64>| {
        let mut side = Alternative::default();
        [side.cost, side.lower_bound] = [cost, bound].map(|own| Some(design.cost + own?));
        side
    };
    let verdict = |span: &spansweep_design::SpanDesign| {
        let mut verdict = SpanVerdict::default();
        let mut sides = [side(Some(0), Some(0)), side(above_cost, above_bound)];
        sides.rotate_left(span.is_eliminated().into());
        [verdict.kept, verdict.dropped] = sides;
        verdict
    };
    (record.verdicts, record.timed_out) = (design.spans.iter().map(verdict).collect(), true);
    (job, record)
}

#[test]
fn merging_keeps_the_best_of_each_verdict_and_drops_false_ones() {
    let (job, cheap) = with_verdicts(Some(50), Some(0));
    let (_, bounded) = with_verdicts(None, Some(20));
    let mut bare = cheap.clone();
    bare.verdicts.clear();
    for (a, b, expected) in [
        (
            &cheap,
            &bounded,
            with_verdicts(Some(50), Some(20)).1.verdicts,
        ),
        (&cheap, &bare, cheap.verdicts.clone()),
        (&cheap, &cheap, cheap.verdicts.clone()),
        (&cheap, &with_verdicts(None, Some(51)).1, Vec::new()),
        (&cheap, &with_verdicts(None, None).1, Vec::new()),
    ] {
        for merged in [a.clone().merged(b.clone()), b.clone().merged(a.clone())] {
            assert_eq!(merged.verdicts, expected);
            assert!(merged.timed_out);
            Checker::new().check(&job, &merged).unwrap();
        }
    }
}

#[test]
fn the_checker_refuses_false_verdicts() {
    let (job, record) = with_verdicts(Some(50), Some(20));
    assert!(!record.design.as_ref().unwrap().spans[0].is_eliminated());
    type Change = fn(&mut Vec<SpanVerdict>);
    let changes: [(&str, Change); 5] = [
        ("one verdict for each", |all| all.truncate(4)),
        ("the design itself", |all| {
            all[0].kept = Alternative::default()
        }),
        ("above its cost", |all| all[0].dropped.lower_bound = None),
        ("above its cost", |all| {
            all[0].dropped.lower_bound = Some(u64::MAX)
        }),
        ("below that of the best", |all| {
            [all[0].dropped.cost, all[0].dropped.lower_bound] = [Some(1); 2]
        }),
    ];
    for (fault, change) in changes {
        let mut false_record = record.clone();
        change(&mut false_record.verdicts);
        let error = Checker::new().check(&job, &false_record).unwrap_err();
        assert!(error.to_string().contains(fault), "{fault}: {error}");
    }
    let unasked = plan("", "methods = 'mjcp'").job(0);
    let mut record = record;
    record.key = Some(unasked.key());
    assert!(Checker::new().check(&unasked, &record).is_err());
}

#[test]
fn a_bound_passes_only_to_cells_that_allow_fewer_designs() {
    let top = "methods = 'mjcp'\ndual_levels = [0, 1]\nmin_eliminated = [0, 1]\nmax_eliminated = [1, 'none']";
    for (rest, is_shared) in [("", true), ("solver.share = false", false)] {
        let plan = plan("", &format!("{top}\n{rest}"));
        // The dual level, the least and the most of each cell.
        let place = |cell: usize| [cell / 4, cell / 2 % 2, 1 - cell % 2];
        for giver in 0..plan.len() {
            let lookup = |key: &_| {
                let mut record = Record::failed("");
                record.status = Status::NoSolution;
                record.lower_bound = Some(7 * u64::from(*key == plan.key(giver)));
                Ok::<_, InputError>(Some((record, ())))
            };
            for row in plan.rows(0, lookup).unwrap().unwrap().rows {
                let is_tighter = (0..3).all(|axis| place(giver)[axis] <= place(row.index)[axis]);
                let is_bound = row.index == giver || (is_shared && is_tighter);
                assert_eq!(row.record.lower_bound == Some(7), is_bound, "{}", row.cell);
            }
        }
    }
}

#[test]
fn a_design_passes_only_to_cells_in_which_it_is_valid() {
    let plan = plan(
        "",
        "methods = 'mjcp'\nhop_limits = 'none'\ndual_levels = [0, 1]\nmin_eliminated = [0, 2]",
    );
    let solved = Vec::from_iter((0..plan.len()).map(|cell| solve(&plan.job(cell))));
    let mut taken = 0;
    for giver in (0..plan.len()).filter(|&cell| solved[cell].design.is_some()) {
        let lookup = |key: &_| {
            let cell = (0..plan.len())
                .find(|&cell| plan.key(cell) == *key)
                .unwrap();
            let mut record = Record::failed("");
            (record.key, record.status) = (Some(*key), Status::NoSolution);
            let record = if cell == giver {
                solved[cell].clone()
            } else {
                record
            };
            Ok::<_, InputError>(Some((record, ())))
        };
        for Row { index, record, .. } in plan.rows(0, lookup).unwrap().unwrap().rows {
            let (job, mut checker) = (plan.job(index), Checker::new());
            checker.check(&job, &record).unwrap();
            checker.cross_check(&job, &record, &solved).unwrap();
            assert!(
                record.status != Status::Optimal || record.objective == solved[index].objective
            );
            taken += usize::from(index != giver && record.design.is_some());
        }
    }
    assert!(taken > 0);
}
