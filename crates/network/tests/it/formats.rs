//! Each format, its dialects and its faults.

use spansweep_network::Format;

use crate::support::*;

const TRIANGLE: &str = "A-B 1, B-C 2, C-A 3";

#[test]
fn every_format_gives_the_same_network() {
    use Format::*;
    let formats = [
        NodeLink, Sndlib, SndlibXml, Gml, Graphml, Net2plan, Gnpy, Table, Table, Xlsx,
    ];
    for (name, format) in NETWORKS.into_iter().zip(formats) {
        let reading = read(bytes_of(name));
        let network = &reading.network;
        assert_eq!(
            (reading.format, reading.counts.nodes, reading.counts.spans),
            (format, 5, 6),
            "{name}"
        );
        let sorted = |text: &str| {
            text.split(", ")
                .map(String::from)
                .collect::<std::collections::BTreeSet<_>>()
        };
        if matches!(format, Sndlib | SndlibXml) {
            // Oslo to Göteborg by the spherical law of cosines.
            assert!(
                (network.spans()[0].length - 254.5).abs() < 0.1,
                "{}",
                spans(network)
            );
        } else {
            assert_eq!(sorted(&spans(network)), sorted(SPANS), "{name}");
        }
        if matches!(format, Gml | Graphml | Gnpy | Table) {
            assert_eq!(
                (reading.counts.total_demand, network.total_demand()),
                (0, 50),
                "{name}"
            );
        } else {
            assert_eq!(demands(network), DEMANDS, "{name}");
        }
        if format != Table {
            assert_eq!(
                (network.nodes()[0].position, network.is_geographic()),
                (Some([10.75, 59.91]), true),
                "{name}"
            );
        }
    }
}

#[test]
fn sndlib_spans_carry_their_modules_and_setup_costs() {
    let network = read(bytes_of("nordic.txt")).network;
    let span = &network.spans()[2];
    let modules: Vec<_> = span.modules.iter().map(|m| (m.capacity, m.cost)).collect();
    assert_eq!(modules, [(10.0, 100.0), (40.0, 250.0)]);
    assert_eq!(span.setup_cost, 20.0);
    assert!(network.spans()[5].modules.is_empty());
    let xml = spansweep_network::decode_text(&bytes_of("nordic.xml")).unwrap();
    assert_eq!(read(xml.replace("id=\"L", "id=\"L.")).network, network);
}

#[test]
fn a_network_survives_the_native_file_and_a_binary_encoding() {
    for name in NETWORKS {
        let network = read(bytes_of(name)).network;
        assert_eq!(read(network.to_node_link_json()).network, network, "{name}");
        assert_eq!(
            postcard::from_bytes(&postcard::to_stdvec(&network).unwrap()),
            Ok(network)
        );
    }
}

#[test]
fn node_link_dialects() {
    for json in [
        "{'nodes':[{'id':'A'},{'id':'B'},{'id':'C'}],'links':[{'source':'A','target':'B','distance':1},{'source':'B','target':'C','length':'2 km'},{'source':'C','target':'A','length_m':3000}]}",
        "{'nodes':[{'name':'A'},{'name':'B'},{'name':'C'}],'links':[{'source':0,'target':1,'weight':1},{'source':1,'target':2,'weight':2},{'source':2,'target':0,'weight':3}]}",
        "{'nodes':[{'id':7,'label':'A'},{'id':'8','label':'B'},{'id':9.0,'label':'C','lat':NaN}],'edges':[{'from':'7','to':8,'km':1},{'from':8,'to':9,'km':2},{'from':9,'to':7,'km':3}]}",
        "{'Nodes':['A','B','C',], /* typed */ 'Edges':[['A','B',1],['B','C',{'dist':2}],['C','A',0,{'dist':3}]], // by hand\n}",
        "{'elements':{'nodes':[{'data':{'id':'A'}},{'data':{'id':'B'}},{'data':{'id':'C'}}],'edges':[{'data':{'source':'A','target':'B','dist':1}},{'data':{'source':'B','target':'C','dist':2}},{'data':{'source':'C','target':'A','dist':3}}]}}",
        "{'graph':{'nodes':{'a':{'label':'A'},'b':{'label':'B'},'c':{'label':'C'}},'edges':[{'source':'a','target':'b','metadata':{'dist':1}},{'source':'b','target':'c','metadata':{'dist':2}},{'source':'c','target':'a','metadata':{'dist':3}}]}}",
        "{'nodes':[{'key':'A'},{'key':'B'},{'key':'C'}],'edges':[{'source':{'id':'A'},'target':{'id':'B'},'attributes':{'dist':1}},{'source':'B','target':'C','dist':2},{'source':'C','target':'A','dist':3}]}",
        "{'nodes':[{'id':[0,0],'name':'A'},{'id':[0,1],'name':'B'},{'id':[1,1],'name':'C'}],'edges':[{'source':[0,0],'target':[0,1],'dist':1},{'source':[0,1],'target':[1,1],'dist':2},{'source':[1,1],'target':[0,0],'dist':3}]}",
        "{'nodes':[{'id':'A'},{'id':'B'},{'id':'C'}],'adjacency':[[{'id':'B','dist':1}],[{'id':'A','dist':1},{'id':'C','dist':2}],[{'id':'A','dist':3}]]}",
        "[{'src':'A','dst':'B','dist':1},{'src':'B','dst':'C','dist':2},{'src':'C','dst':'A','dist':3}]",
    ] {
        assert_eq!(
            spans(&read(json.replace('\'', "\"")).network),
            TRIANGLE,
            "{json}"
        );
    }
}

#[test]
fn node_link_demands_in_each_shape() {
    for given in [
        r#"{"1": {"2": 4}, "2": {"0": 6}}"#,
        r#"{"B": {"C": 4}, "C": {"A": 6}}"#,
        r#"[{"source": 1, "target": 2, "value": 4}, {"source": 2, "target": 0, "demand": 6}]"#,
        "[[1, 2, 3], [2, 0, 6], [1, 2, 1]]",
        "[[0, 0, 0], [0, 0, 4], [6, 0, 0]]",
    ] {
        let nodes = r#"[{"id": 0, "name": "A"}, {"id": 1, "name": "B"}, {"id": 2, "name": "C"}]"#;
        let json = format!(
            r#"{{"nodes": {nodes}, "edges": [[0, 1], [1, 2], [2, 0]], "demands": {given}}}"#
        );
        assert_eq!(demands(&read(json).network), "B-C 4, C-A 6", "{given}");
    }
}

#[test]
fn other_tools_graph_files() {
    let yed = |id| {
        format!(
            r#"<node id="n{id}"><data key="d6"><y:ShapeNode><y:Geometry x="{id}00" y="0"/><y:NodeLabel>N&amp;{id}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"#
        )
    };
    let graphml = format!(
        r#"<graphml><graph><edge source="n1" target="n4"/>{}<node id="group"><graph>{}</graph></node></graph></graphml>"#,
        yed(1),
        yed(4)
    );
    assert_eq!(spans(&read(graphml).network), "N&1-N&4 300");

    let networkx = "Creator \"x\"\ngraph\n[\nnode [ id 0 label \"A\" pos 0.0 pos 0.0 ]\nnode [ id 1 label \"B\" pos 300.0 pos 400.0 ]\nedge [ source 0 target 1 ] ]";
    assert_eq!(spans(&read(networkx).network), "A-B 500");

    let first_net2plan = r#"<network><physicalTopology><node name="A"/><node name="B"/>
        <link originNodeId="1" destinationNodeId="0" linkLengthInKm="8"/></physicalTopology>
        <demandSet><demandEntry ingressNodeId="0" egressNodeId="1" offeredTrafficInErlangs="0.2"/></demandSet></network>"#;
    let network = read(first_net2plan).network;
    assert_eq!(
        (spans(&network), demands(&network)),
        ("B-A 8".into(), "A-B 1".into())
    );
    assert_eq!(
        spans(&read_with(bytes_of("nordic.n2p"), r#""layer": "ip""#).network),
        "Oslo-Malmö 562.5"
    );
}

#[test]
fn faults_name_their_line_and_cause() {
    for (name, from, to, expected) in [
        (
            "nordic.json",
            r#""target": 2"#,
            r#""target": 7"#,
            "line 13: the network has no node \"7\"",
        ),
        (
            "nordic.json",
            "272",
            "-272",
            "line 13: the length \"-272\" is negative",
        ),
        (
            "nordic.json",
            "272",
            "[272]",
            "line 13: the length \"[...]\" is not a number",
        ),
        (
            "nordic.json",
            "272}",
            "272, \"dist\": 5}",
            "the key \"dist\" is given twice",
        ),
        (
            "nordic.json",
            "272},",
            "272}",
            "line 14: this is not valid JSON",
        ),
        (
            "nordic.json",
            r#""id": 1"#,
            r#""id": 0"#,
            "line 6: node \"0\" is listed twice",
        ),
        (
            "nordic.txt",
            "L.1 ( Göteborg",
            "L.1 ( Goteborg",
            "line 18: the network has no node \"Goteborg\"; did you mean \"Göteborg\"?",
        ),
        (
            "nordic.txt",
            "1 7 UNLIMITED",
            "7 UNLIMITED",
            "line 27: the demand value \"UNLIMITED\" is not a number",
        ),
        (
            "nordic.txt",
            "DEMANDS(",
            "DEMAND(",
            "line 25: found \"DEMAND\" where a section should open",
        ),
        (
            "nordic.gml",
            "label \"Oslo\"",
            "label \"Oslo",
            "check the quotes",
        ),
        (
            "nordic.gml",
            "target 1 ",
            "",
            "line 39: this entry has no `target`",
        ),
        (
            "nordic.graphml",
            "</node>",
            "</nod>",
            "line 8: the XML is not well formed",
        ),
        (
            "nordic-gnpy.json",
            "\"to_node\": \"amp\"",
            "\"to_node\": \"f1\"",
            "lines branch or join at \"f1\"",
        ),
    ] {
        refuses(
            String::from_utf8(bytes_of(name))
                .unwrap()
                .replacen(from, to, 1),
            expected,
        );
    }
    refuses(" \n", "the file is empty");
    refuses("{\"a\": 1}", "not a network");
    refuses("<!DOCTYPE html><html></html>", "web page");
    refuses("Hello", "no network format");
    refuses(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not");
}

#[test]
fn a_file_cut_short_is_never_read_as_a_smaller_network() {
    for name in NETWORKS
        .into_iter()
        .filter(|name| !name.contains("links") && !name.contains("plain"))
    {
        let bytes = bytes_of(name);
        for end in (1..bytes.len() - 3).step_by(7) {
            let cut = spansweep_network::read_bytes("cut", &bytes[..end], &options(""));
            // SNDlib's later sections are optional.
            assert!(
                cut.is_err() || (name == "nordic.txt" && cut.unwrap().counts.spans == 6),
                "{name} at {end}"
            );
        }
    }
}

#[test]
fn json_may_have_comments_last_commas_and_pythons_numbers() {
    let typed = r#"// A triangle, with "quotes" and a [bracket.
        {"graph": {"none": [,], NaN: -Infinity, "url": "http://a/*b"}, /* two
        lines */ "edges": [["A", "B", 1e0], ["B", "C", 2.00], ["C", "A", 3],
        ["A", "D", Infinity], ["\u0041", "B", NaN],],} /* never closed"#;
    assert_eq!(spans(&read(typed).network), TRIANGLE);
    refuses(typed.replace("2.00", "-2"), "line 3: the length \"-2\"");
    for odd in ["0x2", "+2", ".2", "02", "1e999", "'2'", "two", ",2", "2 2"] {
        refuses(typed.replace("2.00", odd), "line 3: this is not valid JSON");
    }
    for end in ["\"url", "//a", "\"edges\":", "1e", "3],"] {
        let cut = typed.find(end).unwrap() + end.len();
        refuses(&typed[..cut], "the JSON ends early");
    }
}
