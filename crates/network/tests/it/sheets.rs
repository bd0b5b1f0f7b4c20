//! What a workbook holds besides the values that it shows.

use crate::support::*;

const LINKS: &str = "From,To,km\nP,Q,30\nQ,R,40\nR,P,50";
const SPANS: &str = "P-Q 30, Q-R 40, R-P 50";

#[test]
fn a_formula_with_no_saved_value_is_not_an_empty_cell() {
    for traffic in [
        "From,To,Demand\nP,Q,4\nQ,R,=C2*3",
        ",P,Q,R\nP,,4\nQ,,,=C2*3\nR",
    ] {
        let book = |traffic: &str| workbook(&[("Links", LINKS), ("Traffic", traffic)]);
        refuses(
            book(traffic),
            "line 3: on sheet \"Traffic\", a demand is a formula",
        );
        assert_eq!(
            demands(&read(book(&traffic.replace("*3", "*3=12"))).network),
            "P-Q 4, Q-R 12"
        );
        assert_eq!(
            demands(&read(book(&traffic.replace("C2*3", "BLANK"))).network),
            "P-Q 4"
        );
        assert!(
            notes(&read(book(&traffic.replace("*3", "*3=0"))), "sheet").contains("saved value 0")
        );
    }
    refuses(
        workbook(&[("Links", "From,To\nP,Q\n=B2,R")]),
        "a name is a formula",
    );
    let unread = "From,To,km,Cost\nP,Q,30,=C2*9\nQ,R,40,=C3*9\nR,P,50,=C4*9\nTotal,,=SUM(C2:C4)";
    assert_eq!(spans(&read(workbook(&[("Links", unread)])).network), SPANS);
}

#[test]
fn a_hidden_sheet_is_read_only_if_it_is_asked_for() {
    let book = workbook(&[
        ("~Old links", "From,To,km\nP,Q,1"),
        ("Plan", LINKS),
        ("~Traffic 2019", "From,To,Demand\nP,R,88"),
    ]);
    let reading = read(&book);
    assert_eq!(
        (spans(&reading.network), reading.counts.total_demand),
        (SPANS.into(), 0)
    );
    assert!(
        notes(&reading, "ignored")
            .contains("hidden sheets were not read: \"Old links\", \"Traffic 2019\"")
    );
    let asked = read_with(&book, r#""demand_sheet": "Traffic 2019""#);
    assert_eq!(demands(&asked.network), "P-R 88");
    assert!(notes(&asked, "sheet").contains("hidden"));
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let merged = "Site A,Site B,Length\n^,^,km\nP,Q,30\n^,R,50\nQ,^,40";
    let reading = read(workbook(&[("Links", merged)]));
    assert_eq!(spans(&reading.network), "P-Q 30, P-R 50, Q-R 40");
    assert!(notes(&reading, "sheet").contains("2 rows"));
}

#[test]
fn a_sheet_of_sites_that_says_nothing_known_is_left_out() {
    for sites in [
        "Place,Street,Keys\nP,High St,Jo\nQ,Low St,Al",
        "Place,Racks\nP,4\nQ,2",
    ] {
        let reading = read(workbook(&[("Our sites", sites), ("Links", LINKS)]));
        assert_eq!(spans(&reading.network), SPANS);
        assert!(notes(&reading, "ignored").contains("\"Our sites\" was not read"));
    }
}

#[test]
fn amplifier_and_splice_sites_are_part_of_their_span() {
    let sites = "City,Latitude,Longitude,Type\nP,1,1,ROADM\nh1,1,2,ILA\nh2,1,3,fused\nQ,1,4,ROADM\nR,2,2,ILA\nS,3,3,ROADM";
    let links =
        "Node A,Node Z,Distance (km)\nP,h1,10.1\nh2,h1,12.2\nh2,Q,7.7\nQ,R,40\nR,P,50\nR,S,5";
    let reading = read(workbook(&[("Nodes", sites), ("Links", links)]));
    assert_eq!(spans(&reading.network), format!("{SPANS}, R-S 5"));
    let told = notes(&reading, "inline");
    assert!(
        told.contains("through it: \"h1\", \"h2\"") && told.ends_with("\"R\""),
        "{told}"
    );
}
