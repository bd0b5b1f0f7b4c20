//! Nodes, populations and demands from files of their own.

use spansweep_network::Reading;

use crate::support::*;

fn with(network: impl AsRef<[u8]>, files: &[(&str, &[u8])]) -> Result<Reading, String> {
    with_files(network, files, "")
}

#[test]
fn demands_from_a_list_a_matrix_or_another_network() {
    let bare = b"0 0 0 12 0\n0 0 7 0 0\n0 0 0 0 2,5\n9 0 0 0 0\n0 0 0 0 0".to_vec();
    let loose = "OSLO;stockholm;12\nGoteborg;Malmo;7\nMalmö;Gävle;2,5".into();
    let partial = ",Malmö,Stockholm,Gävle\nOslo,,12\nGöteborg,7\nMalmö,,,2.5".into();
    let json =
        r#"{"Oslo": {"Stockholm": 12}, "Göteborg": {"Malmö": 7}, "Malmö": {"Gävle": 3}}"#.into();
    let files = [
        "nordic-demands.csv",
        "nordic-matrix.csv",
        "nordic.xlsx",
        "nordic.txt",
    ]
    .map(bytes_of);
    for file in files.into_iter().chain([bare, loose, partial, json]) {
        let reading = with(bytes_of("nordic.gml"), &[("demands", &file)]).unwrap();
        assert_eq!(
            (demands(&reading.network), reading.counts.total_demand),
            (DEMANDS.into(), 22)
        );
    }
}

#[test]
fn a_bare_matrix_needs_a_known_order() {
    let matrix = ("demands", &b"0,5,0\n0,0,7\n0,0,0"[..]);
    assert_eq!(
        demands(&with("3 1\n1 2\n2 3", &[matrix]).unwrap().network),
        "1-2 5, 2-3 7"
    );
    assert!(
        with("C A\nA B", &[matrix])
            .unwrap_err()
            .contains("nothing says which node each row")
    );
    assert_eq!(
        demands(
            &with("C A\nA B", &[matrix, ("nodes", b"B\nC\nA")])
                .unwrap()
                .network
        ),
        "B-C 5, C-A 7"
    );
    assert!(
        with("1 2", &[matrix])
            .unwrap_err()
            .contains("3 rows and the network 2 nodes")
    );
}

#[test]
fn positions_and_populations() {
    let links = bytes_of("nordic-links.csv");
    let reading = with(&links, &[("nodes", &bytes_of("nordic-nodes.csv"))]).unwrap();
    assert_eq!(reading.network.nodes()[0].position, Some([10.75, 59.91]));
    assert!(notes(&reading, "gravity").contains("from populations and great-circle distances"));

    let south = with(
        "A B",
        &[(
            "nodes",
            "Site;Lat;Lon\nA;33,900° S;18,400 E\nB;0;0".as_bytes(),
        )],
    )
    .unwrap();
    assert_eq!(south.network.nodes()[0].position, Some([18.4, -33.9]));

    let peopled = with(
        "A B\nB C",
        &[("populations", b"A,\"1,000,000\"\nB,0\nC,\"2,500\"\nD,9")],
    )
    .unwrap();
    assert_eq!(demands(&peopled.network), "A-C 15");
    assert!(notes(&peopled, "ignored").contains("\"D\""));
}

#[test]
fn faults_name_the_side_file() {
    for (key, content, expected) in [
        (
            "demands",
            "From,To,Demand\nOslo,Stokholm,3",
            "demands:2: the network has no node \"Stokholm\"; did you mean \"Stockholm\"?",
        ),
        (
            "demands",
            "From,To,2026,2027\nOslo,Malmö,3,4",
            "could each hold the demands",
        ),
        (
            "demands",
            "From,To,Demand\nOslo,Malmö,0",
            "no demand above zero",
        ),
        (
            "demands",
            ",Oslo,Malmö,Gävle\nOslo,,1,2\nMalmø,1,,3\nGävle,2,3",
            "demands:3: the network has no node \"Malmø\"; did you mean \"Malmö\"?",
        ),
        (
            "nodes",
            "Name,X,Y\nRome,1,2",
            "nodes:2: no row names a node",
        ),
        (
            "nodes",
            "Name,X,Y\nOslo,1,2\nOslo,3,4",
            "nodes:3: node \"Oslo\" is listed twice",
        ),
        ("populations", "Oslo,7", "no population for Göteborg"),
    ] {
        let error = with(bytes_of("nordic-links.csv"), &[(key, content.as_bytes())]).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
