//! What is and what is not a cell's content.

use std::collections::HashSet;

use spansweep_sweep::{Changes, Checker, Job, Plan, Runner};

use crate::{Folder, KITE, keys};

const BASE: &str =
    "networks = ['kite.json']\nmethods = ['pmscp', 'mjcp']\ncost_schemes = ['3x2x']\n";

fn key_set(plan: &Plan) -> HashSet<String> {
    keys(plan).into_iter().collect()
}

#[test]
fn names_order_and_limits_are_not_content() {
    let folder = Folder::new();
    folder.write("elsewhere/other.json", KITE.replace("  ", " "));
    let same = folder.plan(
        "networks = ['elsewhere/other.json']
         methods = ['mjcp', 'pmscp']
         hop_limits = 'auto:5'
         prices.mine.modules = { 96 = 446, 48 = 288.0, 24 = 186, 12 = 120 }
         solver = { time_limit = 1, threads = 4, attempts = 1, memory_limit = '1G' }",
    );
    assert_eq!(key_set(&same), key_set(&folder.plan(BASE)));
}

#[test]
fn each_change_renews_only_its_cells_and_says_why() {
    let folder = Folder::new();
    let before = folder.plan(BASE);
    let renewed = |plan: &Plan, count: usize, why: &str| {
        let changes = Changes::new(plan, &before);
        let known = key_set(&before);
        let is_new = |cell: &usize| !known.contains(&plan.key(*cell).to_string());
        assert_eq!((0..plan.len()).filter(is_new).count(), count, "{why}");
        for cell in 0..plan.len() {
            let reason = changes.reason(cell);
            assert_eq!(
                reason.as_ref().map(|reason| reason.contains(why)),
                is_new(&cell).then_some(true),
                "{reason:?}"
            );
        }
    };
    for (rest, count, why) in [
        ("hop_limits = [3, 'auto']", 2, "hop limit 3 is new"),
        ("traffic_scales = [1.01, 1]", 2, "traffic scale 1.01 is new"),
        ("demand_scales = [2, 1]", 2, "demand scale 2 is new"),
        (
            "restoration_levels = [0.5, 1]",
            2,
            "restoration level 0.5 is new",
        ),
        ("module_sizes = [12, 24]", 2, "prices of 3x2x changed"),
        ("length_limits = [30, 'none']", 2, "length limit 30 is new"),
        ("route_budget = 'none'", 2, "route budget"),
        ("route_budget = 2", 2, "route budget"),
        ("solver.engine = 'milp'", 2, "settings"),
        ("solver.gap = 0.1", 2, "settings"),
        ("solver.share = false", 2, "settings"),
        ("solver.keep_all_spans = true", 1, "settings for mjcp"),
        ("solver.elimination_range = false", 1, "settings for mjcp"),
        ("pmscp.weights = 'length'", 1, "settings for pmscp"),
        ("pmscp.rounding = 'largest_first'", 1, "settings for pmscp"),
    ] {
        renewed(&folder.plan(&format!("{BASE}{rest}")), count, why);
    }
    for (networks, why) in [
        (
            "{ generate = { nodes = 6 } }, 'kite.json'",
            "network is new",
        ),
        (
            "{ path = 'kite.json', demand_unit = 2 }",
            "read differently",
        ),
        (
            "{ path = 'kite.json', span_levels = { A-B = 0 } }",
            "restoration levels",
        ),
    ] {
        renewed(&folder.plan(&BASE.replace("'kite.json'", networks)), 2, why);
    }
    folder.write("kite.json", KITE.replace("14.5", "14.6"));
    renewed(&folder.plan(BASE), 2, "edited");
}

#[test]
fn every_cell_has_its_own_key_even_with_equal_content() {
    let folder = Folder::new();
    folder.write("copy.json", KITE);
    let plan = folder.plan(
        "networks = ['*.json', { generate = { nodes = [6, 7], seeds = 2, load_per_span = [5, 9], demand_per_pair = 5 } }]
         cost_schemes = ['4x2x', '16x4x', '4X2X']
         hop_limits = ['auto', 'auto:5', 'auto/auto']
         demand_scales = [1, 2]",
    );
    assert_eq!(key_set(&plan).len(), 14 * 3 * 3 * 3 * 2);
}

#[test]
fn a_plan_is_a_snapshot_that_does_not_grow_with_its_cells() {
    let folder = Folder::new();
    let plan =
        folder.plan("networks = ['kite.json', { generate = { nodes = [8, 9], seeds = 500000 } }]");
    let bytes = plan.encode();
    drop(folder);
    assert_eq!(plan.len(), 9_000_009);
    assert!(bytes.len() < 5000, "{}", bytes.len());
    let decoded = Plan::decode(&bytes).unwrap();
    assert_eq!(decoded, plan);
    for cell in [0, 9, plan.len() - 1] {
        let job = Job::decode(&decoded.job(cell).encode()).unwrap();
        assert_eq!(job.problem().unwrap(), plan.job(cell).problem().unwrap());
    }
    assert_eq!(plan.cell(plan.len() - 1).network, "9n17s-seed500000");
}

#[test]
fn damaged_bytes_give_an_error_or_a_plan_that_works() {
    let bytes = Folder::new().plan(BASE).encode();
    assert!(
        Plan::decode(&[9])
            .unwrap_err()
            .to_string()
            .contains("newer spansweep")
    );
    for position in 0..bytes.len() {
        assert!(Plan::decode(&bytes[..position]).is_err());
        let mut damaged = bytes.clone();
        damaged[position] ^= 1;
        if let Ok(plan) = Plan::decode(&damaged) {
            assert_eq!(plan.job(plan.len() - 1).key(), plan.key(plan.len() - 1));
        }
    }
}

/// Campaign folders find their results by these keys. If this fails, users would solve them again.
#[test]
fn keys_are_those_of_the_first_release() {
    let plan = Folder::new().plan(
        "networks = ['kite.json', { generate = { nodes = 6, load_per_span = 9 } }]
         cost_schemes = ['3x2x', 'v']
         prices.v = { modules = { 4 = 1.5 }, per_km = 2, channel = { 4 = 1 }, fixed = 3, fixed_per_km = 1, spans.A-B.fixed = 0 }
         pmscp.weights = 'length'",
    );
    let all = blake3::hash(keys(&plan).concat().as_bytes());
    assert_eq!(&all.to_hex()[..16], "5a1d7bfbe552619d");
}

#[test]
fn levels_that_the_first_release_held_keep_their_keys() {
    let plan = Folder::new().plan(
        "networks = ['kite.json', { path = 'kite.json', span_levels = { A-B = '1/8', C-D = 0.333333 } }]
         restoration_levels = [0, 0.000001, 0.166667, '2/4', 0.9, 1]",
    );
    let all = blake3::hash(keys(&plan).concat().as_bytes());
    assert_eq!(&all.to_hex()[..16], "2cb05b876c0471b9");
}

#[test]
fn finer_levels_have_keys_of_their_own_and_travel_whole() {
    // The second and the third are the same `f64`.
    let levels = [
        "0.166667",
        "1/6",
        "0.16666666666666666",
        "0.1666666666666666",
    ];
    let folder = Folder::new();
    let mut known = HashSet::new();
    for level in levels {
        for sweep in [
            format!("{BASE}restoration_levels = '{level}'"),
            BASE.replace(
                "'kite.json'",
                &format!("{{ path = 'kite.json', span_levels.A-B = '{level}' }}"),
            ),
        ] {
            let plan = Plan::decode(&folder.plan(&sweep).encode()).unwrap();
            let job = Job::decode(&plan.job(0).encode()).unwrap();
            assert_eq!(job.problem().unwrap().levels[0].to_string(), level);
            assert!(known.insert(job.key()), "{sweep}");
        }
    }
}

#[test]
fn one_checker_tells_apart_networks_that_differ_only_in_their_files_prices() {
    let folder = Folder::new();
    let mut checker = Checker::new();
    for (setup, price, cost) in [(0, 5, 15), (0, 6, 16), (3, 6, 19)] {
        let file = format!(
            "?SNDlib native format; type: network; version: 1.0
             NODES (\n A ( 1 50 )\n B ( 2 50 )\n C ( 1 51 )\n )
             LINKS (
               L1 ( A B ) 0 0 0 {setup} ( 10 {price} )
               L2 ( B C ) 0 0 0 0 ( 10 5 )
               L3 ( C A ) 0 0 0 0 ( 10 5 )
             )
             DEMANDS (\n D1 ( A B ) 1 10 UNLIMITED\n )"
        );
        folder.write("net.txt", file);
        let job = folder
            .plan("networks = 'net.txt'\nprices.own = { modules = 'file', fixed = 'file' }")
            .job(0);
        let record = Runner::new().run(&job, &[], &mut |_| {});
        assert_eq!(record.design.as_ref().unwrap().cost, cost);
        checker.check(&job, &record).unwrap();
    }
}

#[test]
fn directions_change_keys_only_where_they_change_demands() {
    let folder = Folder::new();
    folder.write("both.csv", "From,To,Demand\nA,C,9\nC,A,4");
    let keys_with = |options: &str| {
        keys(&folder.plan(&format!("networks = [{{ path = 'kite.json'{options} }}]")))
    };
    assert_eq!(keys_with(""), keys_with(", directions = 'sum'"));
    let larger = keys_with(", demands = 'both.csv'");
    assert_eq!(
        larger,
        keys_with(", demands = 'both.csv', directions = 'larger'")
    );
    assert_ne!(
        larger,
        keys_with(", demands = 'both.csv', directions = 'sum'")
    );
}

#[test]
fn a_kind_of_graph_nesting_and_rounding_are_content_that_a_worker_must_know() {
    let plan = |more: &str| {
        Folder::new().plan(&format!(
            "networks = [{{ generate = {{ nodes = 6{more} }} }}]"
        ))
    };
    let usual = plan(", graph = 'planar', nested = false, demand_rounding = 'down'");
    assert!(keys(&usual) == keys(&plan("")) && crate::needs(&usual).is_empty());
    for (more, setting) in [
        (", graph = 'small-world'", "graph"),
        (", nested = true", "nested"),
        (", demand_rounding = 'random'", "demand_rounding"),
    ] {
        let plan = plan(more);
        assert!(key_set(&plan).is_disjoint(&key_set(&usual)));
        assert_eq!(crate::needs(&plan), [setting]);
        assert_eq!(Job::decode(&plan.job(0).encode()).unwrap(), plan.job(0));
    }
}
