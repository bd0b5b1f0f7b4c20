//! The files of traffic that go with REPETITA's, Net2Plan's and GNPy's networks.

use spansweep_network::Format;

use crate::support::*;

const GRAPH: &str = "NODES 4\nlabel x y\n2 0.0 0.0\n0 0.0 0.0\nHull,+UK 0.0 0.0\nKew 0.0 0.0\n\n\
    EDGES 5\nlabel src dest weight bw delay\nL0 0 1 12 100 7\nL1\t1  2 30 100 8\nL2 2 3 5 100 9\n\
    L3 3 0 44 100 6\nL4 1 0 12 100 7\n";

#[test]
fn repetita_names_nodes_by_their_rows() {
    let file = b"DEMANDS 2\nlabel src dest bw\nd0 0 2 7\nd1 2 0 9\n";
    let reading = with_files(GRAPH, &[("demands", file)], "").unwrap();
    assert_eq!(reading.format, Format::Repetita);
    assert_eq!(
        spans(&reading.network),
        "2-0 12, 0-Hull,+UK 30, Hull,+UK-Kew 5, Kew-2 44"
    );
    assert_eq!(demands(&reading.network), "2-Hull,+UK 9");
    let by_delay = read_with(GRAPH, r#""length_field": "delay""#);
    assert_eq!(
        spans(&by_delay.network),
        "2-0 7, 0-Hull,+UK 8, Hull,+UK-Kew 9, Kew-2 6"
    );
    // On a map, one degree of the equator.
    let mapped = GRAPH
        .replace("2 0.0", "2 10.0")
        .replace("\n0 0.0", "\n0 11.0");
    assert!(spans(&read(mapped).network).starts_with("2-0 111.195,"));
    // Beside a table, the ends are names.
    let table = with_files("From,To\n2,1\n1,0\n0,2", &[("demands", file)], "").unwrap();
    assert_eq!(demands(&table.network), "0-2 9");

    refuses(
        GRAPH.replace("EDGES 5", "EDGES 6"),
        "line 8: EDGES has a count of 6, but 5 rows",
    );
    refuses(
        GRAPH.replace("L2 2 3", "L2 2 4"),
        "line 12: \"4\" is no row of NODES",
    );
    refuses(
        GRAPH.replace("Kew", "Kew Green"),
        "line 6: this row has 4 values",
    );
}

fn n2p_traffic(names: &[&str]) -> Vec<u8> {
    let nodes: String = names
        .iter()
        .map(|name| format!("<node name='{name}'/>"))
        .collect();
    format!(
        "<network><physicalTopology>{nodes}</physicalTopology><demandSet>\
         <demandEntry ingressNodeId='0' egressNodeId='2' offeredTrafficInErlangs='4.5'/>\
         <demandEntry ingressNodeId='1' egressNodeId='0' offeredTrafficInErlangs='2'/>\
         </demandSet></network>"
    )
    .into()
}

#[test]
fn net2plan_traffic_goes_by_name_or_else_by_place() {
    let network = "<network><node id='2' name='Iona'/><node id='0' name='Ely'/><node id='1' name='Looe'/>\
        <layer><link originNodeId='2' destinationNodeId='0'/><link originNodeId='0' destinationNodeId='1'/>\
        <link originNodeId='1' destinationNodeId='2'/></layer></network>";
    let with = |network: &str, names: &[&str]| {
        with_files(network, &[("demands", &n2p_traffic(names))], "")
    };
    for names in [["n0", "n1", "n2"], ["Node 1", "Node 2", "Node 3"]] {
        let reading = with(network, &names).unwrap();
        assert_eq!(demands(&reading.network), "Iona-Looe 5, Ely-Iona 2");
        assert!(notes(&reading, "ids").contains("only by their places"));
    }
    let by_name = with(network, &["Looe", "Iona", "Ely"]).unwrap();
    assert_eq!(demands(&by_name.network), "Looe-Ely 5, Iona-Looe 2");
    for (network, names, fault) in [
        (network, &["Looe", "Iona", "Kew"][..], "no node \"Kew\""),
        (
            network,
            &["n0", "n1", "n2", "n3"],
            "has 4 where the network has 3",
        ),
        (
            "From,To\nEly,Kew\nKew,Ayr\nAyr,Ely",
            &["n0", "n1", "n2"],
            "give a `nodes` file",
        ),
    ] {
        let error = with(network, names).unwrap_err();
        assert!(error.contains(fault), "{error}");
    }
}

fn requests(all: &[(&str, &str, &str)]) -> String {
    let request = |(source, destination, rate): &(&str, &str, &str)| {
        format!(
            r#"{{"source": "{source}", "destination": "{destination}",
                "path-constraints": {{"te-bandwidth": {{"path_bandwidth": {rate}}}}}}},"#
        )
    };
    format!(
        r#"{{"path-request": [{}]}}"#,
        all.iter().map(request).collect::<String>()
    )
}

#[test]
fn gnpy_requests_name_transceivers() {
    let topology = r#"{"elements": [
        {"uid": "West", "type": "Roadm"}, {"uid": "East", "type": "Roadm"},
        {"uid": "t1", "type": "Transceiver"}, {"uid": "t2", "type": "Transceiver"},
        {"uid": "f", "type": "Fiber", "params": {"length": "80.0"}}],
      "connections": [
        {"from_node": "t1", "to_node": "West"}, {"from_node": "East", "to_node": "t2"},
        {"from_node": "West", "to_node": "f"}, {"from_node": "f", "to_node": "East"}]}"#;
    let services = requests(&[("t1", "t2", "2.5e11"), ("t1", "t2", "\"100000000000.0\"")]);
    let api = format!(
        r#"{{"gnpy-api:api": {{"gnpy-network-topology:topology": {topology},
            "gnpy-path-computation:services": {services}}}}}"#
    );
    let unit = r#""demand_unit": 1e11"#;
    for (network, file) in [(topology, &services), (&api, &api)] {
        let reading = with_files(network, &[("demands", file.as_bytes())], unit).unwrap();
        assert_eq!(spans(&reading.network), "West-East 80");
        assert_eq!(demands(&reading.network), "West-East 4");
    }
    assert!(notes(&read(&api), "demands").contains("name the file as `demands`"));
    let in_bits = with_files(topology, &[("demands", services.as_bytes())], "").unwrap();
    assert!(notes(&in_bits, "demand-unit").contains("bit/s"));
    refuses(&services, "requests and no topology");
    let stray = requests(&[("t1", "t2", "1e11"), ("t1", "t9", "1e11")]);
    let error = with_files(topology, &[("demands", stray.as_bytes())], unit).unwrap_err();
    assert!(
        error.contains("demands:2: the network has no node \"t9\""),
        "{error}"
    );
}

#[test]
fn a_gnpy_workbook_has_its_requests_read_when_asked() {
    let book = workbook(&[
        (
            "Nodes",
            "City,Latitude,Longitude,Type\nAyr,1,1,ROADM\nMid,1,2,ILA\nKew,1,3,ROADM\nEly,2,2,ROADM",
        ),
        (
            "Links",
            ",,east,west\nNode A,Node Z,Distance (km),Distance (km)\nAyr,Mid,40\nMid,Kew,50\nKew,Ely,60\nEly,Ayr,70",
        ),
        ("Eqpt", "Node A,Node Z,amp type,amp gain\nAyr,Mid,low,20"),
        (
            "Service",
            "route id,Source,Destination,System: spacing,System: nb of channels,path bandwidth\n\
                     0,Ayr,Kew,50,80,300\n1,Ely,Kew,75,,60",
        ),
    ]);
    assert!(notes(&read(&book), "demands").contains("`--demand-sheet \"Service\"`"));
    let json = requests(&[
        ("trx Ayr", "trx Kew", "3e11"),
        ("trx Ely", "trx Kew", "6e10"),
    ]);
    for (files, fields) in [
        (&[][..], r#""demand_unit": 100, "demand_sheet": "Service""#),
        (&[("demands", &book[..])], r#""demand_unit": 100"#),
        (&[("demands", json.as_bytes())], r#""demand_unit": 1e11"#),
    ] {
        let reading = with_files(&book, files, fields).unwrap();
        assert_eq!(
            spans(&reading.network),
            "Ayr-Kew 90, Kew-Ely 60, Ely-Ayr 70"
        );
        assert_eq!(demands(&reading.network), "Ayr-Kew 3, Ely-Kew 1");
    }
}
