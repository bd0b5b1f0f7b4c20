//! The Open Fibre Data Standard: a package of networks, or one network alone.

use super::map::{self, Feature, Map};
use crate::read::attributes::Edge;
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{Coordinates, ReadOptions};

/// Whether the document is OFDS, and not node-link JSON whose edges are called `spans`.
pub(super) fn is(root: &Item) -> bool {
    let is_span =
        |span: &Item| span.any(&["start", "end", "route"]).is_some() && Edge::of(span).is_err();
    let has_spans = |network: &Item| network.members("spans").any(is_span);
    let is_described = |network: &Item| {
        network
            .members("links")
            .any(|link| link.get("rel").is_some())
    };
    has_spans(root)
        || (root.get("spans").is_some() && is_described(root))
        || (root.get("nodes").is_none()
            && root
                .members("networks")
                .any(|network| has_spans(network) || is_described(network)))
}

pub(super) fn read(root: &Item, options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let networks = root
        .get("networks")
        .map_or(std::slice::from_ref(root), |list| &list.children);
    let maps = networks.iter().map(|network| Map {
        id: network.text_of("id").unwrap_or_default(),
        name: network.text_of("name").unwrap_or_default(),
        sites: (network.members("nodes"))
            .map(|node| Feature::of(node, "location"))
            .collect(),
        lines: (network.members("spans"))
            .map(|span| Feature::of(span, "route"))
            .collect(),
    });
    note_page(root, notes);
    let coordinates = Some(Coordinates::Geographic);
    map::read(maps.collect(), coordinates, options, notes)
}

/// An API's answer links to the pages around it.
pub(super) fn note_page(root: &Item, notes: &mut Notes) {
    if (root.get("links"))
        .is_some_and(|links| links.text_of("next").or(links.text_of("prev")).is_some())
    {
        notes.add(
            "counts",
            "the file is one page of several; is the network whole?",
        );
    }
}
