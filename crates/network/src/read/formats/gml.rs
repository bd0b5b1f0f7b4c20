//! GML, as the Topology Zoo, NetworkX, igraph and yEd write it.

use crate::read::ReadOptions;
use crate::read::attributes::{Edge, add_edges, add_nodes, length_unit, only_graph};
use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;

pub(super) fn read(root: &Item, options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let graph = only_graph(root)?;
    // A misplaced bracket leaves nodes and edges outside the graph, or inside each other.
    let inner = graph
        .all("node")
        .chain(graph.all("edge"))
        .flat_map(|item| &item.children);
    let mut strays = root
        .children
        .iter()
        .chain(inner)
        .filter(|item| !item.children.is_empty());
    if let Some(stray) = strays.find(|item| item.is("node") || item.is("edge")) {
        return Err(
            stray.fault("this is not directly inside `graph [ ]`; check the brackets before it")
        );
    }
    let mut draft = Draft::default();
    draft.length_unit = length_unit(graph)?;
    let sites = graph
        .all("node")
        .filter(|node| node.text_of("isgroup") != Some("1"));
    add_nodes(&mut draft, sites.map(|node| (None, node)))?;
    let edges: Vec<_> = graph.all("edge").map(Edge::of).collect::<Result<_>>()?;
    add_edges(&mut draft, &edges, options, notes)?;
    Ok(draft)
}
