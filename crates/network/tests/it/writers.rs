//! Writes networks in each format, for the tests and the benchmark.

use std::io::{Cursor, Write};

use spansweep_network::Network;

/// The network in each format that gives lengths, and in SNDlib's two.
pub fn files(network: &Network) -> [Vec<u8>; 9] {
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

/// A workbook of named sheets, each given as comma-separated lines. `@XFD9=text` is a cell at that
/// place, `=1+1` a formula with no saved value, `=1+1=2` one with, and `^` is merged with the cell
/// above. A sheet whose name starts with `~` is hidden.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut parts = Vec::new();
    let (mut list, mut links) = (String::new(), String::new());
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    for (n, (name, lines)) in sheets.iter().enumerate() {
        let (name, state) = name
            .strip_prefix('~')
            .map_or((*name, "visible"), |name| (name, "hidden"));
        list += &format!(r#"<sheet name="{name}" state="{state}" sheetId="{n}" r:id="r{n}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{n}" Type="{relations}/worksheet" Target="worksheets/{n}.xml"/>"#
        );
        let (mut rows, mut merges) = (String::new(), String::new());
        for (row, line) in (1..).zip(lines.lines()) {
            rows += &format!(r#"<row r="{row}">"#);
            for (column, text) in ('A'..)
                .zip(line.split(','))
                .filter(|(_, text)| !text.is_empty())
            {
                let here = format!("{column}{row}");
                let (at, text) = text
                    .strip_prefix('@')
                    .and_then(|cell| cell.split_once('='))
                    .unwrap_or((&here, text));
                if text == "^" {
                    merges += &format!(r#"<mergeCell ref="{column}{}:{here}"/>"#, row - 1);
                    continue;
                }
                if let Some(formula) = text.strip_prefix('=') {
                    let (formula, value) = formula.split_once('=').unwrap_or((formula, ""));
                    let kind = if formula == "BLANK" {
                        r#" t="str""#
                    } else {
                        ""
                    };
                    rows += &format!(r#"<c r="{at}"{kind}><f>{formula}</f><v>{value}</v></c>"#);
                    continue;
                }
                rows += &match text.parse::<f64>() {
                    Ok(_) => format!(r#"<c r="{at}"><v>{text}</v></c>"#),
                    Err(_) => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
                };
            }
            rows += "</row>";
        }
        parts.push((
            format!("xl/worksheets/{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells></worksheet>"),
        ));
    }
    let book = format!(
        r#"<Relationship Id="r" Type="{relations}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    parts.push((
        "_rels/.rels".into(),
        format!("<Relationships>{book}</Relationships>"),
    ));
    parts.push((
        "xl/workbook.xml".into(),
        format!(r#"<workbook xmlns:r="{relations}"><sheets>{list}</sheets></workbook>"#),
    ));
    parts.push((
        "xl/_rels/workbook.xml.rels".into(),
        format!("<Relationships>{links}</Relationships>"),
    ));
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        archive
            .start_file(
                name,
                zip::write::SimpleFileOptions::default().compression_level(Some(1)),
            )
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
