//! GraphML, with yEd's labels, geometry and groups.

use std::collections::{BTreeMap, HashMap};

use crate::read::attributes::{Edge, add_edges, add_nodes, length_unit, only_graph};
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::names::fold;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{ReadOptions, words};

/// Longer names and defaults are none that a network needs, and each use would copy them.
const LONGEST_COPIED: usize = 100;

pub(super) fn read(root: &Item, options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let keys = Keys::new(root, options);
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    gather(only_graph(root)?, &mut nodes, &mut edges)?;
    let nodes: Vec<_> = (nodes.into_iter())
        .map(|node| Ok((&*node.need("id")?.text, keys.resolve(node))))
        .collect::<Result<_>>()?;
    let mut draft = Draft::default();
    draft.length_unit = length_unit(&keys.resolve(only_graph(root)?))?;
    add_nodes(&mut draft, nodes.iter().map(|(id, node)| (Some(*id), node)))?;
    let resolved: Vec<_> = edges.iter().map(|edge| keys.resolve(edge)).collect();
    let edges: Vec<_> = (edges.iter().zip(&resolved))
        .map(|(edge, item)| Ok(Edge::new(Edge::of(edge)?.ends, item)))
        .collect::<Result<_>>()?;
    add_edges(&mut draft, &edges, options, notes)?;
    Ok(draft)
}

/// A node that holds a graph is a group: its members are the sites.
fn gather<'a>(graph: &'a Item, nodes: &mut Vec<&'a Item>, edges: &mut Vec<&'a Item>) -> Result<()> {
    for item in &graph.children {
        if item.is("node") {
            match item.get("graph") {
                Some(members) => gather(members, nodes, edges)?,
                None => nodes.push(item),
            }
        } else if item.is("edge") {
            edges.push(item);
        } else if item.is("hyperedge") {
            return Err(item.fault("a span has two ends; replace this hyperedge with edges"));
        }
    }
    Ok(())
}

#[derive(Default)]
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// By whether they are a node's, and by folded name.
    defaults: BTreeMap<(bool, String), &'a Item>,
}

impl<'a> Keys<'a> {
    fn new(root: &'a Item, options: &ReadOptions) -> Self {
        let mut keys = Self::default();
        let named = options.length_field.as_deref().map(fold);
        for key in root.all("key") {
            let Some(id) = key.text_of("id") else {
                continue;
            };
            let name = key.text_of("attrname").unwrap_or(id);
            if name.len() > LONGEST_COPIED {
                continue;
            }
            keys.names.insert(id, name);
            let name = fold(name);
            let of_node = words::node_field(&name).is_some();
            let of_edge = words::length(&name).is_some()
                || words::is_weight(&name)
                || Some(&name) == named.as_ref();
            let applies = match key.text_of("for") {
                Some("node") => of_node,
                Some("edge") => of_edge,
                Some("all") | None => of_node || of_edge,
                Some(_) => false,
            };
            let default = key
                .get("default")
                .filter(|default| default.text.len() <= LONGEST_COPIED);
            if let Some(default) = default.filter(|_| applies && keys.defaults.len() < 8) {
                keys.defaults.insert((of_node, name), default);
            }
        }
        keys
    }

    /// A node or edge as an item whose attributes go by their names.
    fn resolve(&self, element: &Item) -> Item {
        let renamed = |name: &str, item: &Item| Item::leaf(name, &item.text, item.line);
        let mut all = Vec::new();
        for data in element.all("data") {
            let key = data.text_of("key").unwrap_or_default();
            all.push(renamed(self.names.get(key).unwrap_or(&key), data));
        }
        for shape in element.all("data").flat_map(|data| &data.children) {
            let label = shape.all("nodelabel").find(|label| !label.text.is_empty());
            all.extend(label.map(|label| renamed("label", label)));
            let axes = ["x", "y"].map(|axis| shape.get("geometry")?.get(axis).cloned());
            all.extend(axes.into_iter().flatten());
        }
        // Some tools put attributes on the element itself.
        let own = element.children.iter();
        all.extend(own.filter(|child| child.children.is_empty()).cloned());
        for ((of_node, name), default) in &self.defaults {
            if *of_node == element.is("node") && !all.iter().any(|own| own.is(name)) {
                all.push(renamed(name, default));
            }
        }
        Item::list(&element.key, all, element.line)
    }
}
