//! A table is read if one reading accounts for it, and else refused with a flag for each reading.

use spansweep_network::read_bytes;

use crate::support::*;

const KITE: &str = "1-2 41, 2-3 57, 3-4 63, 4-1 78, 1-3 92";
const ROWS: &str = "1 2 41\n2 3 57\n3 4 63\n4 1 78\n1 3 92\n";
const TOWNS: &str = "Ayr-Bude 41, Bude-Cork 57, Cork-Ayr 63";

/// Checks that a table is refused, and what each flag that the refusal offers makes of it.
#[track_caller]
fn has_readings(table: &str, doubt: &str, expected: &[&str]) {
    refuses(table, doubt);
    let error = read_bytes("test", table.as_bytes(), &options("")).unwrap_err();
    let readings = offers(error.message())
        .into_iter()
        .map(|flag| spans(&read_with(table, &format!(r#"{flag}, "components": "all""#)).network));
    assert_eq!(readings.collect::<Vec<_>>(), expected, "{error}");
}

#[track_caller]
fn reads(table: &str, expected: &str, kind: &str, note: &str) {
    let reading = read(table);
    assert_eq!(spans(&reading.network), expected, "{table}");
    assert!(notes(&reading, kind).contains(note), "{:?}", reading.notes);
}

#[test]
fn the_numbers_of_the_columns_are_no_link() {
    for separator in [",", "\t", ";", " "] {
        let table = format!("0 1 2\n{ROWS}").replace(' ', separator);
        has_readings(&table, "as pandas", &[KITE, &format!("0-1 2, {KITE}")]);
    }
    reads(
        "0,1,2\nAyr,Bude,41\nBude,Cork,57\nCork,Ayr,63",
        TOWNS,
        "ignored",
        "line 1",
    );
    reads(
        ",0,1,2\n0,7,8,41\n1,8,9,57",
        "7-8 41, 8-9 57",
        "ignored",
        "line 1",
    );
    has_readings(
        "0,1\n1,2\n2,3\n3,1",
        "as pandas",
        &["1-2 1, 2-3 1, 3-1 1", "0-1 1, 1-2 1, 2-3 1, 3-1 1"],
    );
    // Lists that merely start so.
    reads(
        "0 1 2\n1 2 3\n2 0 4",
        "0-1 2, 1-2 3, 2-0 4",
        "columns",
        "first_row=2",
    );
    reads(
        "0,1\n1,2\n2,0",
        "0-1 1, 1-2 1, 2-0 1",
        "columns",
        "first_row=2",
    );
    assert_eq!(
        spans(&read("0,1,2\n1,0,2\n1,2,30").network),
        "0-1 2, 1-2 30"
    );
}

#[test]
fn counts_are_no_link() {
    reads(
        "3\t3\t320\n1\t2\t5\n2\t3\t6\n3\t1\t7",
        "1-2 5, 2-3 6, 3-1 7",
        "ignored",
        "3 3 320",
    );
    reads(
        &format!("4 6 16\n{ROWS}2 4 11"),
        &format!("{KITE}, 2-4 11"),
        "ignored",
        "4 6 16",
    );
    has_readings(
        &format!("4 5 16\n{ROWS}"),
        "may count",
        &[KITE, &format!("4-5 16, {KITE}")],
    );
    has_readings(
        &format!("40 4 5\n{ROWS}"),
        "may count",
        &[KITE, &format!("40-4 5, {KITE}")],
    );
    reads(
        "3 3 96\nAyr Bude 41\nBude Cork 57\nCork Ayr 63",
        TOWNS,
        "ignored",
        "3 3 96",
    );
}

#[test]
fn rows_of_nodes_are_no_links() {
    let nodes = "1  210  35\n2  480  90\n3  455  300\n4  120  280\n";
    for top in ["", "4 5\n", "4\n5\n"] {
        let table = format!("{top}{nodes}{ROWS}");
        refuses(&table, "may list the nodes");
        let error = read_bytes("test", table.as_bytes(), &options("")).unwrap_err();
        assert_eq!(
            spans(&read_with(&table, &offers(error.message())[0]).network),
            KITE
        );
    }
    reads(
        &format!("1 Ayr\n2 Bude\n3 Cork\n4 Deal\n{ROWS}").replace(' ', "\t"),
        KITE,
        "ignored",
        "1 Ayr",
    );
    refuses(
        "Ayr;3;4\nBude;8;1\nCork;5;9\nAyr;Bude;41\nBude;Cork;57\nCork;Ayr;63",
        "may list the nodes",
    );
}

#[test]
fn a_second_list_is_not_more_links() {
    for opening in ["# Demands:", "TRAFFIC", "5"] {
        let table = format!("{ROWS}{opening}\n2 4 8\n1 2 3\n3 2 4\n4 3 5\n3 1 9");
        refuses(table, "line 6: another list seems to start");
    }
    let two = "From,To,km\nA,B,5\nB,C,6\n\nFrom,To,Gbps\nA,C,400";
    refuses(two, "line 5: this table may hold demands");
    let picked = read_with(two, r#""columns": "demand=Gbps", "demand_unit": 100"#).network;
    assert_eq!(
        (spans(&picked), demands(&picked)),
        ("A-B 5, B-C 6".into(), "A-C 4".into())
    );
}

#[test]
fn matrices_are_no_lists() {
    let ring = "1-2 1, 1-4 1, 2-3 1, 3-4 1";
    reads(
        "1,1,0,1\n1,1,1,0\n0,1,1,1\n1,0,1,1",
        ring,
        "twins",
        "4 loops",
    );
    reads(
        "2 1 0 1\n1 3 1 0\n0 1 2 1\n1 0 1 5",
        ring,
        "twins",
        "4 loops",
    );
    reads(
        "\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 0 1 0 1\n\"2\" 1 0 1 0\n\"3\" 0 1 0 1\n\"4\" 1 0 1 0",
        ring,
        "ignored",
        "V1",
    );
    let matrix = "0 7 0 9\n7 0 8 0\n0 8 0 6\n9 0 6 0\n";
    refuses(
        format!("{matrix}\n{matrix}"),
        "line 6: a matrix of 4 rows ends above",
    );
    refuses(
        "0;7;9\n7;0;8\n9;8;0\nload\n0;1;2\n1;0;3\n2;3;0",
        "a matrix of 3 rows ends above",
    );
    refuses(
        "0 7 0 9 0\n7 0 8 0 0\n0 8 0 6 0\n0 0 6 0 4",
        "neither a square matrix",
    );
    let lengths = "1-2 7, 1-4 9, 2-3 8, 3-4 6";
    for table in [
        "% km\nD=[0,7,Inf,9;7,0,8,Inf;Inf,8,0,6;9,Inf,6,0]",
        "net.len = [\n  0 7 0 ...\n 9 % first\n  7 0 8 0\n  0 8 0 6;\n  9 0 6 0\n];\n",
        "[0 7 0 9;7 0 8 0;0 8 0 6;9 0 6 0]",
    ] {
        reads(table, lengths, "matrix", "matrix");
    }
    refuses("a = [0 1; 1 0];\nb = [0 2; 2 0];", "line 2: more follows");
    refuses("set N := 1 2;\nparam km := 1 2 5;", "AMPL");
}

#[test]
fn a_number_that_means_no_link_is_no_span() {
    let matrix = |far: &str| "0,70,F,90\n70,0,80,F\nF,80,0,60\n90,F,60,0".replace('F', far);
    let ring = "1-2 70, 1-4 90, 2-3 80, 3-4 60";
    for (far, shown) in [
        ("999", "999"),
        ("100000", "100000"),
        ("1e30", "1e30"),
        ("65535", "65535"),
    ] {
        reads(&matrix(far), ring, "no-link", shown);
    }
    reads(
        &matrix("500").replace("0,70,500", "500,70,500"),
        ring,
        "no-link",
        "500",
    );
    let full = |far| format!("1-2 70, 1-3 {far}, 1-4 90, 2-3 80, 2-4 {far}, 3-4 60");
    has_readings(&matrix("500"), "500 may mean", &[ring, &full(500)]);
    assert_eq!(spans(&read(matrix("110")).network), full(110));

    let long =
        |far: &str| "a;b;dist\n1;2;70\n1;3;F\n1;4;90\n2;3;80\n2;4;F\n3;4;60".replace('F', far);
    reads(&long("0"), ring, "no-link", "zero");
    reads(&long("9999"), ring, "no-link", "9999");
    reads(&long("Inf"), ring, "no-link", "infinite");
    has_readings(&long("NA"), "a missing length", &[ring, &full(75)]);
    let all = "1-2 1, 1-3 1, 1-4 1, 2-3 1, 2-4 1, 3-4 1";
    has_readings(
        &long("0").replace("a;b;dist", "from;to;value"),
        "every pair",
        &[ring, all],
    );
    // Two nodes at one place are as far from each other node.
    assert_eq!(
        read("1 2 0\n1 3 50\n1 4 60\n2 3 50\n2 4 60\n3 4 70")
            .counts
            .spans,
        6
    );
}

#[test]
fn a_missing_end_is_no_node() {
    let table = "src\tdst\tlen\nAyr\tBude\t41\nBude\tCork\t57\nCork\tAyr\t63\n";
    for mark in ["NULL", "NaN", "\\N", "<NA>", "None", "-"] {
        reads(
            &format!("{table}Ayr\t{mark}\t{mark}\n{mark}\tCork"),
            TOWNS,
            "ignored",
            "line 5, line 6",
        );
        has_readings(
            &format!("{table}Ayr\t{mark}\t9"),
            "missing end",
            &[TOWNS, &format!("{TOWNS}, Ayr-{mark} 9")],
        );
    }
    reads(
        "EU,NA,6000\nNA,AS,9000",
        "EU-NA 6000, NA-AS 9000",
        "labels",
        "\"NA\"",
    );
    refuses(format!("{table}#N/A\tAyr\t9"), "line 5: \"#N/A\" may mark");
    refuses(
        format!("{table}#REF!\tAyr\t9"),
        "line 5: \"#REF!\" is a spreadsheet",
    );
    assert_eq!(spans(&read("Nan,Phrae,118").network), "Nan-Phrae 118");
}

#[test]
fn a_short_header_stands_over_the_later_columns() {
    for separator in ["\t", " ", ",", ";"] {
        let table = "src dst length\n3 1 2 41\n4 2 3 57\n7 3 4 63\n8 4 1 78\n9 1 3 92"
            .replace(' ', separator);
        reads(&table, KITE, "columns", "as R writes");
        let table =
            "from to km\nr1 Ayr Bude 41\nr2 Bude Cork 57\nr3 Cork Ayr 63".replace(' ', separator);
        reads(&table, TOWNS, "columns", "as R writes");
    }
    reads(
        "From\tTo\tkm\nAyr\tBude\t41\tduct\nBude\tCork\t57\tduct\nCork\tAyr\t63\tsea",
        TOWNS,
        "ignored",
        "number 4",
    );
    reads(
        "From;To;km\n1;2;41;8\n2;3;57;9\n3;1;63;7",
        "1-2 41, 2-3 57, 3-1 63",
        "ignored",
        "number 4",
    );

    reads(
        "from\tto\tkm\n1\t1\t2\t\n2\t2\t3\t\n3\t3\t1\t",
        "1-2 1, 2-3 1, 3-1 1",
        "columns",
        "as R writes",
    );

    let list = [("demands", &b"from\tto\tdemand\n1\t2\t4\t9\n2\t3\t1\t8"[..])];
    let error = with_files(ROWS, &list, "").unwrap_err();
    let readings = offers(&error)
        .into_iter()
        .map(|flag| demands(&with_files(ROWS, &list, &flag).unwrap().network));
    assert_eq!(Vec::from_iter(readings), ["2-4 9, 3-1 8", "1-2 4, 2-3 1"]);
    let nodes = [(
        "nodes",
        &b"name\tx\ty\n1\t4\t300\t10\n2\t3\t200\t20\n3\t2\t100\t30"[..],
    )];
    assert_eq!(
        with_files(ROWS, &nodes, "").unwrap().network.nodes()[3].position,
        Some([300.0, 10.0])
    );
}

#[test]
fn the_ends_are_the_columns_that_name_the_same_nodes() {
    reads(
        "Ref;Circuit;Near PoP;Far PoP;Owner;Length [km]\n11;c-a;Ayr;Bude;us;41\n12;c-b;Bude;Cork;us;57\n13;c-c;Cork;Ayr;them;63",
        TOWNS,
        "columns",
        "\"Near PoP\" and the column \"Far PoP\"",
    );
    reads(
        "L1 Ayr Bude 41\nL2 Bude Cork 57\nL3 Cork Ayr 63",
        TOWNS,
        "columns",
        "column 2 and column 3",
    );
    reads(
        "km,N1,N2\n41,Ayr,Bude\n57,Bude,Cork\n63,Cork,Ayr",
        TOWNS,
        "columns",
        "\"N1\"",
    );
    reads(
        "LINK  O  D  LENGTH\nx Ayr Bude 41\ny Bude Cork 57\nz Cork Ayr 63",
        TOWNS,
        "",
        "",
    );
    reads(
        "Ayr,UK Bude,UK 41\nBude,UK Cork,IE 57",
        "Ayr,UK-Bude,UK 41, Bude,UK-Cork,IE 57",
        "",
        "",
    );
    has_readings(
        "5 1 2 41\n6 2 3 57\n7 3 4 63\n8 4 1 78\n9 1 3 92",
        "may number the rows",
        &[KITE, "5-1 2, 6-2 3, 7-3 4, 8-4 1, 9-1 3"],
    );
    refuses(
        "c1,Ayr,x,Bude,41\nc2,Bude,y,Cork,57\nc3,Cork,z,Ayr,63",
        "--columns source=",
    );
}

#[test]
fn the_lengths_are_in_the_column_that_says_so() {
    for header in [
        "src  dst  cap  dist",
        "src,dst,cap,dist",
        "# src dst cap dist",
    ] {
        let table =
            format!("{header}\nAyr\t\tBude\t10\t41\nBude\t\tCork\t40\t57\nCork\t\tAyr\t10\t63");
        reads(&table, TOWNS, "ignored", "\"cap\"");
    }
    reads(
        "N1,N2,Pairs,Route length\nAyr,Bude,12,41\nBude,Cork,48,57\nCork,Ayr,12,63",
        TOWNS,
        "ignored",
        "\"Pairs\"",
    );
    has_readings(
        "Ayr Bude 100 41\nBude Cork 100 57\nCork Ayr 100 63",
        "which column holds the lengths",
        &[TOWNS, "Ayr-Bude 100, Bude-Cork 100, Cork-Ayr 100"],
    );
    reads(
        "Ayr Bude 41 10\nBude Cork 57 40\nCork Ayr 63 10",
        TOWNS,
        "columns",
        "column 3",
    );
}

#[test]
fn a_stated_unit_is_used() {
    for file in [
        "A;Z;Distance;UoM\nP;Q;1524;metres\nQ;R;3,0480;km",
        "From,To,Length [feet]\nP,Q,5000\nQ,R,10000",
        "From,To,Total fibre distance (m)\nP,Q,1524\nQ,R,3048",
        "From,To,Length\n,,[m]\nP,Q,1524\nQ,R,3048",
        "P Q 5 kft\nQ R 3048 m",
        "metres,P,Q,R\nP,,1524\nQ,,,3048\nR",
        r#"{"links": [{"from": "P", "to": "Q", "length": 1524, "unit": "m"}, {"from": "Q", "to": "R", "length": 3.048}]}"#,
        r#"{"distance_unit": "m", "links": [["P", "Q", 1524], {"from": "Q", "to": "R", "length_km": 3.048}]}"#,
        r#"graph [ units "m" edge [ source "P" target "Q" dist 1524 ] edge [ source "Q" target "R" dist 3048 ] ]"#,
    ] {
        let network = read(file).network;
        let metres = network
            .spans()
            .iter()
            .map(|span| (span.length * 1e3).round());
        assert_eq!(Vec::from_iter(metres), [1524.0, 3048.0], "{file}");
    }
    refuses(
        "From,To,km,Unit\nP,Q,5,mi",
        "line 2: \"mi\" is not the unit in the header",
    );
    refuses(
        "From,To,Length,Length unit\nP,Q,5,leagues",
        "not a unit of length",
    );
}

#[test]
fn the_numbers_of_demands_are_not_their_amounts() {
    let with = |list: &str, fields: &str| {
        with_files("A B\nB C\nC A", &[("demands", list.as_bytes())], fields)
    };
    let found = |list: &str, fields: &str| demands(&with(list, fields).unwrap().network);
    let rated = "Traffic;From;To;Mbps\n0;A;B;30\n1;B;C;20\n2;C;A;50";
    assert_eq!(found(rated, ""), "A-B 30, B-C 20, C-A 50");
    assert!(notes(&with(rated, "").unwrap(), "demand-unit").contains("\"Mbps\""));
    assert_eq!(
        notes(&with(rated, r#""demand_unit": 10"#).unwrap(), "demand-unit"),
        ""
    );
    let orders = "Order,From,To\n501,A,B\n502,A,B\n503,C,A";
    assert_eq!(found(orders, ""), "A-B 2, C-A 1");
    assert!(notes(&with(orders, "").unwrap(), "columns").contains("\"Order\""));
    assert!(
        notes(&with("From,To,Busy hour\nA,B,7", "").unwrap(), "columns").contains("\"Busy hour\"")
    );
    assert_eq!(
        found("From,To,Demand\nA,B,1\nB,C,2\nC,A,3", ""),
        "A-B 1, B-C 2, C-A 3"
    );
    for (list, expected) in [
        (
            "Demand,From,To\n1,A,B\n2,B,C",
            &["A-B 1, B-C 2", "A-B 1, B-C 1"][..],
        ),
        (
            "Demand,From,To,Rate\n2,A,B,9\n5,B,C,8\n6,C,A,7",
            &[
                "A-B 2, B-C 5, C-A 6",
                "A-B 9, B-C 8, C-A 7",
                "A-B 1, B-C 1, C-A 1",
            ],
        ),
    ] {
        let flags = offers(&with(list, "").unwrap_err());
        assert_eq!(
            Vec::from_iter(flags.iter().map(|flag| found(list, flag))),
            expected
        );
    }
    let mixed = with("From,To,Rate,Unit\nA,B,1,Gbps\nB,C,500,Mbps", "").unwrap_err();
    assert!(
        mixed.contains("demands:3: this demand is in \"Mbps\""),
        "{mixed}"
    );
    assert_eq!(
        found(r#"[{"src": "C", "dst": "B", "value": 6}]"#, ""),
        "C-B 6"
    );
}

#[test]
fn numbers_of_nodes_match_however_they_are_printed() {
    for links in [
        "1.0e+01 1.1e+01 5.0e+00\n1.1e+01 9.0e+00 6.5e+00",
        "1E+01 11 5\n1.1E+01 9E+00 6.5",
        "10.00 11.00 5.00\n11.00 9.00 6.50",
    ] {
        for list in [
            "9,10,4",
            "9.0000e+00,1.0000e+01,4.0000e+00",
            "0,4,0\n0,0,0\n0,0,0",
        ] {
            let reading = with_files(links, &[("demands", list.as_bytes())], "").unwrap();
            assert_eq!(demands(&reading.network).replace(".00", ""), "9-10 4");
        }
    }
}

#[test]
fn what_a_graph_file_holds_is_read_or_named() {
    let json = |rest: &str| format!(r#"{{"edges": [["P", "Q"], ["Q", "R"]], {rest}}}"#);
    let requested = read(json(
        r#""Requests": [{"from": "P", "to": "R", "gbps": 200}]"#,
    ));
    assert_eq!(demands(&requested.network), "P-R 200");
    assert!(notes(&requested, "demand-unit").contains("gbps"));
    for key in ["circuits", "requests"] {
        let other = read(json(&format!(r#""{key}": [{{"from": "P", "to": "R"}}]"#)));
        assert!(notes(&other, "ignored").contains(key) && other.counts.total_demand == 0);
    }
    for ([p, q], mass) in [([900, 40], "populations"), ([1, 0], "degrees")] {
        let file = format!(
            r#"graph [ node [ id 1 pop {p} ] node [ id 2 pop {q} ] edge [ source 1 target 2 ] ]"#
        );
        assert!(notes(&read(file), "gravity").contains(mass));
    }
    let anycast = read(
        r#"<network><node id="7" name="any"><tag value="$$$TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>
        <node id="8" name="P"/><node id="9" name="Q"/><layer>
        <link originNodeId="7" destinationNodeId="8" lengthInKm="0"/>
        <link originNodeId="8" destinationNodeId="9" lengthInKm="31"/>
        <demand ingressNodeId="9" egressNodeId="8" offeredTraffic="2"/></layer></network>"#,
    );
    assert_eq!(
        (spans(&anycast.network), demands(&anycast.network)),
        ("P-Q 31".into(), "Q-P 2".into())
    );
    assert!(notes(&anycast, "ignored").contains("\"any\", with 1 link"));
    let grouped = "NODES (\nP (0 0) ()\nQ () ()\n)\nLINKS (\nL (P Q) 0 0 0 0 ()\n)";
    assert_eq!(spans(&read(grouped).network), "P-Q 1");
}
