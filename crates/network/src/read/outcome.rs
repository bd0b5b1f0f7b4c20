//! What reading gives back: a network with an account of it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Format, ReadOptions};
use crate::graph::Graph;
use crate::network::total_units;
use crate::wording::{counted, printable, quoted, some_of};
use crate::{Demand, Network};

/// A network ready to be designed, and how it came from its file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The network after every default and option was applied.
    pub network: Network,
    /// The file's format.
    pub format: Format,
    /// The file as it stands: twins merged, but nothing dropped and no demand generated.
    pub counts: Counts,
    /// What was assumed or changed. Show each as a warning.
    pub notes: Vec<Note>,
    /// The length of the spans that `counts` counts.
    #[doc(hidden)]
    pub total_length: f64,
    /// The network at each of the options' `traffic_scales`.
    #[doc(hidden)]
    pub rescaled: Vec<Network>,
}

/// The size and shape of a network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// Nodes.
    pub nodes: u64,
    /// Spans.
    pub spans: u64,
    /// Connected pieces; a node with no span is one.
    pub components: u64,
    /// Spans whose failure alone cuts their piece.
    pub bridges: u64,
    /// Node pairs with a demand.
    pub demand_pairs: u64,
    /// Units of all demands together.
    pub total_demand: u64,
}

impl Counts {
    /// Counts a network.
    pub fn of(network: &Network) -> Self {
        Self::of_parts(&network.graph(), network.spans().len(), network.demands())
    }

    pub(super) fn of_parts(graph: &Graph, spans: usize, demands: &[Demand]) -> Self {
        let weak = graph.weak_points();
        Self {
            nodes: graph.nodes() as u64,
            spans: spans as u64,
            components: weak.components as u64,
            bridges: weak.bridges.len() as u64,
            demand_pairs: demands.len() as u64,
            total_demand: total_units(demands),
        }
    }
}

/// One thing that was assumed about a file or done to it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// A word for scripts, such as `bridges` or `gravity`.
    pub kind: String,
    /// One line for people, with no control characters.
    pub message: String,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The things that a note names.
pub(super) trait Items: IntoIterator<Item = String> {}

impl<T: IntoIterator<Item = String>> Items for T {}

pub(super) fn on_line(line: &usize) -> String {
    format!("line {line}")
}

#[derive(Debug, Default)]
pub(super) struct Notes(pub Vec<Note>);

impl Notes {
    pub fn blank_demands(&mut self, lines: &[usize]) {
        self.left_out("demand", "with no amount", lines.iter().map(on_line));
    }

    /// Says that traffic whose `label` names a bit rate was taken as wavelengths, if it was.
    pub fn bit_rate(&mut self, label: Option<&str>, options: &ReadOptions) {
        if let (Some(label), None) = (label, options.demand_unit) {
            self.add(
                "demand-unit",
                format!(
                    "the traffic is given as {}, and each 1 of it was taken for a wavelength; set \
                     `demand_unit` to the traffic that one wavelength carries",
                    quoted(label)
                ),
            );
        }
    }

    /// Adds a note that names the first few `items`, if there are any.
    pub fn list(&mut self, kind: &str, items: impl Items, say: impl FnOnce(String) -> String) {
        let which = some_of(items.into_iter());
        if !which.is_empty() {
            self.add(kind, say(which));
        }
    }

    /// Adds a note on a `count` of things, if there are any.
    pub fn count(
        &mut self,
        kind: &str,
        count: usize,
        noun: &str,
        say: impl FnOnce(String) -> String,
    ) {
        if count > 0 {
            self.add(kind, say(counted(count, noun)));
        }
    }

    /// Counts and names the `items` that were left out, if there are any.
    pub fn left_out(&mut self, noun: &str, why: &str, items: impl Items) {
        let items = Vec::from_iter(items);
        self.count("ignored", items.len(), noun, |count| {
            format!("left out {count} {why}: {}", some_of(items.into_iter()))
        });
    }

    pub fn add(&mut self, kind: &str, message: impl AsRef<str>) {
        self.0.push(Note {
            kind: kind.into(),
            message: printable(message.as_ref()),
        });
    }
}
