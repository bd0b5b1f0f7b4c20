//! GNPy's topology: ROADMs joined by one-way chains of fibres, amplifiers and splices.

use std::collections::{BTreeSet, HashMap};

use crate::read::attributes::point;
use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::names::{clean, fold};
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{Coordinates, number};
use crate::wording::quoted;

/// The document and the objects in it: the YANG form wraps its content in one, and an API request
/// in two.
pub(super) fn wrapped(root: &Item) -> impl Iterator<Item = &Item> {
    let inner = root.children.iter().flat_map(|child| &child.children);
    let inner = inner.filter(|item| !item.key.is_empty());
    std::iter::once(root).chain(&root.children).chain(inner)
}

/// The object with the elements and connections.
pub(super) fn topology(root: &Item) -> Option<&Item> {
    wrapped(root).find(|item| item.get("elements").is_some() && item.get("connections").is_some())
}

struct Element<'a> {
    item: &'a Item,
    uid: &'a str,
    kind: Kind,
    next: BTreeSet<usize>,
    /// Its place among the network's nodes, if it is one.
    node: Option<usize>,
    walked: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Roadm,
    Transceiver,
    Fibre,
    Inline,
}

pub(super) fn read(root: &Item, notes: &mut Notes) -> Result<Draft> {
    let topology = topology(root)
        .ok_or_else(|| ReadError::new("a GNPy topology needs `elements` and `connections`"))?;
    let mut elements = elements(topology)?;
    let mut draft = Draft::default();
    draft.coordinates = Some(Coordinates::Geographic);
    for site in sites(&elements) {
        let element = &mut elements[site];
        element.node = Some(draft.nodes.len());
        let node = draft.declare(element.uid, element.item.line)?;
        if let Some(place) = element
            .item
            .get("metadata")
            .and_then(|about| about.get("location"))
        {
            node.set_label(place.text_of("city"), place.line)?;
            node.position = point(place.get("longitude"), place.get("latitude"))?;
        }
    }
    // Requests name the transceiver at a ROADM.
    for element in &elements {
        for next in element.next.iter().map(|&next| &elements[next]) {
            for (end, site) in [(element, next), (next, element)] {
                if let (Kind::Transceiver, None, Some(node)) = (end.kind, end.node, site.node) {
                    draft.nodes[node]
                        .aliases
                        .push(clean(end.uid, end.item.line)?);
                }
            }
        }
    }
    for start in 0..elements.len() {
        let Some(source) = elements[start].node else {
            continue;
        };
        for first in std::mem::take(&mut elements[start].next) {
            if let Some(link) = follow(&mut elements, source, first)? {
                draft.add_link(link)?;
            }
        }
    }
    let is_loose = |element: &&Element| element.kind == Kind::Fibre && !element.walked;
    let loose = elements.iter().filter(is_loose).map(|e| quoted(e.uid));
    notes.left_out("fibre", "on no chain between two nodes", loose);
    Ok(draft)
}

fn elements(topology: &Item) -> Result<Vec<Element<'_>>> {
    let mut elements = Vec::new();
    let mut by_uid = HashMap::new();
    for item in &topology.need("elements")?.children {
        let uid = item.need("uid")?.text.trim();
        let name = &item.need("type")?.text;
        let name = name.rsplit(':').next().unwrap_or_default();
        let kind =
            match fold(name).as_str() {
                "roadm" => Kind::Roadm,
                "transceiver" => Kind::Transceiver,
                "fiber" | "ramanfiber" => Kind::Fibre,
                "edfa" | "multibandamplifier" | "fused" => Kind::Inline,
                _ => return Err(item.fault(format!(
                    "{} is not a type of element: use Roadm, Transceiver, Fiber, RamanFiber, Edfa \
                     or Fused",
                    quoted(name)
                ))),
            };
        if by_uid.insert(uid, elements.len()).is_some() {
            return Err(item.fault(format!("two elements have the uid {}", quoted(uid))));
        }
        elements.push(Element {
            item,
            uid,
            kind,
            next: BTreeSet::new(),
            node: None,
            walked: false,
        });
    }
    for connection in &topology.need("connections")?.children {
        let end = |name| {
            let uid = connection.need(name)?.text.trim();
            (by_uid.get(uid).copied())
                .ok_or_else(|| connection.fault(format!("no element has the uid {}", quoted(uid))))
        };
        elements[end("from_node")?].next.insert(end("to_node")?);
    }
    Ok(elements)
}

/// The elements that are nodes: the ROADMs, and the transceivers that end a line themselves.
fn sites(elements: &[Element]) -> BTreeSet<usize> {
    let mut sites = BTreeSet::new();
    for (from, element) in elements.iter().enumerate() {
        sites.extend((element.kind == Kind::Roadm).then_some(from));
        for (end, other) in element.next.iter().flat_map(|&to| [(from, to), (to, from)]) {
            let is_line = matches!(elements[other].kind, Kind::Fibre | Kind::Inline);
            sites.extend((is_line && elements[end].kind == Kind::Transceiver).then_some(end));
        }
    }
    sites
}

/// The link that starts at element `at`, unless its chain ends at no node.
fn follow(elements: &mut [Element], source: usize, mut at: usize) -> Result<Option<Link>> {
    let mut link = Link::new([source, source], elements[at].item.line, None);
    let mut chain = Vec::new();
    while matches!(elements[at].kind, Kind::Fibre | Kind::Inline) {
        let element = &mut elements[at];
        if std::mem::replace(&mut element.walked, true) || element.next.len() > 1 {
            let uid = quoted(element.uid);
            return Err(element.item.fault(format!(
                "lines branch or join at {uid}, which only a ROADM can do; check its \
                     connections"
            )));
        }
        if element.kind == Kind::Fibre {
            let length = link.length.unwrap_or(0.0) + fibre_length(element.item)?;
            link.length = Some((length * 1e9).round() / 1e9);
            link.facts.ids.push(element.uid.into());
        }
        chain.push(at);
        let Some(&next) = element.next.first() else {
            // A dead end stays one for every later chain, so it is cut to be walked only once.
            for element in chain {
                elements[element].walked = false;
                elements[element].next.clear();
            }
            return Ok(None);
        };
        at = next;
    }
    Ok(elements[at].node.map(|target| Link {
        ends: [source, target],
        ..link
    }))
}

fn fibre_length(fibre: &Item) -> Result<f64> {
    let params = fibre.need("params")?;
    let unit = params.text_of("lengthunits").unwrap_or("km");
    let fault = || params.fault(format!("{} {}", quoted(unit), number::NO_UNIT));
    let unit = number::unit(unit).ok_or_else(fault)?;
    (params.need("length")?.value().length(unit)?)
        .ok_or_else(|| params.fault("this fibre has no length"))
}
