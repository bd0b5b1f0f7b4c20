//! Graphs that cannot be designed without a default, and the options that change it.

use spansweep_network::{Demand, Network, Node, Span};

use crate::support::*;

/// A triangle with a spur, and a pair apart.
const PIECES: &str =
    "From,To,km\nX,Y,1\nA,B,1\nB,C,1\nC,A,1\nC,D,1\nFrom,To,Demand\nA,B,1\nA,D,2\nA,X,4\nX,Y,8";

#[test]
fn twins_and_loops() {
    let file = "A,B,5\nB,A,3\nA,B,\nB,B,1\nB,C,0";
    let reading = read(file);
    assert_eq!(spans(&reading.network), "A-B 3, B-C 0");
    assert!(
        notes(&reading, "twins")
            .contains("dropped 1 loop, kept the shortest where lengths differ: A-B (5 and 3)")
    );
    assert_eq!(
        spans(&read_with(file, r#""twins": "longest""#).network),
        "A-B 5, B-C 0"
    );
    refuses_with(
        file,
        r#""twins": "refuse""#,
        "line 3: the link \"A-B\" has a twin",
    );
}

#[test]
fn components() {
    let reading = read(PIECES);
    let counts = reading.counts;
    assert_eq!(
        [
            counts.nodes,
            counts.spans,
            counts.components,
            counts.bridges,
            counts.total_demand
        ],
        [6, 5, 2, 2, 15]
    );
    assert_eq!(demands(&reading.network), "A-B 1, A-D 2");
    assert!(
        notes(&reading, "components")
            .contains("2 nodes (X, Y), 1 span and 12 units of demand in 2 pairs")
    );
    assert_eq!(
        demands(&read_with(PIECES, r#""components": "all""#).network),
        "A-B 1, A-D 2, X-Y 8"
    );
    refuses_with(
        PIECES,
        r#""components": "refuse""#,
        "2 pieces, with X, Y outside",
    );
}

#[test]
fn bridges() {
    let network = read(PIECES).network;
    assert_eq!(
        network
            .spans()
            .iter()
            .map(|span| span.protected)
            .collect::<Vec<_>>(),
        [true, true, true, false]
    );
    let trimmed = read_with(PIECES, r#""bridges": "trim""#).network;
    assert_eq!(
        (spans(&trimmed), demands(&trimmed)),
        ("A-B 1, B-C 1, C-A 1".into(), "A-B 1".into())
    );
    refuses_with(PIECES, r#""bridges": "refuse""#, "1 bridge (C-D)");
    refuses_with(
        "A B\nB C",
        r#""bridges": "trim""#,
        "trimming leaves nothing",
    );
}

#[test]
fn repeated_labels_get_their_ids() {
    let gml = r#"graph [ node [ id 1 label "P" ] node [ id 2 label "P" ] node [ id 3 label "P (1)" ]
        edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"#;
    assert_eq!(
        spans(&read(gml).network),
        "P (1) (0)-P (2) 1, P (2)-P (1) 1"
    );
}

#[test]
fn missing_lengths() {
    let file = "From,To,km\nA,B,\nB,C,10\nC,D,20\nD,A,n/a\nName,X,Y\nA,0,0\nB,0,1";
    // One degree of a meridian is 6371 km × π / 180.
    assert_eq!(
        spans(&read(file).network),
        "A-B 111.195, B-C 10, C-D 20, D-A 20"
    );
    assert_eq!(
        spans(&read_with(file, r#""coordinates": "planar", "default_length": 7"#).network),
        "A-B 1, B-C 10, C-D 20, D-A 7"
    );
}

#[test]
fn gravity_follows_its_formula() {
    // Degrees 1, 2, 1 at the corners of a 300, 400, 500 triangle: 1000 × (2/300, 1/500, 2/400).
    let path = "From,To,km\nA,B,300\nB,C,400\n";
    let placed = format!("{path}Name,X,Y\nA,0,0\nB,300,0\nC,300,400");
    let constant = r#""gravity_constant": 1001"#;
    assert_eq!(
        demands(&read_with(&placed, constant).network),
        "A-B 6, A-C 2, B-C 5"
    );
    // Without positions A is 700 from C.
    assert_eq!(
        demands(&read_with(path, constant).network),
        "A-B 6, A-C 1, B-C 5"
    );
    let peopled = format!("{path}Name,Population\nA,3\nB,1\nC,7");
    assert_eq!(
        demands(&read_with(&peopled, constant).network),
        "A-B 10, A-C 30, B-C 17"
    );
    assert_eq!(
        demands(&read_with(&peopled, &format!(r#"{constant}, "gravity": "degree""#)).network),
        "A-B 6, A-C 1, B-C 5"
    );
    // The default total of 15 is passed at a constant of 1200, where two pairs rise together.
    assert_eq!(demands(&read(&placed).network), "A-B 8, A-C 2, B-C 6");
    assert_eq!(
        read_with(bytes_of("nordic.json"), r#""gravity_total": 333"#)
            .network
            .total_demand(),
        333
    );
    refuses_with(
        path,
        r#""gravity": "population""#,
        "no population for A, B, C",
    );
}

#[test]
fn nodes_at_one_place_do_not_take_all_the_demand() {
    // The distance of A and B counts as a tenth of the median span, 100.
    let reading = read_with("A,B,0\nB,C,100\nC,A,100", r#""gravity_constant": 101"#);
    assert_eq!(demands(&reading.network), "A-B 40, A-C 4, B-C 4");
}

#[test]
fn units_and_scales_round_up_but_not_over_binary_dust() {
    let file = "From,To\nA,B\nB,C\nFrom,To,Traffic\nA,B,0.1\nA,B,0.2\nB,C,1.01";
    let network = read_with(file, r#""demand_unit": 0.1"#).network;
    assert_eq!(demands(&network), "A-B 3, B-C 11");
    assert_eq!(
        demands(&network.scaled(50.0).unwrap().scaled(1.1).unwrap()),
        "A-B 165, B-C 605"
    );
    assert_eq!(demands(&network.scaled(0.01).unwrap()), "A-B 1, B-C 1");
    assert!(network.scaled(0.0).is_err() && network.scaled(1e300).is_err());
    refuses_with(file, r#""demand_unit": 0"#, "above zero");
}

#[test]
fn heavy_traffic_gets_a_suggested_unit() {
    let file = "From,To\nA,B\nFrom,To,Traffic\nA,B,9000";
    assert!(notes(&read(file), "demand-unit").ends_with("perhaps to 100"));
    assert_eq!(
        notes(&read_with(file, r#""demand_unit": 100"#), "demand-unit"),
        ""
    );
}

#[test]
fn a_network_checks_its_parts() {
    let make =
        |spans, demands| Network::new("n", vec![Node::new("A"), Node::new("B")], spans, demands);
    let span = |a, b, length| Span::new(a, b, length);
    for spans in [
        vec![span(0, 2, 1.0)],
        vec![span(0, 0, 1.0)],
        vec![span(0, 1, f64::NAN)],
        vec![span(0, 1, 1.0), span(1, 0, 1.0)],
    ] {
        assert!(make(spans, vec![]).is_err());
    }
    assert!(make(vec![], vec![Demand::new(0, 1, 0)]).is_err());
    let json = serde_json::to_string(&make(vec![span(0, 1, 1.0)], vec![]).unwrap()).unwrap();
    assert!(
        serde_json::from_str::<Network>(&json.replace("\"target\":1", "\"target\":5")).is_err()
    );
}
