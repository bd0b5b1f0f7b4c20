//! Amplifier and splice sites, which lie along a span and are no nodes.

use std::collections::BTreeMap;
use std::mem::take;

use crate::read::draft::{Draft, Link};
use crate::read::facts::Facts;
use crate::read::outcome::Notes;
use crate::wording::{counted, quoted};

/// Joins the two links at each such site. One with other than two neighbours, with a link of no
/// length, or with traffic, stays a node.
pub(super) fn join(draft: &mut Draft, notes: &mut Notes) {
    let mut inline: Vec<_> = draft.nodes.iter().map(|node| node.inline).collect();
    if !inline.contains(&true) {
        return;
    }
    for node in draft.traffic.iter().flat_map(|traffic| traffic.ends) {
        inline[node] = false;
    }
    let mut at = vec![Vec::new(); inline.len()];
    for (place, link) in draft.links.iter().enumerate() {
        link.ends.into_iter().for_each(|end| at[end].push(place));
    }
    let mut links: Vec<_> = draft.links.drain(..).map(Some).collect();
    for site in 0..inline.len() {
        // The links to each neighbour: one, or one each way.
        let mut sides = BTreeMap::<usize, Vec<(usize, Option<f64>)>>::new();
        for &place in at[site].iter().filter(|_| inline[site]) {
            if let Some(link) = &links[place] {
                let beyond = link.ends[0] + link.ends[1] - site;
                sides.entry(beyond).or_default().push((place, link.length));
            }
        }
        let shortest = |side: &Vec<(_, _)>| side.iter().filter_map(|own| own.1).reduce(f64::min);
        let lengths: Option<Vec<_>> = sides.values().map(shortest).collect();
        let (Some(&[near, far]), false) = (lengths.as_deref(), sides.contains_key(&site)) else {
            inline[site] = false;
            continue;
        };
        let mut places: Vec<_> = sides.values().flatten().map(|&(place, _)| place).collect();
        places.sort_unstable();
        // A cut on either side is a cut of the span.
        let [mut facts, other] = [sides.values().next(), sides.values().last()].map(|side| {
            let mut facts = Facts::default();
            for &(place, _) in side.into_iter().flatten() {
                (links[place].iter_mut()).for_each(|own| facts.merge(take(&mut own.facts)));
            }
            facts
        });
        let cuts = (facts.cuts_per_year.zip(other.cuts_per_year)).map(|(a, b)| a + b);
        facts.merge(other);
        facts.cuts_per_year = cuts;
        let Some(first) = links[places[0]].take() else {
            continue;
        };
        places.iter().for_each(|&place| links[place] = None);
        let beyond = sides
            .keys()
            .find(|node| !first.ends.contains(node))
            .copied()
            .unwrap_or(site);
        let ends = first.ends.map(|end| if end == site { beyond } else { end });
        let length = ((near + far) * 1e9).round() / 1e9;
        links[places[0]] = Some(Link {
            facts,
            ..Link::new(ends, first.line, Some(length))
        });
        at[beyond].push(places[0]);
    }
    draft.links = links.into_iter().flatten().collect();
    let names = |joined: bool| {
        let sites =
            (draft.nodes.iter().zip(&inline)).filter(|&(node, &is)| node.inline && is == joined);
        sites
            .map(|(node, _)| quoted(node.name()))
            .collect::<Vec<_>>()
    };
    for (sites, fate) in [
        (names(true), "became part of the span through it"),
        (
            names(false),
            "stays a node, as it has traffic or does not lie between two lengths",
        ),
    ] {
        let count = counted(sites.len(), "site");
        notes.list("inline", sites, |names| {
            format!("of {count} typed ILA or FUSED, each {fate}: {names}")
        });
    }
    draft.remove_nodes(&inline);
}
