//! Values that a sweep file gives to single spans, by the names of their ends.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use spansweep_network::Network;

use crate::error::similar_word;

/// Values by span name: `A-B` or `B-A` for the span between the nodes `A` and `B`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SpanTable<T>(pub BTreeMap<String, T>);

impl<T> Default for SpanTable<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> SpanTable<T> {
    /// The value for the span at this position.
    pub fn get(&self, network: &Network, span: usize) -> Option<&T> {
        if self.0.is_empty() {
            return None;
        }
        names(network, span)
            .iter()
            .find_map(|name| self.0.get(name))
    }
}

impl<T: Clone + PartialEq> SpanTable<T> {
    /// From a value for each span.
    pub fn of_all(network: &Network, values: Vec<T>) -> Result<Self, String> {
        let named = (0..)
            .zip(&values)
            .map(|(span, value)| (names(network, span)[0].clone(), value.clone()));
        let table = Self(named.collect());
        match (0..values.len()).find(|&span| table.get(network, span) != Some(&values[span])) {
            Some(span) => Err(format!(
                "two spans are called `{}`; rename a node",
                network.span_label(span)
            )),
            None => Ok(table),
        }
    }
}

/// The two names of the span at this position.
fn names(network: &Network, span: usize) -> [String; 2] {
    let span = &network.spans()[span];
    let [a, b] = [span.source, span.target].map(|node| &network.nodes()[node].name);
    [format!("{a}-{b}"), format!("{b}-{a}")]
}

/// The names of some networks' spans, each with its other name.
#[derive(Default)]
pub(crate) struct SpanNames(BTreeMap<String, String>);

impl SpanNames {
    pub fn add(&mut self, network: &Network) {
        for span in 0..network.spans().len() {
            let [forth, back] = names(network, span);
            self.0.insert(back.clone(), forth.clone());
            self.0.insert(forth, back);
        }
    }

    /// Checks that `name` is a span's, and that the table does not also list it by its other name.
    pub fn check<T>(&self, name: &str, table: &SpanTable<T>) -> Result<(), String> {
        match self.0.get(name) {
            Some(other) if other != name && table.0.contains_key(other) => Err(format!(
                "`{name}` and `{other}` are the same span; keep one"
            )),
            Some(_) => Ok(()),
            None => Err(
                match similar_word(name, self.0.keys().map(String::as_str)) {
                    Some(known) => format!("there is no span `{name}`; did you mean `{known}`?"),
                    None => {
                        format!("there is no span `{name}`; name a span by its ends, as in `A-B`")
                    }
                },
            ),
        }
    }

    pub fn check_all<T>(&self, table: &SpanTable<T>) -> Result<(), String> {
        table.0.keys().try_for_each(|name| self.check(name, table))
    }
}
