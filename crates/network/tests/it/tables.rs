//! Tables in every layout that people make.

use crate::support::*;

#[test]
fn layouts_of_one_list() {
    for table in [
        "A,B,1.5\nB,C,2000\nC,A,30",
        "A B 1,5\nB C 2000\nC A 30",
        "A\t\tB\t1.5\nB\tC\t2000\nC\tA\t30",
        "3\n3\nA B 1.5  # leased\nB C 2000\n\nC A 30",
        "3 3\nA B 1.5\nB C 2000\nC A 30",
        "My network\nA B 1.5\nB C 2000\nC A 30",
        "# to from km\nB A 1.5\nC B 2000\nA C 30",
        "From To Length (km)\nA B 1.5\nB C 2000\nC A 30",
        "sep=;\nVon;Nach;Länge\nA;B;1,5\nB;C;2.000\nC;A;30",
        "Backbone, 2026;;\n;;\n SOURCE ; TARGET ; DIST \nA;B;1,5\n;;\nB;C;2 000\nC;A;30\nTotal;;2031,5",
        "#,Node A,Node Z,Cost,Distance [m]\n1,A,B,9,1500\n2,B,C,9,\"2,000,000\"\n3,C,A,9,30000",
        ",,from_node,to_node,length_km,\n,,A,B,1.5,\n,,B,C,\"2,000\",\n,,C,A,30,\nSource: a survey",
        "\"From\", \"To\", \"Length\", \"Note\"\n\"A\", \"B\", 1.5 km,\"two\nlines, \"\"quoted\"\"\"\nB,C,2e3\nC,A,30km",
        "| a | b | km |\n|---|---|---|\n| A | B | 1.5 |\n| B | C | 2000 |\n| C | A | 30 |",
        "From,To,Length\nA,B,1.5\nFrom,To,Length\nB,C,2000\nC,A,30",
        "From,To,Length\n,,km\nA,B,1.5\nB,C,2000\nC,A,30",
        "Skąd;Dokąd;Długość\nA;B;1,5\nB;C;2000\nC;A;30",
        "A B {'length': 1.5, 'lit': True}\nB C {'length': 2000, 'lit': False}\nC A {'length': 30, 'lit': None}",
        ",A,B,C\nA,0,1.5,\nB,,0,2000\nC,30,inf,0",
        "Links from east to west\nA B 1.5\nB C 2000\nC A 30",
        "From,To,km,Note\nA,B,1.5,a\tb; c|d\nB,C,2000\nC,A,30",
        "```csv\nA,B,1.5\nB,C,2000\nC,A,30\n```",
        "A B C\n0 1.5 0\n0 0 2000\n30 0 0",
    ] {
        assert_eq!(
            spans(&read(table).network),
            "A-B 1.5, B-C 2000, C-A 30",
            "{table}"
        );
    }
}

#[test]
fn names_keep_their_spaces_commas_and_accents() {
    for table in [
        "New York,\"Washington, DC\",330\nSão Paulo,New York,7680",
        "New York\tWashington, DC\t330\nSa\u{303}o Paulo\tNew\u{a0}York \t7680",
        "New York    Washington, DC   330\nSão Paulo   New York         7680",
        "\"New York\" \"Washington, DC\" 330\n\"São Paulo\" \"New York\" 7680",
    ] {
        assert_eq!(
            spans(&read(table).network),
            "New York-Washington, DC 330, São Paulo-New York 7680",
            "{table}"
        );
    }
}

#[test]
fn nodes_may_have_the_names_of_columns() {
    for [a, b] in [
        ["Node 1", "Node 2"],
        ["Site A", "Site B"],
        ["source", "sink"],
        ["X", "Y"],
        ["A", "B"],
    ] {
        for table in [
            format!("{a},{b},5\n{b},C,6\nC,{a},7"),
            format!("From,To,km,Kind\n{a},{b},5,duct\n{b},C,6,duct\nC,{a},7,aerial"),
            format!("Distance,{a},{b},C\n{a},,5\n{b},,,6\nC,7"),
        ] {
            assert_eq!(
                spans(&read(&table).network),
                format!("{a}-{b} 5, {b}-C 6, C-{a} 7"),
                "{table}"
            );
        }
        assert_eq!(read(format!("{b},C\n{a},{b}\nC,{a}")).counts.spans, 3);
    }
    assert_eq!(
        spans(&read("Site A,Site B,Start,End\nP,Q,2020,2030").network),
        "P-Q 1"
    );
}

#[test]
fn lengths_count_even_if_most_rows_lack_one() {
    assert_eq!(
        spans(&read("A;B;4\nB;C\nC;D\nD;A").network),
        "A-B 4, B-C 4, C-D 4, D-A 4"
    );
}

#[test]
fn numbered_nodes() {
    for table in [
        "1 2\n2 3\n3 1",
        "3 3\n1 2\n2 3\n3 1",
        "u,v\n1,2.0\n2,3\n3.0,1",
        "0 1 0\n0 0 1\n1 0 0",
    ] {
        assert_eq!(
            spans(&read(table).network),
            "1-2 1, 2-3 1, 3-1 1",
            "{table}"
        );
    }
    assert_eq!(spans(&read("0\n5;0\n0;4;0").network), "2-1 5, 3-2 4");
    assert_eq!(
        spans(&read("1 2 3\n2 3 1\n3 1 2").network),
        "1-2 3, 2-3 1, 3-1 2"
    );
    assert!(notes(&read("9\n12\n1 2\n2 3\n3 1"), "counts").contains("count of 9"));
}

#[test]
fn ambiguity_is_refused() {
    for (table, expected) in [
        (
            "From;To;km\nA;B;1.200\nB;C;850",
            "line 2: the length \"1.200\" could be 1.2 or 1200",
        ),
        (
            "From\tTo\tkm\nA\tB\t1.200\nB\tC\t850",
            "could be 1.2 or 1200",
        ),
        ("From,To,km\nA,B,\"1,200\"\nB,C,850", "could be 1200 or 1.2"),
        (
            "From,To,km\nA,B,12,5\nB,C,8",
            "line 2: this row has 4 cells and the header 3",
        ),
        ("A,B,12\nB,C,8,5\nC,A,1", "line 2: this row has 4 cells"),
        (
            "New York Boston 300\nBoston Albany 200\nAlbany Troy 9",
            "quotes around a name",
        ),
        (
            "1 1 2 50\n2 2 3 60\n3 3 4 70\n4 4 1 80\n5 1 3 90",
            "may number the rows",
        ),
        (
            "A,B,12o\nB,C,8\nC,A,1",
            "line 1: the length \"12o\" is not a number",
        ),
        (
            "From,To,km\nA,B,1\nB,,2\nC,A,3",
            "line 3: this row does not name two nodes",
        ),
        (
            "From,To,km\nA,B,1\nB,C,2\nC",
            "line 4: this row does not name two nodes",
        ),
        (
            "From,To,km,Note\nA,B,1,\"open\nB,C,2,\nC,A,3,",
            "line 2: a quote opens here",
        ),
        ("From,To,km\nA,#REF!,1", "spreadsheet's date or error"),
        (
            "A,B,1\nB,C,2\nFrom,To,km\nC,A,3\nB,A,1",
            "line 1: this row comes before any header",
        ),
        ("Oslo,10.75,59.91\nMalmö,13.5,55.6", "fraction"),
        ("A-B 100\nB-C 200", "do not both look like names"),
        ("(1,2)\n(2,3)", "do not both look like names"),
        ("km,N1,N2\n5,1,2\n6,2,3", "name them From and To"),
        ("#make.py\n# GMT Mon\n# \n0 1 2\n1 2 3", "adjacency list"),
        ("graph G {\nA -- B\n}", "Graphviz"),
        ("Id,Lat,Long\nOslo,59.91,10.75", "lists nodes and no links"),
        ("From,To,Demand\nA,B,3", "lists demands and no links"),
    ] {
        refuses(table, expected);
    }
    let either = "From;To;km\nA;B;1.200\nB;C;850";
    assert_eq!(
        spans(&read_with(either, r#""decimal": "comma""#).network),
        "A-B 1200, B-C 850"
    );
    assert_eq!(
        spans(&read_with(either, r#""decimal": "point""#).network),
        "A-B 1.2, B-C 850"
    );
}

#[test]
fn doubts_get_a_note() {
    let typed = read("San José,Reno,1\nRENO,Boise,2\nBoise.,san_josé,3\nBoise,San Jose,4");
    assert_eq!(
        spans(&typed.network),
        "San José-Reno 1, Reno-Boise 2, Boise-San José 3, Boise-San Jose 4"
    );
    assert!(notes(&typed, "labels").contains("\"RENO\" as \"Reno\""));
    assert!(notes(&typed, "labels").contains("different nodes: \"San José\" and \"San Jose\""));
    assert_eq!(spans(&read("a,A,1").network), "a-A 1");

    assert!(notes(&read("From,To,km\n#1,B,1\nB,C,2"), "ignored").contains("line 2"));
    let unusual = "From,To,Reach\nA,B,7";
    assert!(notes(&read(unusual), "lengths").contains("\"Reach\""));
    assert_eq!(
        spans(&read_with(unusual, r#""length_field": "reach""#).network),
        "A-B 7"
    );
}

#[test]
fn one_file_may_hold_several_tables() {
    let file = ["nordic-nodes.csv", "nordic-links.csv", "nordic-demands.csv"]
        .map(bytes_of)
        .join(&b"\nNext table\n"[..]);
    let network = read(file).network;
    assert_eq!(
        (spans(&network), demands(&network)),
        (SPANS.into(), DEMANDS.into())
    );
    assert!(network.is_geographic());
}

#[test]
fn workbooks() {
    let links =
        "Plan for 2027\n\n,Site A,Site B,km\n,1,2,1.125\n,2,3,850\n,3,1,0.30000000000000004";
    let matrix = "to/from,1,2,3,Total\n1,,5,,5\n2,4,,2,6\n3,,,,0\nTotal,4,5,2,11";
    let network = read(workbook(&[
        ("Sheet1", links),
        ("Traffic", matrix),
        ("Sites", "Id,Name\n1,A\n2,B\n3,C"),
    ]))
    .network;
    assert_eq!(
        (spans(&network), demands(&network)),
        ("A-B 1.125, B-C 850, C-A 0.3".into(), "A-B 5, B-C 2".into())
    );

    let plans = workbook(&[
        ("Today", "From,To,km\nA,B,1"),
        ("Later", "From,To,km\nA,B,x2"),
    ]);
    refuses(&plans, "\"Today\", \"Later\" could each hold the links");
    assert_eq!(
        spans(&read_with(&plans, r#""sheet": "today""#).network),
        "A-B 1"
    );
    refuses_with(
        &plans,
        r#""sheet": "Later""#,
        "line 2: on sheet \"Later\", the length \"x2\"",
    );

    let named = workbook(&[
        ("Amplifiers", "Node A,Node Z,Gain\nA,C,9"),
        ("Links", "Node A,Node Z,km\nA,B,1"),
    ]);
    assert_eq!(spans(&read(named).network), "A-B 1");

    let stray = workbook(&[("Links", "From,To,km\nA,B,1\n@XFD1048576=oops")]);
    assert_eq!(spans(&read(stray).network), "A-B 1");
}

#[test]
fn a_dead_end_one_keystroke_from_another_node_is_pointed_out() {
    let slips = |[right, typed]: [&str; 2]| {
        let reading = read(format!(
            "From,To\nOslo,Molde\nMolde,{right}\n{typed},Oslo\n"
        ));
        let notes = reading.notes.into_iter().map(|note| note.message);
        notes
            .filter(|note| note.contains("misspelt"))
            .collect::<Vec<_>>()
    };
    for typed in ["Bregen", "Bergn", "Bergan"] {
        let found = slips(["Bergen", typed]);
        assert_eq!(found.len(), 1);
        assert!(
            found[0].ends_with(&format!(r#": "Bergen" on line 3 and "{typed}""#)),
            "{found:?}"
        );
    }
    for names in [
        ["Bergen", "Bergen"],
        ["POP-12", "POP-13"],
        ["Site A", "Site B"],
        ["NodeA", "NodeB"],
        ["LAX", "LAS"],
    ] {
        assert_eq!(slips(names), [""; 0]);
    }
}

#[test]
fn empty_cells_between_tabs_keep_their_columns() {
    let reading =
        read("From\tTo\tFibres\tkm\tDucts\nAyr\tEly\t\t5\t3\nEly\tKew\t\t6\t2\nKew\tAyr\t48\t7\t");
    assert_eq!(spans(&reading.network), "Ayr-Ely 5, Ely-Kew 6, Kew-Ayr 7");
}
