//! A network that is read must also survive being written and read back.

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use spansweep_network::{Bridges, Components, Counts, Format, ReadOptions, read_bytes};
use zip::write::SimpleFileOptions;

/// The parts of the workbook among the fixtures.
static PARTS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let book = include_bytes!("../../crates/network/tests/fixtures/nordic.xlsx");
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let parts = (0..archive.len()).map(|part| {
        let mut part = archive.by_index(part).unwrap();
        let mut bytes = Vec::new();
        part.read_to_end(&mut bytes).unwrap();
        (String::from_utf8_lossy(part.name_raw()).into_owned(), bytes)
    });
    parts
        .filter(|(name, _)| !name.contains("theme") && !name.starts_with("docProps"))
        .collect()
});

pub fn feed(parser: &str, bytes: &[u8]) {
    let mut options = ReadOptions::default();
    if bytes.len() % 4 == 0 {
        (options.bridges, options.components) = (Bridges::Trim, Components::All);
    }
    if bytes.len() % 5 == 0 {
        options.installed = "file".parse().ok();
    }
    if bytes.len() % 7 == 0 {
        (options.risk_groups, options.repair_hours) = (vec!["file".into()], Some(1.0));
    }
    options.format = match parser {
        "gml" => Some(Format::Gml),
        "sndlib" => Some(Format::Sndlib),
        "repetita" => Some(Format::Repetita),
        "ofds" => Some(Format::Ofds),
        "table" => Some(Format::Table),
        _ => None,
    };
    let network = match parser {
        "xlsx" if !bytes.starts_with(b"PK") => with_part(bytes),
        "xls" if !bytes.starts_with(b"\xd0\xcf") => with_records(bytes),
        "demands" => {
            std::fs::write("input", bytes).unwrap();
            options.demands = Some("input".into());
            let networks = ["nordic.json", "nordic.n2p", "nordic-gnpy.json"];
            std::fs::read(networks[bytes.len() % 3]).unwrap()
        }
        _ => bytes.to_vec(),
    };
    if let Ok(reading) = read_bytes("fuzz", &network, &options) {
        let mut options = ReadOptions::default();
        options.components = Components::All;
        let native = reading.network.to_node_link_json();
        match read_bytes("fuzz", native.as_bytes(), &options) {
            Ok(again) => assert_eq!(again.counts, Counts::of(&reading.network)),
            Err(error) => assert!(error.message().contains("limit"), "{error}\n{native}"),
        }
    }
}

/// An `.xls` workbook of these records.
fn with_records(records: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook")
        .unwrap()
        .write_all(records)
        .unwrap();
    file.into_inner().into_inner()
}

/// The workbook with `xml` for the part that starts most like it, since a changed byte of the
/// archive itself seldom gets past its checksum.
fn with_part(xml: &[u8]) -> Vec<u8> {
    let alike = |part: &[u8]| part.iter().zip(xml).take_while(|(a, b)| a == b).count();
    let replaced = (0..PARTS.len()).max_by_key(|&part| alike(&PARTS[part].1));
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (part, (name, bytes)) in PARTS.iter().enumerate() {
        archive.start_file(name, stored).unwrap();
        archive
            .write_all(if Some(part) == replaced { xml } else { bytes })
            .unwrap();
    }
    archive.finish().unwrap().into_inner()
}
