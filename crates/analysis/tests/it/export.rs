use std::collections::BTreeSet;
use std::fs;

use spansweep_analysis::{ExportOptions, Provenance, export};
use spansweep_sweep::Record;

use crate::support::{Campaign, everything, numbers};

/// Scripts depend on every line of `columns.txt`. Add to it, but never change or remove a line.
#[test]
fn released_columns_keep_their_names_and_types() {
    let campaign = Campaign::small();
    campaign.export(&everything());
    let mut written = BTreeSet::new();
    for name in ["results", "spans", "nodes", "routes"] {
        let table = campaign.table(name);
        written.extend(
            table
                .schema()
                .iter()
                .map(|(column, kind)| format!("{name} {column} {kind}")),
        );
    }
    let released: BTreeSet<String> = include_str!("columns.txt")
        .lines()
        .map(Into::into)
        .collect();
    let broken: Vec<_> = released.difference(&written).collect();
    assert!(
        broken.is_empty(),
        "released columns are gone or have another type: {broken:?}"
    );
    let new: Vec<_> = written.difference(&released).collect();
    assert!(
        new.is_empty(),
        "add these to columns.txt and docs/results.md: {new:?}"
    );
}

#[test]
fn rows_follow_the_plan_and_hold_its_records() {
    let campaign = Campaign::small();
    let exported = campaign.export(&ExportOptions::default());
    assert_eq!((exported.rows, exported.cells), (18, 18));
    let table = campaign.table("results");
    let column = |name: &str| numbers(&table, name);
    let keys = table.column("job_key").unwrap().str().unwrap();
    for (row, key) in (0..18).map(|cell| campaign.plan.key(cell)).enumerate() {
        assert_eq!(keys.get(row), Some(key.to_string().as_str()));
        let cost = campaign.records[&key].design.as_ref().unwrap().cost as f64;
        assert_eq!(column("cost")[row], Some(cost));
        let spent = |size: u32| {
            column(&format!("modules_{size}"))[row].unwrap()
                * column(&format!("price_{size}"))[row].unwrap()
        };
        assert_eq!([12, 24, 48, 96].map(spent).iter().sum::<f64>(), cost);
    }
    // Under 4x2x a module of twice the size costs the square root of two times as much.
    assert!(
        (column("doubling_discount_percent")[1].unwrap() - 100.0 * (1.0 - 0.5_f64.sqrt())).abs()
            < 0.05
    );
    assert_eq!(
        column("working_stretch")[..6],
        [Some(1.0); 6],
        "PMSCP and MSCP take shortest paths"
    );
    assert_eq!(campaign.table("spans").height(), 18 * 8);
}

#[test]
fn unfinished_cells_have_no_row_and_failed_ones_no_figures() {
    let mut campaign = Campaign::small();
    campaign.records.clear();
    assert_eq!(campaign.export(&everything()).rows, 0);
    assert_eq!(campaign.table("results").height(), 0);
    assert_eq!(campaign.text("results.csv").lines().count(), 1);

    campaign
        .records
        .insert(campaign.plan.key(7), Record::failed("out of memory"));
    assert!(
        campaign
            .export(&everything())
            .summary
            .to_string()
            .contains("failed")
    );
    let table = campaign.table("results");
    for name in [
        "cost",
        "gap",
        "spans_eliminated",
        "modules_12",
        "restoration_routes",
        "solve_seconds",
    ] {
        assert_eq!(numbers(&table, name), [None], "{name}");
    }
    assert_eq!(numbers(&table, "nodes"), [Some(5.0)]);
}

#[test]
fn a_failed_export_leaves_the_folder_as_it_was() {
    let campaign = Campaign::small();
    campaign.export(&everything());
    let contents = || {
        let paths = fs::read_dir(campaign.dir.path())
            .unwrap()
            .map(|entry| entry.unwrap().path());
        paths
            .map(|path| (fs::read(&path).unwrap(), path))
            .collect::<BTreeSet<_>>()
    };
    let before = contents();
    let lookup = |key: &_| match *key == campaign.plan.key(12) {
        true => Err("the store is damaged"),
        false => Ok(Some((
            campaign.records[key].clone(),
            Provenance::new("another", 2),
        ))),
    };
    let error = export(campaign.dir.path(), &campaign.plan, lookup, &everything()).unwrap_err();
    assert_eq!(error.to_string(), "the store is damaged");
    assert!(contents() == before);

    let outdated = campaign.export(&ExportOptions::default()).outdated;
    assert!(
        outdated.contains(&campaign.path("results.csv"))
            && outdated.contains(&campaign.path("routes.parquet"))
    );
}

#[test]
fn old_drafts_of_a_killed_export_are_cleared_away() {
    let campaign = Campaign::small();
    for name in [".draft-old", ".draft-new", "mine"] {
        let file = fs::File::create(campaign.path(name)).unwrap();
        if name != ".draft-new" {
            file.set_modified(std::time::UNIX_EPOCH).unwrap();
        }
    }
    campaign.export(&ExportOptions::default());
    assert_eq!(
        [".draft-old", ".draft-new", "mine"].map(|name| campaign.path(name).exists()),
        [false, true, true]
    );
}

#[test]
fn an_export_that_is_under_way_has_no_file_to_leave_behind() {
    let campaign = Campaign::small();
    let lookup = |key: &_| {
        assert_eq!(fs::read_dir(campaign.dir.path()).unwrap().count(), 0);
        let record = campaign.records[key].clone();
        Ok::<_, String>(Some((record, Provenance::new("worker", 1))))
    };
    export(campaign.dir.path(), &campaign.plan, lookup, &everything()).unwrap();
}

#[test]
fn a_large_designs_risks_are_worked_out_once() {
    let sweep = |rate: u32| {
        format!(
            "networks = [{{ generate = {{ nodes = 24, degree = 3.5 }}, cuts_per_1000_km = {rate}, repair_hours = 12 }}]\n\
             methods = 'pmscp'\ncost_schemes = '3x2x'\nsolver.time_limit = 1"
        )
    };
    let mut campaign = Campaign::solve(&sweep(1));
    let exported = |campaign: &Campaign| {
        campaign.export(&ExportOptions::default());
        let table = campaign.table("results");
        ["dual_failure_restorability", "downtime_minutes"]
            .map(|name| numbers(&table, name)[0].unwrap())
    };
    let first = exported(&campaign);
    assert_eq!(exported(&campaign), first);
    let kept = campaign.text(".risks");
    fs::write(
        campaign.path(".risks"),
        kept.replace(&format!(" {} ", first[0]), " 0.5 "),
    )
    .unwrap();
    assert_eq!(exported(&campaign), [0.5, first[1]]);
    fs::write(campaign.path(".risks"), &kept[..kept.len() - 4]).unwrap();
    assert_eq!(exported(&campaign), first);

    // Other rates leave the cell's key as it is.
    campaign.plan = spansweep_sweep::Plan::parse(&sweep(2), "sweep.toml".as_ref()).unwrap();
    assert!((exported(&campaign)[1] / first[1] - 4.0).abs() < 1e-6);
}

/// Enough rows for the table of spans to take several batches.
#[test]
fn batches_lose_and_repeat_nothing() {
    let sweep = "networks = [{ generate = { nodes = 12, degree = 11, seeds = 1200 } }]\nmethods = 'pmscp'\ncost_schemes = '3x2x'";
    let mut campaign = Campaign::solve(&sweep.replace("1200", "1"));
    let record = campaign.records.values().next().unwrap().clone();
    campaign.plan = spansweep_sweep::Plan::parse(sweep, "sweep.toml".as_ref()).unwrap();
    campaign.records = (0..1200)
        .map(|cell| (campaign.plan.key(cell), record.clone()))
        .collect();
    let mut options = ExportOptions::default();
    options.csv = true;
    campaign.export(&options);
    let expected = (0..1200)
        .flat_map(|_| 0..66)
        .map(|span| Some(f64::from(span)));
    assert!(
        numbers(&campaign.table("spans"), "span")
            .into_iter()
            .eq(expected)
    );
    assert_eq!(campaign.text("spans.csv").lines().count(), 1 + 1200 * 66);
}
