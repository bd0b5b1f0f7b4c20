//! Node-link JSON: the native format, and the dialects of NetworkX, D3, Cytoscape, graphology,
//! vis.js and the JSON Graph Format.

use std::collections::BTreeSet;

use crate::limits;
use crate::read::attributes::{
    Edge, SECOND_GRAPH, add_edges, add_nodes, fields, id_of, length_unit,
};
use crate::read::draft::{Draft, within};
use crate::read::error::{ReadError, Result};
use crate::read::facts::Fact;
use crate::read::finder::Finder;
use crate::read::number::is_number;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::table::Role;
use crate::read::{ReadOptions, words};
use crate::wording::quoted;

const NODES: &[&str] = &["nodes", "vertices", "sites"];
const EDGES: &[&str] = &["edges", "links", "spans"];
const DEMANDS: &[&str] = &["demands", "traffic", "trafficmatrix", "demandmatrix"];
const GROUP_RATES: &str = "riskgrouprates";
/// Keys under which a list may be one of demands, or of something else.
const PERHAPS_DEMANDS: &[&str] = &[
    "requests",
    "demand",
    "demandlist",
    "trafficdemands",
    "commodities",
];

/// The `role` for which the file was named says what a bare list holds.
pub(super) fn read(
    root: &Item,
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Draft> {
    let body = body(root)?;
    let mut draft = Draft::default();
    if role == Role::Demands && body.is_array() && !body.is("elements") {
        add_demands(&mut draft, body, options, notes)?;
        return Ok(draft);
    }
    let (nodes, edges): (Vec<_>, Vec<_>) = match body.is_array() {
        // Cytoscape may mix nodes and edges in one list.
        true if body.is("elements") => body
            .children
            .iter()
            .partition(|item| Edge::of(item).is_err()),
        true => (Vec::new(), members(Some(body))),
        false => (members(body.any(NODES)), members(edge_list(body)?)),
    };
    let keyed = nodes
        .iter()
        .map(|&node| (Some(&*node.key).filter(|key| !key.is_empty()), node));
    add_nodes(&mut draft, keyed)?;
    let mut edges: Vec<_> = edges.into_iter().map(edge).collect::<Result<_>>()?;
    let in_list = edges.len();
    if let Some(adjacency) = body.get("adjacency") {
        edges.extend(adjacent(&draft, adjacency)?);
    }
    let holders = [
        Some(body),
        body.get("graph"),
        Some(root),
        root.get("data"),
        body.get("metadata"),
        body.get("attributes"),
    ];
    let holders = || holders.into_iter().flatten();
    for holder in holders() {
        draft.length_unit = draft.length_unit.or(length_unit(holder)?);
    }
    let added = add_edges(&mut draft, &edges, options, notes)?;
    // In a list of neighbours, `id` is the neighbour's.
    for (link, &edge) in (draft.links.iter_mut().zip(&added)).filter(|own| *own.1 >= in_list) {
        link.facts.ids.retain(|id| *id != edges[edge].ends[1]);
    }
    let rates = holders().filter_map(|holder| holder.get(GROUP_RATES));
    for group in rates.flat_map(|rates| &rates.children) {
        let facts = draft.group_rates.entry(group.key.to_string()).or_default();
        for (key, field) in fields(group) {
            Fact::of(&key, options).map_or(Ok(()), |fact| facts.read_item(fact, field, options))?;
        }
    }
    if let Some(coordinates) =
        holders().find_map(|holder| holder.text_of("coordinates")?.parse().ok())
    {
        draft.coordinates = Some(coordinates);
    }
    let listed =
        |keys| holders().find_map(|holder| holder.any(keys).filter(|d| !d.children.is_empty()));
    let mut demands = listed(DEMANDS).or(is_bare_demands(root).then_some(root));
    if let Some(demands) = demands {
        add_demands(&mut draft, demands, options, notes)?;
    } else if let Some(list) = listed(PERHAPS_DEMANDS) {
        let mut own = Notes::default();
        match add_demands(&mut draft, list, options, &mut own) {
            Ok(()) => {
                notes.add(
                    "demands",
                    format!("{} was read as the demands", quoted(&list.key)),
                );
                notes.0.append(&mut own.0);
                demands = Some(list);
            }
            Err(_) => (draft.traffic, draft.lists_demands) = (Vec::new(), false),
        }
    }
    if !body.is_array() && demands.is_none_or(|demands| !std::ptr::eq(demands, root)) {
        note_unread(&Vec::from_iter(holders()), demands, notes);
    }
    Ok(draft)
}

/// Names the lists and tables in the `holders` that are not the nodes, the links or the demands.
fn note_unread(holders: &[&Item], demands: Option<&Item>, notes: &mut Notes) {
    let is_read = |item: &Item| {
        let words = [NODES, EDGES, &["adjacency", "graphs", GROUP_RATES]];
        let mut read = holders.iter().copied().chain(demands);
        words.concat().iter().any(|word| item.is(word)) || read.any(|read| std::ptr::eq(read, item))
    };
    let is_table = |item: &Item| item.children.iter().any(|row| !row.children.is_empty());
    let items = holders.iter().flat_map(|holder| &holder.children);
    let unread: BTreeSet<_> = items
        .filter(|item| is_table(item) && !is_read(item))
        .map(|item| quoted(&item.key))
        .collect();
    notes.list("ignored", unread, |keys| {
        format!("these lists were not read: {keys}; demands go under `demands`")
    });
}

/// The part of the document that holds the nodes and edges.
fn body(root: &Item) -> Result<&Item> {
    let holds = |item: &&Item| item.any(EDGES).or(item.any(NODES)).is_some();
    let inner = root.children.iter().filter(|_| !root.is_array());
    let listed = root
        .get("graphs")
        .unwrap_or(root)
        .children
        .iter()
        .filter(|item| item.key.is_empty());
    let mut bodies = inner.chain(listed).filter(holds);
    if holds(&root) {
        return Ok(root);
    }
    match (bodies.next(), bodies.next()) {
        (Some(body), None) => Ok(body),
        (_, Some(second)) => Err(second.fault(SECOND_GRAPH)),
        _ if root.is_array() || root.any(DEMANDS).is_some() || is_bare_demands(root) => Ok(root),
        _ => (root.get("elements").filter(|elements| elements.is_array())).ok_or_else(|| {
            ReadError::new(
                "this JSON is not a network: it needs `nodes` and `edges`, or GNPy's `elements` \
                 and `connections`",
            )
        }),
    }
}

/// Whether the whole document is `{source: {target: amount}}`.
fn is_bare_demands(root: &Item) -> bool {
    let is_row = |row: &Item| {
        !row.key.is_empty()
            && row.text.is_empty()
            && !row.is_array()
            && row.children.iter().all(|cell| is_number(&cell.text))
    };
    root.children.iter().all(is_row)
        && root.any(EDGES).or(root.any(NODES)).is_none()
        && !root.children.is_empty()
}

fn edge_list(body: &Item) -> Result<Option<&Item>> {
    let mut lists = EDGES
        .iter()
        .filter_map(|word| body.get(word))
        .filter(|list| !list.children.is_empty());
    match (lists.next(), lists.next()) {
        (Some(first), Some(second)) => Err(second.fault(format!(
            "the file has both `{}` and `{}`; keep one",
            first.key, second.key
        ))),
        (list, _) => Ok(list),
    }
}

fn members(list: Option<&Item>) -> Vec<&Item> {
    list.iter().flat_map(|list| &list.children).collect()
}

/// An object, or an array of the two ends and then perhaps a length or an object of attributes.
fn edge(item: &Item) -> Result<Edge<'_>> {
    let (source, target, item) = match &item.children[..] {
        _ if !item.is_array() => return Edge::of(item),
        [source, target] => (source, target, item),
        [source, target, item] => (source, target, item),
        [source, target, _, item] if item.text.is_empty() => (source, target, item),
        _ => {
            return Err(
                item.fault("write this entry as [source, target] or [source, target, value]")
            );
        }
    };
    Ok(Edge::new([id_of(source), id_of(target)], item))
}

/// The edges of NetworkX's other form: a list of neighbours for each node.
fn adjacent<'a>(draft: &Draft, adjacency: &'a Item) -> Result<Vec<Edge<'a>>> {
    if adjacency.children.len() != draft.nodes.len() {
        return Err(adjacency.fault("`adjacency` needs one list for each node"));
    }
    let mut edges = Vec::new();
    for (node, neighbours) in draft.nodes.iter().zip(&adjacency.children) {
        for item in &neighbours.children {
            within(edges.len(), limits::LINKS, "links", item.line)?;
            let ends = [node.id.clone().into(), id_of(item.need("id")?)];
            edges.push(Edge { ends, item });
        }
    }
    Ok(edges)
}

/// Demands as `{source: {target: amount}}`, as a square matrix, or as a list like that of edges.
fn add_demands(
    draft: &mut Draft,
    demands: &Item,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let rows = &demands.children;
    let square = |(place, row): (usize, &Item)| {
        row.is_array()
            && row.children.len() == rows.len()
            && (rows.len() > 3
                || matches!(row.children[place].value().number(""), Ok(None | Some(0.0))))
    };
    if demands.is_array() && rows.len() == draft.nodes.len() && rows.iter().enumerate().all(square)
    {
        let order = crate::read::table::matrix_order(draft, rows.len(), demands.line, notes)?;
        for (row, &source) in rows.iter().zip(&order) {
            for (cell, &target) in row.children.iter().zip(&order) {
                let amount = cell.value().stated("demand")?.unwrap_or(0.0);
                draft.add_traffic([source, target], amount, cell.line)?;
            }
        }
        return Ok(());
    }
    let mut entries = Vec::new();
    for row in rows {
        if demands.is_array()
            || (row.get("source").is_some()
                && row
                    .get("target")
                    .is_some_and(|t| draft.get(&t.key).is_none()))
        {
            entries.push(edge(row)?);
        } else if row.is_array() || !row.text.is_empty() {
            return Err(
                row.fault("write demands as {\"source\": {\"target\": amount}}, or as a list")
            );
        } else {
            entries.extend(row.children.iter().map(|item| Edge {
                ends: [&row.key, &item.key].map(|id| (&**id).into()),
                item,
            }));
        }
    }
    let names = || entries.iter().flat_map(|entry| &entry.ends);
    let finder = Finder::new(draft, names().map(|end| &**end));
    let by_id = names().all(|end| draft.get(end).is_some());
    // A file of demands alone brings its own nodes.
    let alone = draft.nodes.is_empty();
    let (mut blank, mut rate) = (Vec::new(), None);
    for Edge { ends, item } in entries {
        let mut end = |side: usize| match by_id || alone {
            true => draft.mention(&ends[side], item.line),
            false => finder.find(draft, &ends[side], item.line),
        };
        let ends = [end(0)?, end(1)?];
        let amount = match fields(item)
            .into_iter()
            .find(|(key, _)| words::is_amount(key))
        {
            Some((_, amount)) => {
                rate = rate.or(Some(&*amount.key).filter(|key| words::is_rate(key)));
                amount
            }
            None if item.children.is_empty() => item,
            None => {
                return Err(item.fault("this demand has no amount; name it `demand`"));
            }
        };
        match amount.value().stated("demand")? {
            Some(amount) => draft.add_traffic(ends, amount, item.line)?,
            None => blank.push(item.line),
        }
    }
    notes.bit_rate(rate, options);
    notes.blank_demands(&blank);
    Ok(())
}
