//! `inspect` and `generate`, and the examples on the manual's page on networks.

use std::fs;

use serde_json::json;

use crate::support::{Sandbox, repository};

/// A triangle with a twin link and a spur, and a pair apart.
const AWKWARD: &str = "From,To,km\nA,B,5\nB,A,4\nB,C,3\nC,A,6\nC,D,2\nX,Y,1\n";

#[test]
fn inspect_counts_the_file_as_it_stands_and_as_it_is_designed() {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", AWKWARD);
    let found = sandbox
        .run("inspect links.csv --json")
        .succeeds()
        .says("2 pieces")
        .json();
    let keys = [
        "nodes",
        "spans",
        "components",
        "bridges",
        "demand_pairs",
        "total_demand",
    ];
    assert_eq!(
        json!(keys.map(|key| &found[key])),
        json!([6, 5, 2, 2, 0, 0])
    );
    assert_eq!(
        json!(keys.map(|key| &found["designed"][key])),
        json!([4, 4, 1, 1, 6, 30])
    );
    let kinds: Vec<_> = found["notes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|note| &note["kind"])
        .collect();
    assert_eq!(
        json!(kinds),
        json!(["twins", "components", "bridges", "gravity"])
    );
    sandbox
        .run("inspect links.csv --list")
        .succeeds()
        .prints("1 bridge (C-D)")
        .prints("Protected");
}

#[test]
fn inspect_saves_what_would_be_designed() {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", AWKWARD);
    sandbox.write("traffic.csv", "From,To,Gbps\nA,C,250\nA,D,100\n");
    sandbox.run("inspect links.csv --demands traffic.csv --demand-unit 100 --bridges trim --save net.json").succeeds();
    let saved = sandbox
        .run("inspect net.json --json --list")
        .succeeds()
        .json();
    assert_eq!(
        saved["demand_list"],
        json!([{ "source": "A", "target": "C", "units": 3 }])
    );
    assert_eq!((&saved["spans"], &saved["notes"]), (&json!(3), &json!([])));
    sandbox
        .run("inspect links.csv --save ./links.csv")
        .exits(2)
        .says("overwrite");
    assert_eq!(sandbox.read("links.csv"), AWKWARD);
}

#[test]
fn a_bad_network_is_refused_with_its_file_and_line() {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", "From,To,km\nA,B,far\n");
    sandbox
        .run("inspect links.csv")
        .exits(2)
        .says("links.csv:2: the length \"far\" is not a number");
    sandbox
        .run("inspect link.csv")
        .exits(2)
        .says("did you mean \"links.csv\"?");
}

#[test]
fn a_doubtful_table_is_refused_with_the_flags_that_read_it() {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", "0,1,2\n1,2,50\n2,3,60\n3,1,70\n");
    sandbox
        .run("inspect links.csv")
        .exits(2)
        .says("links.csv:1:")
        .says("--columns first_row=2");
    let found = sandbox
        .run("inspect links.csv --columns first_row=2 --json")
        .succeeds()
        .json();
    assert_eq!((&found["nodes"], &found["spans"]), (&json!(3), &json!(3)));
    sandbox
        .run("inspect links.csv --columns sorce=1")
        .exits(2)
        .says("did you mean `source`?");
}

#[test]
fn named_columns_give_one_network_as_a_flag_and_as_a_key() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.csv", "Reach,Far,Near\n5,B,A\n3,C,B\n6,A,C\n");
    sandbox.write("traffic.csv", "Near,Far,Waves,Rank\nA,C,7,1\n");
    sandbox.write("study/keep", "");
    let flags = "--columns source=Near,target=Far,length=1,demand=Waves --demands traffic.csv";
    sandbox.run(&format!("solve odd.csv {flags}")).succeeds();
    sandbox
        .run(&format!("inspect odd.csv {flags} --save plain.json"))
        .succeeds();
    sandbox
        .run(&format!(
            "init study/sweep.toml --network odd.csv {flags} --no-link -1"
        ))
        .succeeds();
    sandbox
        .run("plan study/sweep.toml")
        .succeeds()
        .prints("1 network x");
    sandbox
        .run("init other.toml --columns length=3")
        .exits(2)
        .says("--network");
    sandbox
        .run("init --network other.toml odd.csv")
        .exits(2)
        .says("put it first");

    let sweep = |columns: &str| {
        let odd =
            format!(r#"{{ path = "odd.csv", demands = "traffic.csv", columns = {columns} }}"#);
        sandbox.write(
            "sweep.toml",
            format!(
                "networks = [{odd}, \"plain.json\"]\nmethods = \"mscp\"\ncost_schemes = \"3x2x\""
            ),
        );
    };
    sweep(r#"{ source = "Near", target = "Far", length = 1, demand = "Waves" }"#);
    sandbox
        .run("plan sweep.toml")
        .succeeds()
        .prints("2 networks = 2 cells");
    sweep(r#"{ source = "Near" }"#);
    sandbox
        .run("plan sweep.toml")
        .exits(2)
        .says("sweep.toml:1")
        .says("together");
}

#[test]
fn generate_writes_one_network_or_a_folder() {
    let sandbox = Sandbox::new();
    sandbox
        .run("generate --nodes 9,12 --seeds 2 --out many")
        .succeeds()
        .prints("12n23s-seed2.json");
    assert_eq!(fs::read_dir(sandbox.path("many")).unwrap().count(), 4);
    sandbox
        .run("generate --nodes 9 --seed 2")
        .succeeds()
        .prints(&sandbox.read("many/9n17s-seed2.json"));
    let found = sandbox
        .run("inspect many/9n17s-seed2.json --json")
        .succeeds()
        .json();
    assert_eq!(
        (&found["spans"], &found["total_demand"]),
        (&json!(17), &json!(180))
    );
    sandbox.run("generate --seeds 2").exits(2).says("--out");
    sandbox
        .run("generate --nodes 9,4 --out none")
        .exits(2)
        .says("a degree from 2 (a ring) to 3");
    assert!(!sandbox.path("none").exists());
}

/// Each example after the heading "Formats" is the same triangle.
#[test]
fn the_manual_s_examples_are_read() {
    let page = fs::read_to_string(repository("docs/networks.md")).unwrap();
    let formats = page
        .split("\n## ")
        .find(|section| section.starts_with("Formats"))
        .unwrap();
    let sandbox = Sandbox::new();
    let mut read = Vec::new();
    for block in formats.split("```").skip(1).step_by(2) {
        sandbox.write("example", block.split_once('\n').unwrap().1);
        let found = sandbox.run("inspect example --json").succeeds().json();
        assert_eq!(
            (&found["nodes"], &found["spans"]),
            (&json!(3), &json!(3)),
            "{block}"
        );
        read.push(found["format"].as_str().unwrap().to_owned());
    }
    let missing: Vec<_> = spansweep_network::Format::WORDS
        .iter()
        .filter(|&&word| !read.iter().any(|r| r == word))
        .collect();
    assert_eq!(missing, [&"xlsx", &"xls"]);
}

#[test]
fn the_total_length_is_that_of_the_spans_counted_beside_it() {
    let sandbox = Sandbox::new();
    sandbox.write("apart.csv", "From,To,km\nP,Q,7\nQ,R,8\nR,P,9\nS,T,0.5");
    let read = sandbox.run("inspect apart.csv --json").succeeds().json();
    assert_eq!(read["total_length"], 24.5);
    assert_eq!(read["designed"]["total_length"], 24.0);
}

#[test]
fn a_span_whose_name_holds_a_comma_is_named_in_quotes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "net.csv",
        "From;To;km\nP,1;Q;7\nQ;R;8\nR;P,1;9\nFrom;To;Demand\nP,1;Q;6",
    );
    let flags = r#"--installed '"P,1-Q"=6' --span-levels '"Q-P,1"=0' --keep-spans '"R-P,1",Q-R'"#;
    let line = format!("solve net.csv --json {flags}");
    let design = sandbox.run(&line).succeeds().json();
    let figures = ["cost", "spare_capacity", "installed_capacity"].map(|name| &design[name]);
    assert_eq!(figures, [240, 0, 6]);
}
