//! Demands, positions and populations from another network's file.

use super::Format;
use super::draft::{Draft, DraftNode};
use super::error::{ReadError, Result};
use super::finder::Finder;
use super::outcome::Notes;
use super::table::Role;

/// Nodes go by their names, or by their places in the formats that pair files so.
pub(super) fn demands(
    draft: &mut Draft,
    other: &Draft,
    format: Format,
    notes: &mut Notes,
) -> Result<()> {
    let finder = Finder::new(draft, other.nodes.iter().map(DraftNode::name));
    let find = |node: &DraftNode| {
        let by_place = format == Format::Repetita && draft.ids_are_places;
        let is_row = |&row: &usize| by_place && row < draft.nodes.len();
        let mut found = node.id.parse().ok().filter(is_row);
        for name in [node.name()]
            .into_iter()
            .chain(node.aliases.iter().map(String::as_str))
        {
            if found.is_none() && !by_place {
                found = finder.get(name, node.line)?;
            }
        }
        found.ok_or_else(|| draft.unknown_node(node.name(), node.line))
    };
    let mut has_traffic = vec![false; other.nodes.len()];
    for end in other.traffic.iter().flat_map(|traffic| traffic.ends) {
        has_traffic[end] = true;
    }
    let by_name = (other.nodes.iter().zip(has_traffic))
        .map(|(node, is_used)| if is_used { find(node) } else { Ok(0) });
    let nodes: Vec<usize> = match by_name.collect() {
        Err(_) if format == Format::Net2plan && has_placeholders(other) => {
            by_place(draft, other, notes)?
        }
        nodes => nodes?,
    };
    for traffic in &other.traffic {
        draft.add_traffic(traffic.ends.map(|end| nodes[end]), traffic.amount, 0)?;
    }
    Ok(())
}

/// Whether the nodes have no names, or only such as `Node 0`, `Node 1` and so on.
fn has_placeholders(other: &Draft) -> bool {
    let counts_from = |first: usize| {
        let mut stems = (first..)
            .zip(&other.nodes)
            .map(|(place, node)| node.name().strip_suffix(&place.to_string()));
        let stem = stems.next().flatten();
        stem.is_some() && stems.all(|own| own == stem)
    };
    other.nodes.iter().all(|node| node.label.is_none()) || counts_from(0) || counts_from(1)
}

fn by_place(draft: &Draft, other: &Draft, notes: &mut Notes) -> Result<Vec<usize>> {
    let (theirs, ours) = (other.nodes.len(), draft.nodes.len());
    let fault = "the traffic knows its nodes only by their places";
    if theirs != ours {
        return Err(ReadError::new(format!(
            "{fault}, and has {theirs} where the network has {ours}; is it for another network?"
        )));
    }
    let order = match draft.ids_are_places {
        true => Some(((0..ours).collect(), "the order of the network's file")),
        false => draft.matrix_order(),
    };
    let (order, rule) = order
        .ok_or_else(|| ReadError::new(format!("{fault}; give a `nodes` file in that order")))?;
    notes.add(
        "ids",
        format!("{fault}, so they are the network's in {rule}"),
    );
    Ok(order)
}

/// Nodes go by their names or, if none is found so, by their ids. Those also gain their names.
pub(super) fn nodes(draft: &mut Draft, other: &Draft, role: Role) -> Result<()> {
    let finder = Finder::new(draft, other.nodes.iter().map(DraftNode::name));
    let by_name = other
        .nodes
        .iter()
        .map(|node| finder.get(node.name(), node.line));
    let mut places = by_name.collect::<Result<Vec<_>>>()?;
    let by_id = places.iter().all(Option::is_none);
    if by_id {
        let unnamed = |node: &DraftNode| {
            draft
                .get(&node.id)
                .filter(|&own| draft.nodes[own].label.is_none())
        };
        places = other.nodes.iter().map(unnamed).collect();
    }
    let mut used = false;
    for (given, place) in other.nodes.iter().zip(places) {
        let Some(node) = place.map(|place| &mut draft.nodes[place]) else {
            continue;
        };
        node.population = given.population.or(node.population);
        used |= given.population.is_some();
        if role == Role::Nodes && by_id {
            (node.label, used) = (given.label.clone(), true);
        }
        if role == Role::Nodes && given.position.is_some() {
            (node.position, draft.coordinates, used) = (given.position, other.coordinates, true);
        }
    }
    match used {
        true => Ok(()),
        false => Err(ReadError::new(
            "the file has no position or population for any node of the network",
        )),
    }
}
