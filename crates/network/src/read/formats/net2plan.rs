//! Net2Plan's `.n2p`, from the first files, which number nodes by place, to those with layers.

use std::collections::HashMap;

use crate::read::ReadOptions;
use crate::read::attributes::point;
use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::names::clean;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::wording::{counted, quoted, some_of};

pub(super) fn read(root: &Item, options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let mut draft = Draft::default();
    (draft.ids_are_places, draft.has_layer) = (true, true);
    let old_topology = root.get("physicaltopology");
    let sites = || old_topology.unwrap_or(root).all("node");
    for (place, item) in sites().enumerate() {
        let node = draft.declare(item.text_of("id").unwrap_or(&place.to_string()), item.line)?;
        node.set_label(item.text_of("name"), item.line)?;
        node.position = point(item.get("xcoord"), item.get("ycoord"))?;
        // Later files write a population of 0 beside the attribute that holds the true one.
        let attribute = item
            .all("attribute")
            .find(|a| a.text_of("key") == Some("population"));
        for given in item
            .get("population")
            .into_iter()
            .chain(attribute.and_then(|a| a.get("value")))
        {
            node.population = node
                .population
                .or(given.value().amount("population")?.filter(|&p| p > 0.0));
        }
    }
    let layer = layer(root, options, notes)?;
    let mut groups = HashMap::<_, Vec<_>>::new();
    for item in root.all("srg") {
        let name = item.text_of("id").unwrap_or_default();
        for link in item.text_of("links").unwrap_or_default().split_whitespace() {
            groups
                .entry(link)
                .or_default()
                .push(clean(name, item.line)?);
        }
    }
    for item in old_topology.unwrap_or(layer).all("link") {
        let length = item
            .any(&["lengthinkm", "linklengthinkm"])
            .map_or(Ok(None), |l| l.value().length(1.0))?;
        let ends = draft.ends(item, ["originNodeId", "destinationNodeId"])?;
        let (mut link, id) = (Link::new(ends, item.line, length), item.text_of("id"));
        link.facts.ids.extend(id.map(Into::into));
        link.facts.groups = id.and_then(|id| groups.remove(id)).unwrap_or_default();
        draft.add_link(link)?;
    }
    for item in layer
        .all("demand")
        .chain(root.all("demandset").flat_map(|set| set.all("demandentry")))
    {
        let offered = item
            .get("offeredtrafficinerlangs")
            .map_or_else(|| item.need("offeredTraffic"), Ok)?;
        let ends = draft.ends(item, ["ingressNodeId", "egressNodeId"])?;
        let amount = offered.value().required("offered traffic")?;
        draft.add_traffic(ends, amount, item.line)?;
    }
    // Net2Plan's NIW library joins these two to every site, to model anycast.
    let is_virtual = |item: &Item| {
        let mut tags = item.all("tag").filter_map(|tag| tag.text_of("value"));
        tags.any(|tag| tag.contains("TAGNODE_INDICATIONVIRTUAL"))
    };
    let gone: Vec<_> = sites().map(is_virtual).collect();
    if gone.contains(&true) {
        let nodes = draft.nodes.iter().zip(&gone).filter(|(_, gone)| **gone);
        let names = some_of(nodes.map(|(node, _)| quoted(node.name())));
        let (links, demands) = (draft.links.len(), draft.traffic.len());
        draft.remove_nodes(&gone);
        notes.add(
            "ignored",
            format!(
                "left out the virtual nodes {names}, with {} and {}",
                counted(links - draft.links.len(), "link"),
                counted(demands - draft.traffic.len(), "demand")
            ),
        );
    }
    let multicast = layer.all("multicastdemand").count();
    notes.count("ignored", multicast, "multicast demand", |count| {
        format!("left out {count}: a demand joins two nodes")
    });
    Ok(draft)
}

/// The layer of fibres, or the root of a file without layers.
fn layer<'a>(root: &'a Item, options: &ReadOptions, notes: &mut Notes) -> Result<&'a Item> {
    let name = |layer: &'a Item| layer.text_of("name").or(layer.text_of("id")).unwrap_or("");
    let names = || some_of(root.all("layer").map(|layer| quoted(name(layer))));
    if let Some(wanted) = &options.layer {
        let layer = root
            .all("layer")
            .find(|&layer| name(layer).eq_ignore_ascii_case(wanted.trim()));
        return layer.ok_or_else(|| {
            ReadError::new(format!(
                "there is no layer {}; the file has: {}",
                quoted(wanted),
                names()
            ))
        });
    }
    let default = root
        .all("layer")
        .find(|layer| layer.text_of("isdefaultlayer") == Some("true"));
    let layer = default.or(root.get("layer")).unwrap_or(root);
    if root.all("layer").count() > 1 {
        notes.add(
            "layer",
            format!(
                "of the layers {}, {} was read as the fibres; set `layer` for another",
                names(),
                quoted(name(layer))
            ),
        );
    }
    Ok(layer)
}
