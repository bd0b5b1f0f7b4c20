//! `inspect`: what was read from a network file, and what was done to it.

use std::path::PathBuf;

use serde_json::{Value, json};
use spansweep_network::{Counts, Network, Reading};

use crate::failure::{Failure, Result};
use crate::output;
use crate::read_args::ReadArgs;

/// Show what is read from a network file, and what is assumed
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  spansweep inspect links.csv --demands traffic.csv --demand-unit 100 \
                  --list"
)]
pub struct Args {
    /// CSV, TSV, xlsx, xls, SNDlib, GML, GraphML, node-link JSON, Net2Plan, GNPy, OFDS, GeoJSON or
    /// REPETITA; may be gzipped
    network: PathBuf,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// Also list every node, span and demand that would be designed
    #[arg(long)]
    list: bool,
    /// Write the network, as it would be designed, as node-link JSON
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args) -> Result {
    let options = args.read.options();
    let reading = match args.list || args.save.is_some() {
        true => spansweep_network::read(&args.network, &options),
        false => spansweep_network::inspect(&args.network, &options),
    };
    let reading = reading.map_err(Failure::input)?;
    if let Some(path) = &args.save {
        if path
            .canonicalize()
            .is_ok_and(|path| args.network.canonicalize().is_ok_and(|read| read == path))
        {
            return Err(Failure::input(
                "--save would overwrite the network's own file; name another",
            ));
        }
        output::write_file(path, reading.network.to_node_link_json().as_bytes())?;
    }
    if args.json {
        reading.notes.iter().for_each(output::warn);
        output::print_json(&document(&reading, args.list))
    } else {
        output::print(summary(&reading))?;
        if args.list {
            output::print(lists(&reading.network))
        } else {
            Ok(())
        }
    }
}

/// The counts at the top level are those of the file as it stands.
fn document(reading: &Reading, list: bool) -> Value {
    let network = &reading.network;
    let mut document = json!({ "network": network.name(), "format": reading.format });
    if let (Value::Object(fields), Value::Object(counts)) = (&mut document, json!(reading.counts)) {
        fields.extend(counts);
    }
    document["designed"] = json!(Counts::of(network));
    if network.demands().is_empty() {
        document["designed"]["demand_pairs"] = Value::Null;
        document["designed"]["total_demand"] = Value::Null;
    }
    document["total_length"] = json!(rounded(reading.total_length));
    document["designed"]["total_length"] = json!(total_length(network));
    document["notes"] = json!(reading.notes);
    if list {
        let name = |node: usize| &network.nodes()[node].name;
        document["node_list"] = json!(network.nodes());
        document["span_list"] = (network.spans().iter())
            .map(|s| json!({ "source": name(s.source), "target": name(s.target), "length": s.length, "protected": s.protected }))
            .collect();
        document["demand_list"] = (network.demands().iter())
            .map(
                |d| json!({ "source": name(d.source), "target": name(d.target), "units": d.units }),
            )
            .collect();
    }
    document
}

fn summary(reading: &Reading) -> String {
    let network = &reading.network;
    let figures = |c: Counts| {
        [
            c.nodes,
            c.spans,
            c.components,
            c.bridges,
            c.demand_pairs,
            c.total_demand,
        ]
    };
    let titles = [
        "Nodes",
        "Spans",
        "Components",
        "Bridges",
        "Demand pairs",
        "Total demand",
    ];
    let columns = figures(reading.counts)
        .into_iter()
        .zip(figures(Counts::of(network)));
    let rows = titles
        .into_iter()
        .zip(columns)
        .map(|(title, (read, designed))| {
            let waits = title.to_lowercase().contains("demand") && network.demands().is_empty();
            vec![
                title.into(),
                read.to_string(),
                if waits {
                    "-".into()
                } else {
                    designed.to_string()
                },
            ]
        });
    let lengths = || network.spans().iter().map(|span| span.length);
    let mut text = format!(
        "{} ({})\n\n{}\n\nMean degree {:.2}. Span lengths run from {} to {} and add up to {}.",
        network.name(),
        reading.format,
        output::table(&["", "In the file", "Designed"], rows),
        2.0 * network.spans().len() as f64 / network.nodes().len() as f64,
        rounded(lengths().fold(f64::INFINITY, f64::min)),
        rounded(lengths().fold(0.0, f64::max)),
        total_length(network),
    );
    if !reading.notes.is_empty() {
        text += "\n\nAssumed or changed:";
        text.extend(reading.notes.iter().map(|note| format!("\n- {note}")));
    }
    text
}

fn lists(network: &Network) -> String {
    let name = |node: usize| network.nodes()[node].name.clone();
    let axes = if network.is_geographic() {
        ["Node", "Longitude", "Latitude"]
    } else {
        ["Node", "X", "Y"]
    };
    let nodes = network.nodes().iter().map(|node| {
        let [x, y] = node
            .position
            .map_or(["-"; 2].map(String::from), |at| at.map(|c| c.to_string()));
        vec![node.name.clone(), x, y]
    });
    let spans = network.spans().iter().map(|span| {
        let protected = if span.protected { "yes" } else { "no" };
        vec![
            name(span.source),
            name(span.target),
            rounded(span.length).to_string(),
            protected.into(),
        ]
    });
    let demands = network
        .demands()
        .iter()
        .map(|d| vec![name(d.source), name(d.target), d.units.to_string()]);
    format!(
        "\n{}\n\n{}\n\n{}",
        output::table(&axes, nodes),
        output::table(&["From", "To", "Length", "Protected"], spans),
        output::table(&["From", "To", "Demand"], demands),
    )
}

fn total_length(network: &Network) -> f64 {
    rounded(network.spans().iter().map(|span| span.length).sum())
}

fn rounded(length: f64) -> f64 {
    (length * 1000.0).round() / 1000.0
}
