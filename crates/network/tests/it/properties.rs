//! Seeded properties of every reader.

use spansweep_network::{Counts, Generator, Network, read_bytes};

use crate::support::*;

/// The network in each format that gives lengths, and in SNDlib's two.
fn files(network: &Network) -> [Vec<u8>; 9] {
    let name = |node: usize| network.nodes()[node].name.as_str();
    let nodes = |write: &dyn Fn(&str) -> String| {
        (0..network.nodes().len())
            .map(|n| write(name(n)))
            .collect::<String>()
    };
    let links = |write: &dyn Fn(&str, &str, f64) -> String| {
        network
            .spans()
            .iter()
            .map(|s| write(name(s.source), name(s.target), s.length))
            .collect::<String>()
    };
    let table = links(&|a, b, km| format!("{a},{b},{km}\n"));
    [
        network.to_node_link_json().into(),
        format!("graph [\n{}{}]", nodes(&|n| format!("node [ id \"{n}\" ]\n")), links(&|a, b, km| format!("edge [ source \"{a}\" target \"{b}\" dist {km} ]\n"))).into(),
        format!("<graphml><graph>{}{}</graph></graphml>", nodes(&|n| format!("<node id='{n}'/>")), links(&|a, b, km| format!("<edge source='{a}' target='{b}'><data key='dist'>{km}</data></edge>"))).into(),
        format!("<network>{}<layer>{}</layer></network>", nodes(&|n| format!("<node id='{n}'/>")), links(&|a, b, km| format!("<link originNodeId='{a}' destinationNodeId='{b}' lengthInKm='{km}'/>"))).into(),
        format!(
            r#"{{"elements": [{}{}], "connections": [{}]}}"#,
            nodes(&|n| format!(r#"{{"uid": "{n}", "type": "Roadm"}},"#)),
            links(&|a, b, km| format!(r#"{{"uid": "{a}{b}", "type": "Fiber", "params": {{"length": {km}}}}},"#)),
            links(&|a, b, _| format!(r#"{{"from_node": "{a}", "to_node": "{a}{b}"}}, {{"from_node": "{a}{b}", "to_node": "{b}"}},"#)),
        ).into(),
        table.replace(',', ";").replace('.', ",").into(),
        workbook(&[("Sheet1", &table)]),
        format!("NODES (\n{})\nLINKS (\n{})", nodes(&|n| format!("{n}\n")), links(&|a, b, _| format!("L ( {a} {b} ) 0 0 0 0 ( )\n"))).into(),
        format!(
            "<network><networkStructure><nodes>{}</nodes><links>{}</links></networkStructure></network>",
            nodes(&|n| format!("<node id='{n}'/>")),
            links(&|a, b, _| format!("<link><source>{a}</source><target>{b}</target></link>")),
        ).into(),
    ]
}

#[test]
fn random_networks_are_read_back_from_every_format() {
    for seed in 0..40 {
        let network = Generator::new(5 + seed as usize % 9, 2.0 + (seed % 5) as f64 / 2.0, seed)
            .generate()
            .unwrap();
        for (format, file) in files(&network).iter().enumerate() {
            let again = read(file).network;
            let labels = |network: &Network| {
                (0..network.spans().len())
                    .map(|j| network.span_label(j))
                    .collect::<Vec<_>>()
            };
            assert_eq!(
                labels(&again),
                labels(&network),
                "format {format}, seed {seed}"
            );
            assert!(
                format > 6 || spans(&again) == spans(&network),
                "format {format}, seed {seed}"
            );
        }
    }
}

#[test]
fn damaged_files_give_a_sound_network_or_a_one_line_error() {
    const PIECES: [&str; 16] = [
        "\"", "[", "]", "(", ")", "<", "&", "\n", ",", ";", "-", "1e999", "0", "é", "#", "\t",
    ];
    for (seed, name) in (0..).zip(NETWORKS) {
        let (whole, mut random) = (bytes_of(name), Random::new(seed));
        let mut accepted = 0;
        for _ in 0..600 {
            let mut bytes = whole.clone();
            for _ in 0..=random.below(3) {
                let start = random.below(bytes.len());
                let end = bytes.len().min(start + random.below(12));
                let from = random.below(whole.len() - 20);
                let piece = [
                    PIECES[random.below(PIECES.len())].as_bytes(),
                    &whole[from..from + 20],
                    b"",
                ][random.below(3)];
                bytes.splice(start..end, piece.iter().copied());
            }
            match read_bytes("damaged", &bytes, &options("")) {
                Ok(reading) => {
                    let counts = Counts::of(&reading.network);
                    let unprotected = reading
                        .network
                        .spans()
                        .iter()
                        .filter(|span| !span.protected)
                        .count();
                    assert!(
                        counts.components == 1
                            && counts.total_demand > 0
                            && counts.bridges == unprotected as u64
                    );
                    accepted += 1;
                }
                Err(error) => assert!(!error.to_string().contains(char::is_control)),
            }
        }
        assert!(accepted < 600, "{name}");
    }
}
