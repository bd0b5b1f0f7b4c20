//! Which networks of a plan are variants of one another, and so count as one in statistics.

use std::collections::HashMap;

use spansweep_network::Network;
use spansweep_sweep::NetworkInfo;

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    File(String),
    /// The hash of each span's ends and length.
    Spans(blake3::Hash),
}

/// The name of the first network that was seen from each origin.
#[derive(Default)]
pub(super) struct Families(HashMap<Origin, String>);

impl Families {
    /// The name that a network shares with its variants. Generated ones differ only in their
    /// traffic, or are nested. Others are read from one file, or have the same spans.
    pub(super) fn name(&mut self, info: &NetworkInfo, network: &Network) -> String {
        if let Some(generator) = info.generator {
            return generator.family();
        }
        let file = info.path.clone().map(Origin::File);
        let origins: Vec<Origin> = file.into_iter().chain([spans(network)]).collect();
        let known = origins.iter().find_map(|origin| self.0.get(origin));
        let name = known.unwrap_or(&info.name).clone();
        for origin in origins {
            self.0.entry(origin).or_insert_with(|| name.clone());
        }
        name
    }
}

fn spans(network: &Network) -> Origin {
    let mut spans: Vec<([&str; 2], u64)> = (network.spans().iter())
        .map(|span| {
            let mut ends =
                [span.source, span.target].map(|node| network.nodes()[node].name.as_str());
            ends.sort_unstable();
            (ends, span.length.to_bits())
        })
        .collect();
    spans.sort_unstable();
    Origin::Spans(blake3::hash(format!("{spans:?}").as_bytes()))
}
