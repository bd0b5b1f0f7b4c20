//! Files with a plain reading that is wrong. Each is read rightly, warned of or refused.

use serde_json::{Value, json};
use spansweep_network::Reading;

use crate::support::*;

const TRIANGLE: &str = "P-Q 7, Q-R 8, R-P 9";

/// A triangle as node-link JSON, with further edges.
fn graph(field: &str, more: &str) -> String {
    let edges = [("P", "Q", 7), ("Q", "R", 8), ("R", "P", 9)]
        .map(|(a, b, km)| json!({"source": a, "target": b, field: km}).to_string());
    format!(r#"{{"edges": [{}{more}]}}"#, edges.join(","))
}

fn line(ends: [&str; 2], points: Value, mut properties: Value) -> Value {
    [properties["start"], properties["end"]] = ends.map(Value::from);
    json!({"type": "Feature", "properties": properties,
           "geometry": {"type": "LineString", "coordinates": points}})
}

fn installed(reading: &Reading) -> Vec<u64> {
    Vec::from_iter(reading.network.spans().iter().map(|span| span.installed))
}

#[test]
fn installed_wavelengths_are_not_divided_by_the_unit_of_traffic() {
    let asked = r#""installed": "file", "demand_unit": 10"#;
    for (heading, expected) in [
        ("Installed", [9, 3]),
        ("Pre-installed capacity", [9, 3]),
        ("Installed wavelengths", [96, 32]),
        ("Channels installed", [96, 32]),
        ("Installed capacity [λ]", [96, 32]),
        ("installed_units", [96, 32]),
        ("Installed\n,,km,lambdas", [96, 32]),
    ] {
        let table = format!("From,To,Length,{heading}\nP,Q,7,80\nP,Q,7,16\nQ,R,8,32");
        assert_eq!(installed(&read_with(table, asked)), expected, "{heading}");
    }
    let mixed = r#"[{"source": "P", "target": "Q", "installedWavelengths": 44},
                    {"source": "P", "target": "Q", "installed": 25}]"#;
    assert_eq!(installed(&read_with(mixed, asked)), [46]);
}

#[test]
fn a_spreadsheet_s_error_is_not_nothing() {
    for error in ["#N/A", "#DIV/0!", "#SPILL!"] {
        let fault = format!("\"{error}\" is a spreadsheet's error");
        for separator in [",", " "] {
            let table = format!("From,To,km,Installed\nP,Q,7,4\nQ,R,8,{error}");
            refuses_with(
                table.replace(',', separator),
                r#""installed": "file""#,
                &format!("line 3: the installed capacity {fault}"),
            );
        }
        let traffic = format!("From,To,km\nP,Q,7\nQ,R,8\nFrom,To,Demand\nP,Q,2\nQ,R,{error}");
        refuses(traffic, &format!("line 6: the demand {fault}"));
    }
    let matrix = |rows: &str| with_files(graph("km", ""), &[("demands", rows.as_bytes())], "");
    let error = matrix(",P,Q,R\nP,0,1,2\nQ,1,0,#N/A\nR,2,3,0").unwrap_err();
    assert!(error.contains(":3: the demand \"#N/A\""), "{error}");
    let diagonal = matrix(",P,Q,R\nP,#N/A,1,2\nQ,1,#N/A,3\nR,2,3,#N/A").unwrap();
    assert_eq!(demands(&diagonal.network), "P-Q 1, P-R 2, Q-R 3");
}

#[test]
fn lengths_in_metres_or_degrees_get_a_warning_in_any_format() {
    let sites = "Name,Longitude,Latitude\nP,30,0\nQ,31,0\nR,31,2\n";
    let gml = |length: &str| {
        format!(
            "graph [ node [ id 1 label \"P\" lon 30 lat 0 ] node [ id 2 label \"Q\" lon 31 lat 0 ]
             edge [ source 1 target 2 length {length} ] ]"
        )
    };
    for (length, unit) in [("130400", "metres"), ("1.17", "degrees")] {
        let table = format!("{sites}From,To,Length\nP,Q,{length}\nQ,R,260");
        for file in [table, gml(length)] {
            let said = notes(&read(file), "lengths");
            let expected = format!("may be {unit}: P-Q ({length} km);");
            assert!(said.contains(&expected), "{said}");
        }
    }
    let stated = read(gml("130400").replace("length", "length_m"));
    assert_eq!(spans(&stated.network), "P-Q 130.4");
    assert_eq!(notes(&stated, "lengths"), "");
}

#[test]
fn any_system_of_longitude_and_latitude_gives_kilometres() {
    let map = |system: &str, east: u32| {
        let feature = line(["P", "Q"], json!([[140, 0], [east, 0]]), json!({}));
        let crs = json!({"properties": {"name": system}});
        read(json!({"type": "FeatureCollection", "crs": crs, "features": [feature]}).to_string())
    };
    for system in ["EPSG:4283", "urn:ogc:def:crs:EPSG::7844", "OGC:CRS83"] {
        assert_eq!(spans(&map(system, 142).network), "P-Q 222.39", "{system}");
    }
    let grid = map("EPSG:4647", 9140);
    assert_eq!(spans(&grid.network), "P-Q 9000");
    assert!(notes(&grid, "lengths").contains("unit of the positions taken as a km"));
}

#[test]
fn an_infinite_link_is_no_span() {
    for field in ["weight", "length"] {
        for value in ["Infinity", r#""inf""#, r#""+INF""#] {
            let more = format!(r#", {{"source": "P", "target": "S", "{field}": {value}}}"#);
            let reading = read(graph(field, &more));
            assert_eq!(spans(&reading.network), TRIANGLE);
            assert!(notes(&reading, "no-link").contains("left out 1 link"));
        }
    }
    let largest = r#", {"source": "P", "target": "S", "weight": 9223372036854775807}"#;
    assert_eq!(spans(&read(graph("weight", largest)).network), TRIANGLE);
    // A routing weight says nothing of a fibre that has a length.
    let costly = r#", {"source": "P", "target": "S", "km": 3, "weight": Infinity}"#;
    assert!(spans(&read(graph("km", costly)).network).ends_with("P-S 3"));
}

#[test]
fn a_blank_end_is_no_node() {
    for (blank, name) in [("NaN", "NaN"), (r#""<NA>""#, "<NA>"), (r#""None""#, "None")] {
        let file = graph(
            "km",
            &format!(r#", {{"source": "P", "target": {blank}, "km": 2}}"#),
        );
        refuses(&file, &format!("\"{name}\" may mark a missing end"));
        let told = |word| spans(&read_with(&file, &format!(r#""no_link": "{word}""#)).network);
        assert_eq!(told("missing"), TRIANGLE);
        assert_eq!(told("never"), format!("{TRIANGLE}, P-{name} 2"));
    }
    let gml = r#"graph [ node [ id 0 label "Nan" ] node [ id 1 label "X" ]
                 edge [ source 0 target 1 dist 4 ] ]"#;
    assert_eq!(spans(&read(gml).network), "Nan-X 4");
    refuses(gml.replace("Nan", "nan"), "line 2: \"nan\" may mark");
}

#[test]
fn traffic_that_was_widened_from_single_precision_is_its_short_decimal() {
    for (traffic, unit, expected) in [(0.3_f32, 0.1, 3), (2.7, 0.9, 3), (2.700001, 0.9, 4)] {
        let file = format!("From,To\nP,Q\nFrom,To,Demand\nP,Q,{}", f64::from(traffic));
        let reading = read_with(file, &format!(r#""demand_unit": {unit}"#));
        assert_eq!(reading.network.total_demand(), expected, "{traffic}");
    }
}

#[test]
fn a_matrix_in_code_is_no_list_of_links() {
    let matrix = "D = [0, 7, 9;\n 7, 0, 8;\n 9, 8, 0];";
    for (file, expected) in [
        (
            format!("function D = ring()\n% km\n{matrix}\nend"),
            "1-2 7, 1-3 9, 2-3 8",
        ),
        (
            format!("function [D] = ring\n{}", matrix.replace(',', "")),
            "1-2 7, 1-3 9, 2-3 8",
        ),
        (
            "[[0, 7, 9], [7, 0, 8], [9, 8, 0]]".into(),
            "1-2 7, 1-3 9, 2-3 8",
        ),
        (
            "[[null, 7, null], [7, null, 8], [null, 8, null]]".into(),
            "1-2 7, 2-3 8",
        ),
        (
            "[[0, 1, 7], [1, 2, 8], [2, 0, 9]]".into(),
            "0-1 7, 1-2 8, 2-0 9",
        ),
    ] {
        assert_eq!(spans(&read(&file).network), expected, "{file}");
    }
    for code in [
        format!("clear all\n{matrix}"),
        "n = 3;\nD(1, 2) = 7;\nD(2, 3) = 8;".into(),
        "import numpy\nD = numpy.array([[0, 7, 9],\n[7, 0, 8],\n[9, 8, 0]])".into(),
    ] {
        refuses(code, "line 2: this seems to be code, such as MATLAB's");
    }
}

#[test]
fn a_layer_must_exist() {
    let of_network = |name: &str, km: u32| {
        let properties = json!({"identifier": "1", "network": name, "fibreLength": km});
        line(["P", "Q"], json!([[0, 0], [0.1, 0]]), properties)
    };
    let map = |features| json!({"type": "FeatureCollection", "features": features}).to_string();
    let both = map(json!([of_network("East", 12), of_network("West", 15)]));
    refuses(&both, "\"East\", \"West\"; choose one");
    let west = read_with(&both, r#""layer": "west""#);
    assert_eq!(spans(&west.network), "P-Q 15");
    refuses_with(&both, r#""layer": "North""#, "no network \"North\"");
    let nameless = map(json!([of_network("", 12)]));
    for file in [nameless, graph("km", ""), "P,Q,7".into()] {
        refuses_with(file, r#""layer": "WDM""#, "there is no layer \"WDM\"");
    }
}

#[test]
fn demands_that_are_all_zero_get_no_gravity_unasked() {
    let table = "From,To,km\nP,Q,7\nQ,R,8\nFrom,To,Demand\nP,Q,0\nQ,R,0.0";
    let sndlib = "NODES (\nP\nQ\n)\nLINKS (\nL (P Q) 0 0 0 0 ()\n)\n\
                  DEMANDS (\nD (P Q) 1 0 UNLIMITED\n)";
    for file in [table, sndlib] {
        refuses(file, "every demand between two nodes is zero");
        let made = read_with(file, r#""gravity_total": 30"#);
        assert!(made.network.total_demand() >= 30);
    }
    let replaced = with_files(table, &[("demands", b"From,To,Demand\nP,R,4")], "");
    assert_eq!(demands(&replaced.unwrap().network), "P-R 4");
}

#[test]
fn spans_that_are_not_live_fibre_get_a_warning() {
    let table = "spans/0/id,spans/0/start,spans/0/end,spans/0/status,spans/0/transmissionMedium\n\
                 s1,P,Q,Inactive,fibre\ns2,Q,R,,copper\ns3,R,P,,fibre;microwave";
    assert_eq!(
        notes(&read(table), "status"),
        "kept 1 span marked inactive: \"s1\"\nkept 1 span of microwave or copper as fibre: \"s2\""
    );
}

#[test]
fn other_programs_formats_are_named() {
    for (file, name) in [
        (
            "Topology: ( 3 Nodes, 2 Edges )\nNodes: ( 3 )\n0 5 5",
            "BRITE",
        ),
        ("// arcs\nArcs={<1,2,7>,\n<2,3,8>};", "OPL"),
        ("<kml><Document/></kml>", "KML"),
        ("P Q {'hops': 1, 'weight': np.int64(7)}", "NumPy"),
    ] {
        refuses(file, name);
    }
}

#[test]
fn a_commented_header_may_be_parted_by_tabs_over_spaces() {
    let file = "#Link no\tLine rate\tNode A\tNode Z\tDistance\n1 10 P Q 7\n2 10 Q R 8\n3 40 R P 9";
    assert_eq!(spans(&read(file).network), TRIANGLE);
}

#[test]
fn links_below_a_table_of_nodes_are_read_from_their_first_row() {
    let file = "Name,Lat,Lon\nP,1,1\nQ,1,1.05\nR,1.05,1\nfibres\nP,Q,7\nQ,R,8\nR,P,9";
    refuses(file, "first_row");
    let told = read_with(file, r#""columns": "first_row=6""#);
    assert_eq!(spans(&told.network), TRIANGLE);
}
