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

const RATES: [&str; 2] = ["Cuts a year", "Repair hours"];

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
    document["risk_groups"] = (network.risk_groups().iter())
        .map(|g| json!({ "name": g.name, "spans": g.spans, "cuts_per_year": g.cuts_per_year, "repair_hours": g.repair_hours }))
        .collect();
    document["notes"] = json!(reading.notes);
    if list {
        let name = |node: usize| &network.nodes()[node].name;
        document["node_list"] = json!(network.nodes());
        document["span_list"] = (network.spans().iter())
            .map(|s| json!({ "source": name(s.source), "target": name(s.target), "length": s.length, "protected": s.protected, "link_ids": s.link_ids, "cuts_per_year": s.cuts_per_year, "repair_hours": s.repair_hours }))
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
    if !network.risk_groups().is_empty() {
        let groups = network.risk_groups().iter().map(|group| {
            let spans = group.spans.iter().map(|&span| network.span_label(span));
            let [cuts, hours] = [group.cuts_per_year, group.repair_hours].map(rate);
            vec![
                group.name.clone(),
                Vec::from_iter(spans).join(", "),
                cuts,
                hours,
            ]
        });
        let header = ["Risk group", "Spans", RATES[0], RATES[1]];
        text += &format!("\n\n{}", filled_columns(&header, groups));
    }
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
            span.link_ids.join(", "),
            rate(span.cuts_per_year),
            rate(span.repair_hours),
        ]
    });
    let demands = network
        .demands()
        .iter()
        .map(|d| vec![name(d.source), name(d.target), d.units.to_string()]);
    format!(
        "\n{}\n\n{}\n\n{}",
        output::table(&axes, nodes),
        filled_columns(
            &[
                "From",
                "To",
                "Length",
                "Protected",
                "Link ids",
                RATES[0],
                RATES[1]
            ],
            spans
        ),
        output::table(&["From", "To", "Demand"], demands),
    )
}

/// A table without the columns that are empty in every row.
fn filled_columns(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows = Vec::from_iter(rows);
    let is_filled = |&column: &usize| rows.iter().any(|row| !row[column].is_empty());
    let filled = Vec::from_iter((0..header.len()).filter(is_filled));
    let cells = |row: &Vec<String>| Vec::from_iter(filled.iter().map(|&own| row[own].clone()));
    let header = Vec::from_iter(filled.iter().map(|&own| header[own]));
    output::table(&header, rows.iter().map(cells))
}

fn rate(rate: Option<f64>) -> String {
    rate.map_or(String::new(), |rate| {
        ((rate * 1e6).round() / 1e6).to_string()
    })
}

fn total_length(network: &Network) -> f64 {
    rounded(network.spans().iter().map(|span| span.length).sum())
}

fn rounded(length: f64) -> f64 {
    (length * 1000.0).round() / 1000.0
}
