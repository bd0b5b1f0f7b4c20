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
    assert_eq!(missing, [&"xlsx"]);
}
