//! GraphML, with yEd's labels, geometry and groups.

use std::collections::{BTreeMap, HashMap};

use crate::read::attributes::{Edge, add_edges, add_nodes, length_unit, only_graph};
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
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
        .map(|(edge, item)| {
            Ok(Edge {
                item,
                ..Edge::of(edge)?
            })
        })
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
            return Err(ReadError::at(
                item.line,
                "a span has two ends; replace this hyperedge with edges",
            ));
        }
    }
    Ok(())
}

struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// By whether they are a node's, and by folded name.
    defaults: BTreeMap<(bool, String), &'a Item>,
}

impl<'a> Keys<'a> {
    fn new(root: &'a Item, options: &ReadOptions) -> Self {
        let mut keys = Self {
            names: HashMap::new(),
            defaults: BTreeMap::new(),
        };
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
            let applies = matches!(
                (key.text_of("for"), of_node, of_edge),
                (Some("node"), true, _) | (Some("edge"), _, true)
            ) || (matches!(key.text_of("for"), None | Some("all"))
                && (of_node || of_edge));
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
        let mut item = Item::leaf(&element.key, "", element.line);
        for data in element.all("data") {
            let key = data.text_of("key").unwrap_or_default();
            item.children.push(Item::leaf(
                self.names.get(key).unwrap_or(&key),
                &data.text,
                data.line,
            ));
        }
        for shape in element.all("data").flat_map(|data| &data.children) {
            let label = shape.all("nodelabel").find(|label| !label.text.is_empty());
            item.children
                .extend(label.map(|label| Item::leaf("label", &label.text, label.line)));
            item.children.extend(
                shape
                    .get("geometry")
                    .into_iter()
                    .flat_map(|g| g.get("x").into_iter().chain(g.get("y")))
                    .cloned(),
            );
        }
        // Some tools put attributes on the element itself.
        let own = element
            .children
            .iter()
            .filter(|child| child.children.is_empty());
        item.children.extend(own.cloned());
        for ((of_node, name), default) in &self.defaults {
            if *of_node == element.is("node") && item.get(name).is_none() {
                item.children
                    .push(Item::leaf(name, &default.text, default.line));
            }
        }
        item
    }
}
