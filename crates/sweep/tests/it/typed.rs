//! The sweep file as people type it: series of demands, ranges and times.

use crate::{Folder, keys, labels};

const ONE_CELL: &str = "methods = 'mscp'\ncost_schemes = '3x2x'\n";

#[test]
fn demands_are_an_axis() {
    let folder = Folder::new();
    for (file, units) in [
        ("tm/jan.csv", 3),
        ("tm/feb.csv", 8),
        ("2027/tm.csv", 3),
        ("2028/tm.csv", 3),
    ] {
        folder.write(file, format!("From,To,Demand\nA,C,{units}"));
    }
    let plan = |demands: &str| {
        folder.plan(&format!(
            "{ONE_CELL}networks = [{{ path = 'kite.json', demands = {demands} }}]"
        ))
    };
    for (demands, names) in [
        ("'tm/jan.csv'", &["kite"][..]),
        ("['tm/jan.csv']", &["kite"]),
        ("'tm/j*.csv'", &["kite-jan"]),
        ("'tm/*.csv'", &["kite-feb", "kite-jan"]),
        ("['tm/jan.csv', 'tm/*.csv']", &["kite-jan", "kite-feb"]),
        (
            "'20*/tm.csv', name = 'plan'",
            &["plan-2027-tm", "plan-2028-tm"],
        ),
    ] {
        let plan = plan(demands);
        assert_eq!(
            Vec::from_iter((0..plan.len()).map(|cell| plan.cell(cell).network)),
            names
        );
        assert_eq!(
            std::collections::HashSet::<String>::from_iter(keys(&plan)).len(),
            names.len()
        );
    }
    let series = plan("'tm/*.csv'");
    assert_eq!(
        series.network_info(0).demands_path.as_deref(),
        Some("tm/feb.csv")
    );
    assert_eq!(series.job(0).problem().unwrap().network.total_demand(), 8);
    // A file that joins a series keeps its results.
    assert_eq!(keys(&series)[1], keys(&plan("'tm/jan.csv'"))[0]);

    for (entry, fault) in [
        ("demands = 'tm/*.xlsx'", "no file matches"),
        ("demands = []", "`demands` is empty"),
        ("demands = 'tm'", "for its files write `tm/*`"),
        ("demands = 'tm/*.csv', gravity = 'degree'", "not both"),
    ] {
        let error = folder
            .load(format!("networks = [{{ path = 'kite.json', {entry} }}]"))
            .unwrap_err();
        assert!(error.to_string().contains(fault), "{error}");
    }
}

#[test]
fn hop_limits_take_a_range() {
    let folder = Folder::new();
    let load = |limits: &str| {
        folder.load(format!(
            "{ONE_CELL}networks = 'kite.json'\nhop_limits = {limits}"
        ))
    };
    for (range, list) in [
        ("{ from = 3, to = 6 }", "[3, 4, 5, 6]"),
        (
            "['auto', { From = 2, to = 7, step = 2 }]",
            "['auto', 2, 4, 6]",
        ),
        ("[4, { from = 3, to = 5 }]", "[4, 3, 5]"),
    ] {
        let (range, list) = (load(range).unwrap(), load(list).unwrap());
        assert_eq!((labels(&range), keys(&range)), (labels(&list), keys(&list)));
    }
    for (limits, fault) in [
        ("{ from = 6, to = 3 }", "a range rises"),
        ("{ from = 3 }", "a range rises"),
        ("{ from = 0, to = 3 }", "from 1 to"),
        ("{ from = 3, to = 4, working = 2 }", "unknown key `working`"),
        (
            "[{ from = 1, to = 9000 }, { from = 1, to = 9000 }]",
            "at most 10000 values",
        ),
    ] {
        let error = load(limits).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn a_time_may_be_written_as_on_a_clock() {
    let folder = Folder::new();
    let load = |time: &str| {
        folder.load(format!(
            "networks = 'kite.json'\n[solver]\ntime_limit = {time}"
        ))
    };
    for (time, seconds) in [
        ("00:10:00", 600),
        ("'00:10:00'", 600),
        ("'36:00:05'", 129_605),
    ] {
        assert_eq!(load(time).unwrap().time_limit().as_secs(), seconds);
    }
    for (time, fault) in [
        ("10:00", "write 10:00:00 or 00:10:00"),
        ("48:00:00", "put the time in quotes"),
        ("0:10:00", "put the time in quotes"),
        ("00:00:00", "must be above 0"),
        ("2027-01-01", "takes seconds"),
    ] {
        let error = load(time).unwrap_err().to_string();
        assert!(error.contains(fault), "{error}");
    }
}
