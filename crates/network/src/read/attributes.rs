//! Nodes and edges with free attributes, as GML, GraphML and node-link JSON have them.

use std::borrow::Cow;

use crate::ListedModule;
use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::facts::Fact;
use crate::read::finder::Finder;
use crate::read::names::fold;
use crate::read::number::{self, NO_UNIT, Value, is_number, position};
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::words::{self, End, NodeField};
use crate::read::{Coordinates, NoLink, ReadOptions, doubt};
use crate::wording::quoted;

/// Attributes that hold further attributes.
const GROUPS: [&str; 11] = [
    "data",
    "attributes",
    "attrs",
    "attr",
    "properties",
    "metadata",
    "graphics",
    "pos",
    "position",
    "location",
    "coordinates",
];

/// An item's attributes with their folded keys: its own first, then those in groups.
pub(super) fn fields(item: &Item) -> Vec<(String, &Item)> {
    let mut fields: Vec<_> = item
        .children
        .iter()
        .map(|child| (fold(&child.key), child))
        .collect();
    let mut next = 0;
    while let Some((key, group)) = fields.get(next) {
        if GROUPS.contains(&key.as_str()) && !group.is_array() {
            let group = *group;
            fields.extend(group.children.iter().map(|child| (fold(&child.key), child)));
        }
        next += 1;
    }
    fields
}

/// An id as text. NetworkX writes a tuple as an array, and D3 puts the whole node in its place.
pub(super) fn id_of(item: &Item) -> Cow<'_, str> {
    if item.is_array() {
        let parts: Vec<_> = item.children.iter().map(id_of).collect();
        return format!("({})", parts.join(", ")).into();
    }
    item.any(&["id", "name"])
        .map_or(Cow::Borrowed(&item.text), id_of)
}

/// Declares the nodes. One without an id goes by its name, or else by its place from 0.
pub(super) fn add_nodes<'a>(
    draft: &mut Draft,
    nodes: impl Iterator<Item = (Option<&'a str>, &'a Item)>,
) -> Result<()> {
    let (mut on_globe, mut pops) = (Vec::new(), Vec::new());
    for (place, (key, item)) in nodes.enumerate() {
        // NetworkX also lists a node as `[id, {attributes}]`.
        let (own_id, item) = match &item.children[..] {
            [] => (Some(item), item),
            [id, attributes] if item.is_array() && attributes.text.is_empty() => {
                (Some(id), attributes)
            }
            _ if item.is_array() => (Some(item), item),
            _ => (None, item),
        };
        let all = fields(item);
        let known: Vec<_> = (all.iter())
            .filter_map(|(key, field)| Some((words::node_field(key)?, *field)))
            .filter(|(_, field)| !field.text.is_empty() || !field.children.is_empty())
            .collect();
        let get = |kind| Some(known.iter().find(|(found, _)| *found == kind)?.1);
        let keyed = |word| Some(all.iter().find(|(key, _)| key == word)?.1);
        let label = get(NodeField::Name).or(keyed("label"));
        let label = label.map(|label| &*label.text);
        let id = keyed("id").or(get(NodeField::Id));
        let id = match key {
            Some(key) => key.into(),
            None => own_id.or(id).map(id_of).unwrap_or_else(|| {
                label
                    .filter(|label| draft.get(label).is_none())
                    .map_or(place.to_string().into(), Cow::from)
            }),
        };
        let node = draft.declare(&id, item.line)?;
        node.set_label(label, item.line)?;
        node.population =
            get(NodeField::Population).map_or(Ok(None), |p| p.value().amount("population"))?;
        pops.push(keyed("pop").and_then(|pop| pop.value().amount("").ok().flatten()));
        on_globe.push(point(get(NodeField::Longitude), get(NodeField::Latitude))?);
        let listed: Vec<_> = known
            .iter()
            .filter(|(kind, _)| *kind == NodeField::Position)
            .map(|f| f.1)
            .collect();
        node.position = match listed_point(&listed)? {
            None => point(get(NodeField::X), get(NodeField::Y))?,
            position => position,
        };
    }
    // `pop` may also mark or number a point of presence, which takes only small whole numbers.
    let is_count = |&pop: &f64| pop.fract() != 0.0 || pop > pops.len() as f64;
    if !pops.contains(&None) && pops.iter().flatten().any(is_count) {
        for (node, &pop) in draft.nodes.iter_mut().zip(&pops) {
            node.population = node.population.or(pop);
        }
    }
    // Where a file has both, `x` and `y` are only a drawing's.
    if on_globe.iter().any(Option::is_some) {
        draft.coordinates = Some(Coordinates::Geographic);
        for (node, position) in draft.nodes.iter_mut().zip(on_globe) {
            node.position = position;
        }
    }
    Ok(())
}

pub(super) fn point(x: Option<&Item>, y: Option<&Item>) -> Result<Option<[f64; 2]>> {
    position([x, y].map(|item| item.map_or(Value::plain("", 0), Item::value)))
}

/// A position given as `[x, y]`, as the text `"(x, y)"`, or as GML's one key twice.
fn listed_point(items: &[&Item]) -> Result<Option<[f64; 2]>> {
    match items {
        [array, ..] if array.is_array() => point(array.children.first(), array.children.get(1)),
        [x, y, ..] if is_number(&x.text) && is_number(&y.text) => point(Some(x), Some(y)),
        [text, ..] => {
            let parts = text
                .text
                .split(|c: char| c.is_whitespace() || "()[],;!".contains(c));
            let parts: Vec<_> = parts.filter(|part| !part.is_empty()).take(4).collect();
            let (2 | 3, true) = (parts.len(), parts.iter().all(|part| is_number(part))) else {
                return Ok(None);
            };
            position([0, 1].map(|axis| Value::plain(parts[axis], text.line)))
        }
        [] => Ok(None),
    }
}

/// An edge before its ends are matched to nodes.
pub(super) struct Edge<'a> {
    pub ends: [Cow<'a, str>; 2],
    pub item: &'a Item,
}

impl<'a> Edge<'a> {
    pub fn new(ends: [Cow<'a, str>; 2], item: &'a Item) -> Self {
        Self { ends, item }
    }

    pub fn of(item: &'a Item) -> Result<Self> {
        let fields = fields(item);
        // `source` itself goes before a like name, such as the `from` of a date.
        let end = |end, name: &str| {
            let field = fields.iter().find(|(key, _)| key == name);
            let field =
                field.or_else(|| fields.iter().find(|(key, _)| words::end(key) == Some(end)));
            let id = field
                .map(|(_, field)| id_of(field))
                .filter(|id| !id.trim().is_empty());
            id.ok_or_else(|| item.fault(format!("this entry has no `{name}`")))
        };
        let ends = [end(End::Source, "source")?, end(End::Target, "target")?];
        Ok(Self { ends, item })
    }
}

/// Adds edges whose ends are ids or, if they all are, labels or places in the list of nodes.
/// Gives the positions of those that became links.
pub(super) fn add_edges(
    draft: &mut Draft,
    edges: &[Edge],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Vec<usize>> {
    let ends = || edges.iter().flat_map(|edge| &edge.ends).map(|end| &**end);
    let mut found: Option<Vec<usize>> = ends().map(|end| draft.get(end)).collect();
    if found.is_none() && draft.lists_nodes {
        let finder = Finder::new(draft, ends());
        let labelled = |end| {
            finder
                .get(end, 0)
                .ok()?
                .filter(|&node| draft.nodes[node].name() == end)
        };
        found = ends().map(labelled).collect();
    }
    if found.is_none() && draft.lists_nodes {
        found = ends()
            .map(|end| end.parse().ok().filter(|&place| place < draft.nodes.len()))
            .collect();
        // Among numbered nodes, one wrong number must not shift all the others.
        let spans_list =
            |places: &Vec<usize>| places.contains(&0) && places.contains(&(draft.nodes.len() - 1));
        found =
            found.filter(|places| spans_list(places) || ends().all(|end| draft.get(end).is_none()));
        if found.is_some() {
            notes.add(
                "ids",
                "the links' ends are not node ids, so they were read as places in the list of \
                 nodes, from 0",
            );
        }
    }
    let mut added = Vec::new();
    for (position, edge) in edges.iter().enumerate() {
        let mut end = |side: usize| match &found {
            Some(found) => Ok(found[2 * position + side]),
            None if draft.lists_nodes => draft.node(&edge.ends[side], edge.item.line),
            None => draft.mention(&edge.ends[side], edge.item.line),
        };
        let ends = [end(0)?, end(1)?];
        // NetworkX makes a node of a data frame's empty cell, and names it as Python prints that.
        let blank = ends.iter().map(|&end| &draft.nodes[end]).find(|node| {
            matches!(&*node.id, "NaN" | "None" | "null") || matches!(node.name(), "nan" | "<NA>")
        });
        match (blank, options.no_link) {
            (None, _) | (_, Some(NoLink::Never)) => {}
            (_, Some(NoLink::Missing)) => continue,
            (Some(node), _) => return Err(doubt::missing_end(node.name(), edge.item.line)),
        }
        let link = link_from(draft, ends, edge.item, options)?;
        draft.add_link(link)?;
        added.push(position);
    }
    check_length_field(draft, options).map(|()| added)
}

pub(super) fn check_length_field(draft: &Draft, options: &ReadOptions) -> Result<()> {
    match &options.length_field {
        Some(name)
            if !draft.links.is_empty() && draft.links.iter().all(|link| link.length.is_none()) =>
        {
            Err(ReadError::new(format!(
                "no link has a value for `{name}`; check `length_field`"
            )))
        }
        _ => Ok(()),
    }
}

/// The kilometres in the unit that an edge or a graph states for lengths. A bare `unit` may be that
/// of something else, and counts only if it is one of length.
pub(super) fn length_unit(item: &Item) -> Result<Option<f64>> {
    let mut found = None;
    for (key, field) in fields(item)
        .iter()
        .filter(|(key, _)| words::names_unit(key))
    {
        match (number::unit(&field.text), words::names_length_unit(key)) {
            (None, true) if !number::is_missing(&field.text) => {
                return Err(field.fault(format!("{} {NO_UNIT}", quoted(&field.text))));
            }
            (unit @ Some(_), true) => return Ok(unit),
            (unit, _) => found = found.or(unit),
        }
    }
    Ok(found)
}

/// The link that an edge's attributes describe. An item that is a bare number is its length.
pub(super) fn link_from(
    draft: &mut Draft,
    ends: [usize; 2],
    item: &Item,
    options: &ReadOptions,
) -> Result<Link> {
    let mut link = Link::new(ends, item.line, None);
    if item.children.is_empty() {
        link.length = item.value().length(draft.length_unit.unwrap_or(1.0))?;
    }
    let named = options.length_field.as_deref().map(fold);
    let fields = fields(item);
    let unit = length_unit(item)?;
    for (key, field) in &fields {
        let kilometres = match &named {
            Some(name) => (key == name).then(|| words::length(key).unwrap_or(1.0)),
            None => words::length(key),
        };
        if let Some(kilometres) = kilometres {
            if link.length.is_none() {
                link.length = field.value().length(
                    unit.or(words::stated_unit(&field.key))
                        .or(draft.length_unit)
                        .unwrap_or(kilometres),
                )?;
            }
        } else if let Some(fact) = Fact::of(key, options) {
            link.facts.read_item(fact, field, options)?;
        } else if words::is_weight(key) {
            // The largest number that a program can hold stands for infinity too.
            let weight = match field.value().number("weight") {
                Ok(Some(weight)) if weight > crate::limits::LENGTH => Some(f64::INFINITY),
                Ok(weight) => weight.filter(|&weight| weight >= 0.0),
                Err(_) => number::is_infinite(&field.text).then_some(f64::INFINITY),
            };
            link.weight = link.weight.or(weight);
        } else if let Some(in_wavelengths) = words::installed(key) {
            link.in_wavelengths = in_wavelengths;
            link.installed = match field.value().stated("installed capacity") {
                Err(_) if !options.reads_installed() => None,
                number => number?,
            };
        } else if key == "setupcost" {
            link.setup_cost = field.value().stated("setup cost")?.unwrap_or(0.0);
        } else if key == "modules"
            && field
                .children
                .first()
                .is_some_and(|m| m.get("capacity").is_some() && m.get("cost").is_some())
        {
            link.modules = field.children.iter().map(module).collect::<Result<_>>()?;
        } else if words::end(key).is_none()
            && !matches!(&**key, "key" | "index")
            && is_number(&field.text)
        {
            draft.add_spare_field(&field.key);
        }
    }
    Ok(link)
}

pub(super) const SECOND_GRAPH: &str = "a second graph starts here; keep one network in a file";

/// The one graph of a GML or GraphML file.
pub(super) fn only_graph(root: &Item) -> Result<&Item> {
    let mut graphs = root.all("graph");
    match (graphs.next(), graphs.next()) {
        (Some(graph), None) => Ok(graph),
        (_, Some(second)) => Err(second.fault(SECOND_GRAPH)),
        (None, _) => Err(ReadError::new("the file has no `graph`")),
    }
}

/// A module as SNDlib's XML lists it.
pub(super) fn module(item: &Item) -> Result<ListedModule> {
    Ok(ListedModule {
        capacity: item.required("capacity", "module's capacity")?,
        cost: item.required("cost", "module's cost")?,
    })
}
