//! Columns that the user names.

use spansweep_network::Columns;

use crate::support::*;

const SPANS: &str = "P-Q 30, Q-R 40, R-P 50";

fn columns(text: &str) -> String {
    format!(r#""columns": {}"#, serde_json::json!(text))
}

#[test]
fn columns_go_by_heading_or_by_number() {
    let odd = "Survey of 2026\nReach;Far;Rank;Near\n30;Q;1;P\n40;R;2;Q\n50;P;3;R";
    for (table, named) in [
        (odd, "source=Near,target=far,length=REACH"),
        (odd, "source=4,target=2,length=1"),
        (odd, " Source = Near , target=2, length=1,first-row=3"),
        ("30 Q P\n40 R Q\n50 P R", "source=3,target=2,length=1"),
        (
            "0,1,2\nP,Q,30\nQ,R,40\nR,P,50",
            "source=0,target=1,length=2",
        ),
        (
            "From,To,km,2027\nP,Q,1,30\nQ,R,1,40\nR,P,1,50",
            "length=2027",
        ),
        (
            "From,To,A,Z,km\nx,y,P,Q,30\nx,y,Q,R,40\nx,y,R,P,50",
            "source=A,target=Z",
        ),
        (
            "Id,Name,L,R,\"Far, in m\"\n1,a,P,Q,30000\n2,b,Q,R,40000\n3,c,R,P,50000",
            "source=L,target=R,length=\"Far, in m\"",
        ),
        (
            "u1\tu2\tw\n1\tP\tQ\t30\n2\tQ\tR\t40\n3\tR\tP\t50",
            "source=u1,target=u2,length=w",
        ),
        (
            "from\tto\tw\n1\tP\tQ\t30\n2\tQ\tR\t40\n3\tR\tP\t50",
            "source=from,target=to,length=w",
        ),
    ] {
        assert_eq!(
            spans(&read_with(table, &columns(named)).network),
            SPANS,
            "{named}"
        );
    }
    assert_eq!(
        spans(&read_with("P Q 30", &columns("length=none")).network),
        "P-Q 1"
    );
}

#[test]
fn demands_may_stand_beside_the_links_on_a_sheet_or_in_a_file() {
    let named = columns("source=A,target=Z,length=3,demand=Waves");
    let beside = read_with("A,Z,Reach,Waves\nP,Q,30,6\nQ,R,40,\nR,P,50,2", &named).network;
    assert_eq!(
        (spans(&beside), demands(&beside)),
        (SPANS.into(), "P-Q 6, R-P 2".into())
    );

    let (links, list) = (
        "A,Z,Reach\nP,Q,30\nQ,R,40\nR,P,50",
        "Waves,Z,A,Rank\n6,Q,P,9\n2,P,R,4",
    );
    let book = read_with(workbook(&[("One", links), ("Two", list)]), &named).network;
    assert_eq!(
        (spans(&book), demands(&book)),
        (SPANS.into(), "P-Q 6, R-P 2".into())
    );

    let plain = "From,To,km\nP,Q,30\nQ,R,40\nR,P,50";
    let gml = r#"graph [ edge [ source "P" target "Q" km 30 ] edge [ source "Q" target "R" km 40 ] edge [ source "R" target "P" km 50 ] ]"#;
    for (links, list, fields) in [
        (links, list, named.clone()),
        (links, "From,To,Waves,Rank\nP,Q,6,9\nR,P,2,4", named),
        (plain, list, columns("source=A,target=Z,demand=Waves")),
        (plain, list, columns("source=3,target=2,demand=1")),
        (gml, list, columns("source=3,target=2,demand=1")),
        (
            links,
            list,
            columns("source=1,target=2,length=3")
                + r#", "demand_columns": "source=3,target=2,demand=1""#,
        ),
    ] {
        let network = with_files(links, &[("demands", list.as_bytes())], &fields)
            .unwrap()
            .network;
        assert_eq!(
            (spans(&network), demands(&network)),
            (SPANS.into(), "P-Q 6, R-P 2".into()),
            "{fields}"
        );
    }
}

#[test]
fn so_do_the_columns_of_nodes() {
    let sites = [("nodes", &b"Folk,N,E,Tag\n900,60,5,P\n100,59,10,Q"[..])];
    for named in [
        "node=Tag,longitude=E,latitude=N,population=Folk",
        "node=4,longitude=3,latitude=2,population=1",
    ] {
        let reading = with_files("P Q", &sites, &columns(named)).unwrap();
        assert_eq!(reading.network.nodes()[1].position, Some([10.0, 59.0]));
        assert!(notes(&reading, "gravity").contains("populations and great-circle"));
    }
}

#[test]
fn a_column_that_is_not_there_is_an_error() {
    let table = "A,Z,km,km\nP,Q,30,31";
    for (named, expected) in [
        (
            "source=A,target=Y",
            "no column is headed so; there are \"A\", \"Z\"",
        ),
        ("length=5", "the table has 4 columns, counted from 1"),
        ("length=km", "both column 3 and column 4"),
        ("source=A,target=1", "name the same column"),
        ("length=2", "holds one of the ends"),
        ("population=3", "no table of nodes"),
    ] {
        refuses_with(table, &columns(named), expected);
    }
    refuses_with(
        bytes_of("nordic.gml"),
        &columns("length=dist"),
        "`length_field`",
    );
    refuses_with(
        table,
        r#""demand_columns": "demand=3""#,
        "no table of demands",
    );
    refuses_with("P Q\nQ R", &columns("first_row=9"), "no rows from line 9");
    for (text, expected) in [
        ("", "name some columns"),
        ("A,Z", "write source=A"),
        ("source=A", "together"),
        ("lenght=3", "did you mean `length`?"),
        ("length=3,length=4", "twice"),
        ("first_row=0", "from 1"),
    ] {
        let error = text.parse::<Columns>().unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    let text = r#"source="A, ""near""",target=Z,first_row=4"#;
    assert_eq!(text.parse::<Columns>().unwrap().to_string(), text);
}
