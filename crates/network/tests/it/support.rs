//! Fixtures, and networks as short strings.

use std::io::Write;
use std::path::PathBuf;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use spansweep_network::{Network, ReadOptions, Reading, read_bytes};

pub use crate::writers::{files, workbook};

/// The fixtures that are whole networks. All describe the same five cities.
pub const NETWORKS: [&str; 10] = [
    "nordic.json",
    "nordic.txt",
    "nordic.xml",
    "nordic.gml",
    "nordic.graphml",
    "nordic.n2p",
    "nordic-gnpy.json",
    "nordic-links.csv",
    "nordic-plain.txt",
    "nordic.xlsx",
];
pub const SPANS: &str = "Oslo-Göteborg 290.5, Göteborg-Malmö 272, Malmö-Stockholm 612.25, \
    Stockholm-Gävle 171, Gävle-Oslo 1480, Göteborg-Stockholm 470";
/// The files give 12 one way and 9 the other, 7, and 2.5.
pub const DEMANDS: &str = "Oslo-Stockholm 12, Göteborg-Malmö 7, Malmö-Gävle 3";

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/fixtures", name]
        .iter()
        .collect()
}

pub fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(fixture(name)).unwrap()
}

/// Options from the inside of a JSON object.
pub fn options(fields: &str) -> ReadOptions {
    serde_json::from_str(&format!("{{{fields}}}")).unwrap()
}

#[track_caller]
pub fn read_with(file: impl AsRef<[u8]>, fields: &str) -> Reading {
    match read_bytes("test", file.as_ref(), &options(fields)) {
        Ok(reading) => reading,
        Err(error) => panic!("{error}\n{}", String::from_utf8_lossy(file.as_ref())),
    }
}

#[track_caller]
pub fn read(file: impl AsRef<[u8]>) -> Reading {
    read_with(file, "")
}

#[track_caller]
pub fn refuses_with(file: impl AsRef<[u8]>, fields: &str, expected: &str) {
    let shown = String::from_utf8_lossy(&file.as_ref()[..file.as_ref().len().min(400)]);
    match read_bytes("test", file.as_ref(), &options(fields)) {
        Ok(reading) => panic!("read as {}\n{shown}", spans(&reading.network)),
        Err(error) => assert!(error.to_string().contains(expected), "{error}\n{shown}"),
    }
}

#[track_caller]
pub fn refuses(file: impl AsRef<[u8]>, expected: &str) {
    refuses_with(file, "", expected);
}

/// Reads a network with side files, given by their option and content.
pub fn with_files(
    network: impl AsRef<[u8]>,
    files: &[(&str, &[u8])],
    fields: &str,
) -> Result<Reading, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut options = options(fields);
    for (key, content) in files {
        let path = folder.path().join(key);
        std::fs::write(&path, content).unwrap();
        *match *key {
            "nodes" => &mut options.nodes,
            "populations" => &mut options.populations,
            _ => &mut options.demands,
        } = Some(path);
    }
    read_bytes("test", network.as_ref(), &options).map_err(|error| error.to_string())
}

/// The flags that a message offers, each as the fields of options.
pub fn offers(message: &str) -> Vec<String> {
    let flags = message
        .split('`')
        .filter_map(|text| text.strip_prefix("--")?.split_once(' '));
    flags
        .map(|(flag, value)| format!(r#""{}": "{value}""#, flag.replace('-', "_")))
        .collect()
}

pub fn spans(network: &Network) -> String {
    let spans = network.spans().iter().enumerate();
    spans
        .map(|(j, span)| format!("{} {}", network.span_label(j), span.length))
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn demands(network: &Network) -> String {
    let name = |node: usize| &network.nodes()[node].name;
    let demands = network
        .demands()
        .iter()
        .map(|d| format!("{}-{} {}", name(d.source), name(d.target), d.units));
    demands.collect::<Vec<_>>().join(", ")
}

/// The messages of the notes of one kind.
pub fn notes(reading: &Reading, kind: &str) -> String {
    let notes = reading.notes.iter().filter(|note| note.kind == kind);
    notes
        .map(|note| note.message.as_str())
        .collect::<Vec<_>>()
        .join("\n")
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.0.next_u64() % limit as u64) as usize
    }
}
