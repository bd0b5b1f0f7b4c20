//! What a file says, before anything is merged, dropped or assumed.

use std::collections::HashMap;

use super::Coordinates;
use super::columns::Part;
use super::error::{ReadError, Result};
use super::facts::Facts;
use super::names::{clean, similar_name, whole_number};
use super::syntax::Item;
use crate::wording::quoted;
use crate::{ListedModule, Node, limits};

#[derive(Clone, Default)]
pub(super) struct Draft {
    pub nodes: Vec<DraftNode>,
    pub links: Vec<Link>,
    pub traffic: Vec<Traffic>,
    /// Whether the file lists demands, even if only of zero.
    pub lists_demands: bool,
    /// Whether some file had the user's `layer`.
    pub has_layer: bool,
    /// What the file says that its positions are.
    pub coordinates: Option<Coordinates>,
    /// Whether the order of `nodes` is the file's own, and not just that of their first links.
    pub lists_nodes: bool,
    /// Whether the format knows a node by its place in `nodes`, so that its files pair up by place.
    pub ids_are_places: bool,
    /// The nodes in the order of a table of nodes, if one covers them all.
    pub table_order: Option<Vec<usize>>,
    /// Numeric fields of links that were not used; one may be the length.
    pub spare_fields: Vec<String>,
    /// The kilometres in the unit that the file states for all its lengths.
    pub length_unit: Option<f64>,
    /// The parts of the user's `columns` that some table had.
    pub picked: Vec<Part>,
    /// Whether a table was read by the user's `demand_columns`.
    pub demands_picked: bool,
    /// The rates that the file gives to risk groups, by their names.
    pub group_rates: HashMap<String, Facts>,
    by_id: HashMap<String, usize>,
}

#[derive(Clone, Default)]
pub(super) struct DraftNode {
    pub id: String,
    pub label: Option<String>,
    /// Further names by which another file may know it.
    pub aliases: Vec<String>,
    /// Where the file first names it.
    pub line: usize,
    pub position: Option<[f64; 2]>,
    pub population: Option<f64>,
    /// Whether the file calls it an amplifier or splice site.
    pub inline: bool,
}

#[derive(Clone, Default)]
pub(super) struct Link {
    pub ends: [usize; 2],
    pub line: usize,
    pub length: Option<f64>,
    /// A number that may stand in for the length.
    pub weight: Option<f64>,
    pub modules: Vec<ListedModule>,
    pub setup_cost: f64,
    /// The capacity in place, in the file's unit of traffic unless it is `in_wavelengths`.
    pub installed: Option<f64>,
    pub in_wavelengths: bool,
    /// The kilometres along its line on a map.
    pub drawn: Option<f64>,
    pub facts: Facts,
}

/// One-way traffic, in the file's own unit.
#[derive(Clone)]
pub(super) struct Traffic {
    pub ends: [usize; 2],
    pub amount: f64,
}

impl DraftNode {
    pub fn name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }

    /// The name that tells it from others of its label.
    pub fn long_name(&self) -> String {
        format!("{} ({})", self.name(), self.id)
    }

    pub fn set_label(&mut self, label: Option<&str>, line: usize) -> Result<()> {
        self.label = label
            .map(|label| clean(label, line))
            .transpose()?
            .filter(|label| !label.is_empty());
        Ok(())
    }
}

impl Link {
    pub fn new(ends: [usize; 2], line: usize, length: Option<f64>) -> Self {
        Self {
            ends,
            line,
            length,
            ..Self::default()
        }
    }

    pub fn label(&self, nodes: &[Node]) -> String {
        self.ends.map(|end| nodes[end].name.as_str()).join("-")
    }
}

impl Draft {
    /// Adds a node of the file's list of nodes.
    pub fn declare(&mut self, id: &str, line: usize) -> Result<&mut DraftNode> {
        let count = self.nodes.len();
        if self.mention(id, line)? < count {
            return Err(ReadError::at(
                line,
                format!(
                    "node {} is listed twice; give each node its own id",
                    quoted(id)
                ),
            ));
        }
        self.lists_nodes = true;
        Ok(&mut self.nodes[count])
    }

    /// The node of this id, which is added if it is new.
    pub fn mention(&mut self, id: &str, line: usize) -> Result<usize> {
        let id = clean(id, line)?;
        if let Some(&node) = self.by_id.get(&id) {
            return Ok(node);
        }
        if id.is_empty() {
            return Err(ReadError::at(line, "a node's name is missing"));
        }
        within(self.nodes.len(), limits::NODES, "nodes", line)?;
        self.by_id.insert(id.clone(), self.nodes.len());
        self.nodes.push(DraftNode {
            id,
            line,
            ..DraftNode::default()
        });
        Ok(self.nodes.len() - 1)
    }

    /// The node of this id, which must be known.
    pub fn node(&self, id: &str, line: usize) -> Result<usize> {
        self.get(id).ok_or_else(|| self.unknown_node(id, line))
    }

    pub fn get(&self, id: &str) -> Option<usize> {
        self.by_id
            .get(id)
            .or_else(|| self.by_id.get(&clean(id, 0).ok()?))
            .copied()
    }

    pub fn unknown_node(&self, name: &str, line: usize) -> ReadError {
        let known = self
            .nodes
            .iter()
            .take(20_000)
            .flat_map(|node| [node.id.as_str(), node.name()]);
        let fix = match similar_name(name, known).filter(|&near| near != name) {
            Some(near) => format!("did you mean {}?", quoted(near)),
            None => "correct the name, or add the node".into(),
        };
        ReadError::at(
            line,
            format!("the network has no node {}; {fix}", quoted(name)),
        )
    }

    /// The nodes of an item's two ends, whose ids are under these keys.
    pub fn ends(&self, item: &Item, keys: [&str; 2]) -> Result<[usize; 2]> {
        let [source, target] = keys.map(|key| {
            item.need(key)
                .and_then(|end| self.node(&end.text, end.line))
        });
        Ok([source?, target?])
    }

    pub fn add_link(&mut self, link: Link) -> Result<()> {
        within(self.links.len(), limits::LINKS, "links", link.line)?;
        self.links.push(link);
        Ok(())
    }

    pub fn add_traffic(&mut self, ends: [usize; 2], amount: f64, line: usize) -> Result<()> {
        self.lists_demands = true;
        if amount > 0.0 {
            within(self.traffic.len(), limits::DEMANDS, "demands", line)?;
            self.traffic.push(Traffic { ends, amount });
        }
        Ok(())
    }

    /// Removes the marked nodes, with their links and traffic.
    pub fn remove_nodes(&mut self, gone: &[bool]) {
        let mut kept = 0..;
        let places: Vec<_> = (gone.iter())
            .map(|&gone| if gone { None } else { kept.next() })
            .collect();
        let renumber = |ends: &mut [usize; 2]| match ends.map(|end| places[end]) {
            [Some(a), Some(b)] => {
                *ends = [a, b];
                true
            }
            _ => false,
        };
        self.links.retain_mut(|link| renumber(&mut link.ends));
        self.traffic
            .retain_mut(|traffic| renumber(&mut traffic.ends));
        let mut marks = gone.iter();
        self.nodes.retain(|_| marks.next() == Some(&false));
        self.by_id = (self.nodes.iter().map(|node| node.id.clone()))
            .zip(0..)
            .collect();
        if let Some(order) = &mut self.table_order {
            *order = order.iter().filter_map(|&node| places[node]).collect();
        }
    }

    pub fn add_spare_field(&mut self, name: &str) {
        if self.spare_fields.len() < 8 && !self.spare_fields.iter().any(|known| known == name) {
            self.spare_fields.push(name.to_owned());
        }
    }

    /// The node for each row of a matrix that names none, and what decided that order.
    pub fn matrix_order(&self) -> Option<(Vec<usize>, &'static str)> {
        if let Some(order) = &self.table_order {
            return Some((order.clone(), "the order of the table of nodes"));
        }
        let mut order: Vec<usize> = (0..self.nodes.len()).collect();
        let numbers: Option<Vec<u64>> = self
            .nodes
            .iter()
            .map(|node| whole_number(&node.id))
            .collect();
        let counts_up =
            |numbers: &Vec<u64>| numbers.iter().all(|&number| number <= numbers.len() as u64);
        match numbers.filter(|numbers| !self.lists_nodes || counts_up(numbers)) {
            Some(numbers) => {
                order.sort_by_key(|&node| numbers[node]);
                Some((order, "the order of their numbers"))
            }
            None => self
                .lists_nodes
                .then_some((order, "the order of the network's file")),
        }
    }
}

/// Refuses to add one more to `count` past `limit`.
pub(super) fn within(count: usize, limit: usize, what: &str, line: usize) -> Result<()> {
    if count < limit {
        return Ok(());
    }
    Err(ReadError::at(
        line,
        format!("the file has more than the limit of {limit} {what}"),
    ))
}
