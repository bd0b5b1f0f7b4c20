//! One name for each node, and one span and one demand for each pair of nodes.

use std::collections::{HashMap, HashSet};

use indexmap::map::{Entry, IndexMap};

use crate::amount::Amount;
use crate::read::draft::{Draft, Link, Traffic};
use crate::read::error::{ReadError, Result};
use crate::read::outcome::Notes;
use crate::read::{Directions, ReadOptions, Twins};
use crate::wording::{counted, quoted, some_of};
use crate::{Demand, Node};

pub(in crate::read) fn nodes(draft: &Draft, notes: &mut Notes) -> Vec<Node> {
    let mut uses = HashMap::<&str, usize>::new();
    for node in &draft.nodes {
        *uses.entry(node.name()).or_default() += 1;
    }
    let mut given = HashSet::new();
    let mut renamed = Vec::new();
    let mut nodes = Vec::with_capacity(draft.nodes.len());
    for (place, node) in draft.nodes.iter().enumerate() {
        let mut name = node.name().to_owned();
        if uses[node.name()] > 1 {
            name = node.long_name();
            while uses.contains_key(name.as_str()) || !given.insert(name.clone()) {
                name = format!("{name} ({place})");
            }
            renamed.push(place);
        }
        nodes.push(Node {
            name,
            position: node.position,
        });
    }
    let names = renamed.iter().map(|&place| quoted(&nodes[place].name));
    let count = renamed.len();
    notes.list("labels", names, |names| {
        format!("{count} nodes share labels, so their ids were added: {names}")
    });
    nodes
}

/// The links without loops and twins, each where and as its pair first appears.
pub(super) fn links(
    links: Vec<Link>,
    nodes: &[Node],
    twins: Twins,
    notes: &mut Notes,
) -> Result<Vec<Link>> {
    let mut spans = IndexMap::<_, Link>::new();
    let keep = match twins {
        Twins::Longest => Twins::Longest,
        _ => Twins::Shortest,
    };
    let mut directions = HashSet::new();
    let (total, mut loops, mut parallel) = (links.len(), 0, 0);
    let mut unequal = std::collections::BTreeMap::new();
    for mut link in links {
        let [a, b] = link.ends;
        if a == b || !directions.insert(link.ends) {
            if twins == Twins::Refuse {
                let fault = if a == b { "is a loop" } else { "has a twin" };
                return Err(ReadError::at(
                    link.line,
                    format!(
                        "the link {} {fault}; remove it, or set `twins` to shortest",
                        quoted(&link.label(nodes))
                    ),
                ));
            }
            *(if a == b { &mut loops } else { &mut parallel }) += 1;
        }
        match spans.entry([a.min(b), a.max(b)]) {
            _ if a == b => {}
            Entry::Vacant(entry) => _ = entry.insert(link),
            Entry::Occupied(entry) => {
                let (span, kept) = (entry.index(), entry.into_mut());
                kept.facts.merge(std::mem::take(&mut link.facts));
                let lengths = kept.length.zip(link.length);
                if let Some(lengths) = lengths.filter(|(old, new)| (old - new).abs() > old * 1e-6) {
                    unequal.entry(span).or_insert(lengths);
                }
                let better = match lengths {
                    Some((old, new)) if keep == Twins::Longest => new > old,
                    Some((old, new)) => new < old,
                    None => link.length.is_some(),
                };
                if better {
                    (link.ends, link.facts) = (kept.ends, std::mem::take(&mut kept.facts));
                    *kept = link;
                }
            }
        }
    }
    let reverse = total - spans.len() - loops - parallel;
    let mut changes = Vec::new();
    for (verb, count, noun, how) in [
        ("merged", reverse, "link", " with the link the other way"),
        ("merged", parallel, "twin link", ""),
        ("dropped", loops, "loop", ""),
    ] {
        changes.extend((count > 0).then(|| format!("{verb} {}{how}", counted(count, noun))));
    }
    if !unequal.is_empty() {
        let pair = |(span, (old, new)): (usize, _)| {
            format!("{} ({old} and {new})", spans[span].label(nodes))
        };
        let pairs = some_of(unequal.into_iter().map(pair));
        changes.push(format!("kept the {keep} where lengths differ: {pairs}"));
    }
    if !changes.is_empty() {
        let changes = changes.join(", ");
        notes.count("twins", spans.len(), "span", |spans| {
            format!("{total} links make {spans}: {changes}; see `twins`")
        });
    }
    Ok(spans.into_values().collect())
}

/// Traffic adds up in each direction, and a pair takes the larger of the two, or their sum.
pub(super) fn demands(
    traffic: &[Traffic],
    scale: f64,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Vec<Demand> {
    let unit = options.demand_unit.unwrap_or(1.0);
    let apart = options.directions == Directions::Larger;
    let mut pairs = IndexMap::new();
    let mut local = 0;
    for traffic in traffic {
        let [a, b] = traffic.ends;
        if a == b {
            local += 1;
            continue;
        }
        let pair = pairs.entry([a.min(b), a.max(b)]);
        let (ends, amounts) = pair.or_insert(([a, b], [Amount::of(0.0); 2]));
        amounts[usize::from(apart && ends[0] != a)].add(traffic.amount);
    }
    notes.count("ignored", local, "demand", |count| {
        format!("left out {count} from a node to itself")
    });
    let mut dusted = 0;
    let demand = |([source, target], amounts): ([usize; 2], [Amount; 2])| {
        let [there, back] = amounts.map(|amount| amount.times(scale).in_units(unit));
        let count = there.count.max(back.count);
        dusted += usize::from(
            [there, back]
                .iter()
                .any(|way| way.dusted && way.count == count),
        );
        Demand::new(source, target, count)
    };
    let demands = pairs.into_values().map(demand).collect();
    notes.count("rounding", dusted, "demand", |count| {
        format!(
            "did not round up {count} that passed a whole number of units only after the 14th digit"
        )
    });
    demands
}
