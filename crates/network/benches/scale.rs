//! How reading grows with the file, and what listing routes and generating networks cost.
//!
//! Run with `cargo bench -p spansweep-network`.

#[path = "../tests/it/writers.rs"]
mod writers;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use spansweep_network::{
    Generator, HopLimit, Network, Node, ReadOptions, RouteRules, Routes, Span, inspect,
};

/// In the order of [`writers::files`].
const FORMATS: [&str; 9] = [
    "node-link",
    "gml",
    "graphml",
    "net2plan",
    "gnpy",
    "table",
    "xlsx",
    "sndlib",
    "sndlib-xml",
];
/// The size of the Topology Zoo's largest file.
const BYTES: usize = 330_000;

fn main() {
    match &std::env::args().collect::<Vec<_>>()[1..] {
        [flag, path] if flag == "--read" => read_alone(Path::new(path)),
        _ => {
            reading();
            routes();
            generating();
        }
    }
}

fn reading() {
    println!(
        "format       MB     ms  peak MB |     MB     ms  peak MB | ratio of size, time, memory"
    );
    let folder = tempfile::tempdir().unwrap();
    let samples = writers::files(&ladder(2_000));
    for (format, name) in FORMATS.into_iter().enumerate() {
        // A workbook is compressed, so it gets as many rows as the text table.
        let sample = &samples[if name == "xlsx" { format - 1 } else { format }];
        let [small, large] = [1, 10].map(|times| {
            let file = &writers::files(&ladder(2_000 * BYTES / sample.len() * times))[format];
            let path = folder.path().join(name);
            std::fs::write(&path, file).unwrap();
            let child = Command::new(std::env::current_exe().unwrap())
                .arg("--read")
                .arg(path)
                .output()
                .unwrap();
            let report = String::from_utf8(child.stdout).unwrap();
            let (ms, peak) = report.trim().split_once(' ').expect("the file is read");
            [
                file.len() as f64 / 1e6,
                ms.parse().unwrap(),
                peak.parse().unwrap(),
            ]
        });
        let [a, b] =
            [small, large].map(|[size, ms, peak]| format!("{size:6.2} {ms:6.0} {peak:8.1}"));
        let ratios = [0, 1, 2].map(|figure| format!("{:.1}", large[figure] / small[figure]));
        println!("{name:10}{a} | {b} | {}", ratios.join(", "));
    }
}

/// Prints the milliseconds and the megabytes that reading takes. A process of its own gives each
/// file its own peak, which only Linux reports.
fn read_alone(path: &Path) {
    let peak = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
        line.split_whitespace().nth(1)?.parse::<f64>().ok()
    };
    let read = || milliseconds(|| inspect(path, &ReadOptions::default()).unwrap());
    let (before, first, after) = (peak(), read(), peak());
    let megabytes = after
        .zip(before)
        .map_or(f64::NAN, |(after, before)| (after - before) / 1e3);
    println!("{} {megabytes}", first.min(read()).min(read()));
}

fn routes() {
    println!("\nnodes  spans  hop limit     routes      ms");
    let auto = HopLimit::default();
    for (nodes, degree, limit) in [
        (11, 3.8, auto),
        (50, 4.0, auto),
        (50, 4.0, HopLimit::Hops(49)),
        (40, 39.0, HopLimit::Hops(39)),
        (200, 3.0, auto),
        (750, 2.4, auto),
    ] {
        let network = Generator::new(nodes, degree, 1).generate().unwrap();
        let mut listed = String::new();
        let ms = milliseconds(|| {
            let counts =
                Routes::list(&network, &RouteRules::new(limit)).map(|routes| routes.counts());
            listed = counts.map_or("refused".into(), |c| {
                (c.working_routes + c.restoration_routes).to_string()
            });
        });
        println!(
            "{nodes:5} {:6} {:>10} {listed:>10} {ms:7.1}",
            network.spans().len(),
            limit.to_string()
        );
    }
}

fn generating() {
    println!("\nnodes  ms for each network");
    for (nodes, count) in [(10, 2_000), (30, 500), (1_000, 1)] {
        let ms = milliseconds(|| {
            (0..count).for_each(|seed| drop(Generator::new(nodes, 3.8, seed).generate()))
        });
        println!("{nodes:5}  {:.3}", ms / count as f64);
    }
}

fn ladder(nodes: usize) -> Network {
    let rungs = (1..nodes).step_by(2).map(|node| (node - 1, node));
    let spans = (2..nodes).map(|node| (node - 2, node)).chain(rungs);
    let spans = spans
        .map(|(a, b)| Span::new(a, b, (a % 97) as f64 + 0.25))
        .collect();
    Network::new(
        "ladder",
        (0..nodes)
            .map(|node| Node::new(format!("N{node:06}")))
            .collect(),
        spans,
        Vec::new(),
    )
    .unwrap()
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64() * 1e3
}
