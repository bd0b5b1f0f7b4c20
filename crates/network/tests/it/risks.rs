//! Link ids, risk groups, rates of cuts, and spans that must go.

use spansweep_network::Network;

use crate::support::*;

const LINKS: &str = "Link ID,From,To,km,SRLG,Cuts per year\n\
    L1,A,B,100,north duct,0.5\n\
    L2,A,C,200,\"North Duct; 7\",\n\
    L3,B,C,300,,\n\
    L4,C,D,400,7 8,\n\
    L5,D,A,500,n/a,\n\
    L6,B,A,150,8,0.75\n";
const GROUPS: &str = "north duct: A-B A-C; 8: A-B C-D; 7: A-C C-D";
const IN_FILE: &str = r#""risk_groups": ["file"]"#;

fn groups(network: &Network) -> String {
    let groups = network.risk_groups().iter().map(|group| {
        let spans = group.spans.iter().map(|&span| network.span_label(span));
        format!("{}: {}", group.name, Vec::from_iter(spans).join(" "))
    });
    Vec::from_iter(groups).join("; ")
}

fn ids(network: &Network) -> String {
    Vec::from_iter(network.spans().iter().map(|span| span.link_ids.join("+"))).join(" ")
}

fn listed(list: &str) -> String {
    format!(r#""risk_groups": [{}]"#, serde_json::json!(list))
}

#[test]
fn a_files_groups_are_used_only_on_request() {
    let unasked = read(LINKS);
    assert_eq!(groups(&unasked.network), "");
    assert!(
        notes(&unasked, "risk-groups")
            .contains("3 risk groups in the file; set `risk_groups` to file")
    );
    assert_eq!(notes(&unasked, "ignored"), "");
    assert_eq!(groups(&read_with(LINKS, IN_FILE).network), GROUPS);

    let renamed = LINKS.replace("SRLG", "Trench");
    let named = read_with(&renamed, r#""risk_field": "trench""#);
    assert_eq!(groups(&named.network), GROUPS);
    refuses_with(&renamed, IN_FILE, "gives no risk groups");
    refuses_with(LINKS, r#""risk_field": "Duct""#, "check `risk_field`");
    let broken = LINKS.replace("7 8", "#REF!");
    refuses_with(&broken, IN_FILE, "line 5: the risk group \"#REF!\"");
    read(broken);
}

#[test]
fn each_format_gives_its_groups() {
    let graphml = r#"<graphml><key id="s" for="edge" attr.name="srlg"/><graph>
        <node id="A"/><node id="B"/><node id="C"/>
        <edge source="A" target="B"><data key="s">1,2</data></edge>
        <edge source="B" target="C"><data key="s">1</data></edge>
        <edge source="C" target="A"><data key="s">2</data></edge></graph></graphml>"#;
    let net2plan = r#"<network version="6"><node id="1" name="A"/><node id="2" name="B"/>
        <node id="3" name="C"/><layer id="0">
        <link id="4" originNodeId="1" destinationNodeId="2"/>
        <link id="5" originNodeId="2" destinationNodeId="3"/>
        <link id="6" originNodeId="3" destinationNodeId="1"/></layer>
        <srg id="1" links="4 5"/><srg id="2" links="4 6"/></network>"#;
    for file in [
        "From,To,km,SRLG 1,SRLG 2\nA,B,1,1.0,2\nB,C,1,1.0,\nC,A,1,,2",
        "From,To,km,srlgs\nA,B,1,\"['1', '2']\"\nB,C,1,['1']\nC,A,1,[2]",
        r#"{"edges": [["A", "B", {"srlg": [1, 2]}], ["B", "C", {"srlg": 1}], ["C", "A", {"srlg": "2"}]]}"#,
        r#"graph [ edge [ source "A" target "B" srlg 1 srlg 2 ] edge [ source "B" target "C" srlg 1 ]
           edge [ source "C" target "A" srlg 2 ] ]"#,
        graphml,
        net2plan,
    ] {
        let network = read_with(file, IN_FILE).network;
        assert_eq!(groups(&network), "1: A-B B-C; 2: A-B C-A", "{file}");
    }
}

#[test]
fn listed_groups_may_have_odd_names_and_rates() {
    let file = "From,To,km\nA+1,\"B,2\",1\n\"B,2\",C@3,1\nC@3,A+1,1";
    let list = r#""x=y, ""z""" = "B,2-A+1" + "C@3-A+1" @ 0.25/48"#;
    let network = read_with(file, &listed(list)).network;
    assert_eq!(groups(&network), "x=y, \"z\": A+1-B,2 C@3-A+1");
    let group = &network.risk_groups()[0];
    assert_eq!(
        (group.cuts_per_year, group.repair_hours),
        (Some(0.25), Some(48.0))
    );

    let both = read_with(LINKS, &listed("file, 7=B-C@0.1, 8=@2, lone=D-A"));
    assert!(groups(&both.network).ends_with("7: A-C B-C C-D; lone: D-A"));
    assert!(notes(&both, "risk-groups").ends_with("add no failure: \"lone\""));
    for (list, fault) in [
        ("A-B+A-C", "is no risk group"),
        ("duct=", "is no risk group"),
        ("=A-B", "is no risk group"),
        ("duct=A-B@-1", "is no risk group"),
        ("duct=A-B@often", "is no risk group"),
        ("duct=A-B,duct=A-C", "listed twice"),
        ("duct=A-B+B-A", "a second time"),
        ("duct=A-B+B-D", "no such span"),
        ("duct=@0.1", "has no spans"),
    ] {
        refuses_with(LINKS, &listed(list), fault);
    }
}

#[test]
fn groups_follow_their_spans_when_others_are_left_out() {
    let file = "From,To,km,SRLG\nX,Y,1,far\nE,A,1,duct\nA,B,1,\nB,C,1,duct\nC,A,1,duct";
    let trimmed = read_with(file, &format!(r#"{IN_FILE}, "bridges": "trim""#));
    assert_eq!(groups(&trimmed.network), "duct: B-C C-A");
}

#[test]
fn a_span_has_the_ids_of_all_its_links() {
    assert_eq!(ids(&read(LINKS).network), "L1+L6 L2 L3 L4 L5");
    for name in ["nordic.txt", "nordic.xml", "nordic-gnpy.json"] {
        let network = read(bytes_of(name)).network;
        let has_id = |span: &spansweep_network::Span| !span.link_ids.is_empty();
        assert!(network.spans().iter().all(has_id), "{name}");
    }
    for (file, expected) in [
        ("From,To,km\nA,B,1", ""),
        ("id,From,To,km,Span ID\n0,A,B,1,S-9", "S-9"),
        (
            r#"{"edges": [{"id": 7, "source": "A", "target": "B"}]}"#,
            "7",
        ),
        (
            r#"{"nodes": ["A", "B"], "adjacency": [[{"id": "B"}], [{"id": "A"}]]}"#,
            "",
        ),
    ] {
        assert_eq!(ids(&read(file).network), expected, "{file}");
    }
}

#[test]
fn a_spans_own_rate_goes_before_the_rate_by_length() {
    let rates = r#""cuts_per_1000_km": 2, "repair_hours": 12"#;
    let reading = read_with(
        LINKS,
        &format!("{rates}, {}", listed("a=A-B+A-C@0.1,b=A-B+B-C")),
    );
    let network = &reading.network;
    let cuts = Vec::from_iter(network.spans().iter().flat_map(|span| span.cuts_per_year));
    assert_eq!(cuts, [0.75, 0.4, 0.6, 0.8, 1.0]);
    let hours = network.risk_groups().iter().map(|group| group.repair_hours);
    assert_eq!(Vec::from_iter(hours), [Some(12.0), None]);
    assert_eq!(notes(&reading, "rates"), "");

    let lacking = notes(&read(LINKS), "rates");
    assert!(lacking.contains("A-C, B-C, C-D, D-A, for lack of the cuts a year"));
    assert!(lacking.contains("set `repair_hours`"));
    refuses_with(LINKS.replace("0.75", "often"), rates, "line 7");
    refuses_with(LINKS, r#""repair_hours": -1"#, "from zero up");
    refuses_with(LINKS, &rates.replace(": 2", ": 1e6"), "no share of a year");
}

#[test]
fn the_native_format_keeps_ids_groups_and_rates() {
    let fields = format!(
        r#""cuts_per_1000_km": 3, "repair_hours": 9, {}"#,
        listed("file,\"7, too\"=A-B+B-C@0.1/48")
    );
    let network = read_with(LINKS, &fields).network;
    let again = read_with(network.to_node_link_json(), IN_FILE);
    assert_eq!(again.notes, []);
    assert_eq!(again.network.spans(), network.spans());
    let mut groups = [&network, &again.network].map(|own| own.risk_groups().to_vec());
    (groups.iter_mut()).for_each(|own| own.sort_by(|a, b| a.name.cmp(&b.name)));
    assert_eq!(groups[0], groups[1]);
}

#[test]
fn a_span_cannot_both_stay_and_go() {
    let network = read_with(LINKS, r#""drop_spans": ["C-B"]"#).network;
    let dropped = Vec::from_iter(network.spans().iter().map(|span| span.dropped));
    assert_eq!(dropped, [false, false, true, false, false]);
    let both = r#""drop_spans": ["C-B"], "keep_spans": ["B-C"]"#;
    refuses_with(LINKS, both, "\"B-C\" is in both");
    refuses_with(LINKS, r#""drop_spans": ["B-D"]"#, "`drop_spans` names");
}
