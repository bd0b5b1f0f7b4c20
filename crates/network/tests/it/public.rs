//! Other people's files, from the folder that `SPANSWEEP_PUBLIC_NETWORKS` names.

use std::io::Write;
use std::path::PathBuf;

use crate::support::options;

#[test]
fn every_public_file_gives_its_counts() {
    let Some(folder) = std::env::var_os("SPANSWEEP_PUBLIC_NETWORKS")
        .filter(|name| !name.is_empty())
        .map(PathBuf::from)
    else {
        // Straight to standard error, which the test runner does not capture.
        return writeln!(
            std::io::stderr(),
            "skipped: SPANSWEEP_PUBLIC_NETWORKS is not set"
        )
        .unwrap();
    };
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    assert!(expected.lines().count() > 1);
    for line in expected.lines().skip(1) {
        let (file, _) = line.split_once(',').unwrap();
        let c = spansweep_network::read(folder.join(file), &options(""))
            .unwrap()
            .counts;
        let counts = [
            c.nodes,
            c.spans,
            c.components,
            c.bridges,
            c.demand_pairs,
            c.total_demand,
        ];
        assert_eq!(
            format!("{file},{}", counts.map(|count| count.to_string()).join(",")),
            line
        );
    }
}
