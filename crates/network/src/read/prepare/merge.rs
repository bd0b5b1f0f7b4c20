//! One name for each node, and one span and one demand for each pair of nodes.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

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
    if !renamed.is_empty() {
        let names = some_of(renamed.iter().map(|&place| quoted(&nodes[place].name)));
        notes.add(
            "labels",
            format!(
                "{} nodes share labels, so their ids were added: {names}",
                renamed.len()
            ),
        );
    }
    nodes
}

/// The links without loops and twins, each where and as its pair first appears.
pub(super) fn links(
    links: Vec<Link>,
    nodes: &[Node],
    twins: Twins,
    notes: &mut Notes,
) -> Result<Vec<Link>> {
    let label = |link: &Link| link.ends.map(|end| nodes[end].name.as_str()).join("-");
    let mut spans: Vec<Link> = Vec::new();
    let mut by_pair = HashMap::new();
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
                        quoted(&label(&link))
                    ),
                ));
            }
            *(if a == b { &mut loops } else { &mut parallel }) += 1;
        }
        match by_pair.entry([a.min(b), a.max(b)]) {
            _ if a == b => {}
            Entry::Vacant(entry) => {
                entry.insert(spans.len());
                spans.push(link);
            }
            Entry::Occupied(entry) => {
                let kept = &mut spans[*entry.get()];
                kept.facts.merge(std::mem::take(&mut link.facts));
                let better = match (kept.length, link.length) {
                    (Some(old), Some(new)) => {
                        if (old - new).abs() > old * 1e-6 {
                            unequal.entry(*entry.get()).or_insert((old, new));
                        }
                        if twins == Twins::Longest {
                            new > old
                        } else {
                            new < old
                        }
                    }
                    (old, new) => old.is_none() && new.is_some(),
                };
                if better {
                    *kept = Link {
                        ends: kept.ends,
                        facts: std::mem::take(&mut kept.facts),
                        ..link
                    };
                }
            }
        }
    }
    let reverse = total - spans.len() - loops - parallel;
    let mut changes = Vec::new();
    changes.extend((reverse > 0).then(|| {
        format!(
            "merged {} with the link the other way",
            counted(reverse, "link")
        )
    }));
    changes.extend((parallel > 0).then(|| format!("merged {}", counted(parallel, "twin link"))));
    changes.extend((loops > 0).then(|| format!("dropped {}", counted(loops, "loop"))));
    if !unequal.is_empty() {
        let pairs = some_of(
            unequal
                .iter()
                .map(|(&span, (old, new))| format!("{} ({old} and {new})", label(&spans[span]))),
        );
        let kept = if twins == Twins::Longest {
            Twins::Longest
        } else {
            Twins::Shortest
        };
        changes.push(format!("kept the {kept} where lengths differ: {pairs}"));
    }
    if !changes.is_empty() {
        notes.add(
            "twins",
            format!(
                "{total} links make {}: {}; see `twins`",
                counted(spans.len(), "span"),
                changes.join(", ")
            ),
        );
    }
    Ok(spans)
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
    let mut pairs: Vec<([usize; 2], [Amount; 2])> = Vec::new();
    let mut by_pair = HashMap::new();
    let mut local = 0;
    for &Traffic {
        ends: [a, b],
        amount,
    } in traffic
    {
        if a == b {
            local += 1;
            continue;
        }
        let pair = *by_pair.entry([a.min(b), a.max(b)]).or_insert(pairs.len());
        if pair == pairs.len() {
            pairs.push(([a, b], [Amount::of(0.0); 2]));
        }
        let (ends, amounts) = &mut pairs[pair];
        amounts[usize::from(apart && ends[0] != a)].add(amount);
    }
    if local > 0 {
        notes.add(
            "ignored",
            format!(
                "left out {} from a node to itself",
                counted(local, "demand")
            ),
        );
    }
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
    let demands = pairs.into_iter().map(demand).collect();
    if dusted > 0 {
        notes.add(
            "rounding",
            format!(
                "did not round up {} that passed a whole number of units only after the 14th digit",
                counted(dusted, "demand")
            ),
        );
    }
    demands
}
