//! Finding the node that another table means by a name.

use std::collections::HashMap;

use super::draft::Draft;
use super::error::{ReadError, Result};
use super::names::{clean, likeness};
use crate::wording::quoted;

/// What each spelling names, or `None` where several things share it.
pub(super) type Spellings = HashMap<String, Option<usize>>;

pub(super) fn enter(map: &mut Spellings, name: String, owner: usize) {
    let known = map.entry(name).or_insert(Some(owner));
    *known = known.filter(|&other| other == owner);
}

/// Finds nodes by label, by id or, failing both, by a like spelling or an alias.
pub(super) struct Finder {
    exact: [Spellings; 2],
    like: Spellings,
    aliases: Spellings,
}

impl Finder {
    /// One node's label can be another's id. Labels go first if all the `wanted` names are labels.
    pub fn new<'a>(draft: &Draft, mut wanted: impl Iterator<Item = &'a str>) -> Self {
        let [mut ids, mut labels, mut like, mut aliases] = [(); 4].map(|()| Spellings::new());
        for (position, node) in draft.nodes.iter().enumerate() {
            enter(&mut ids, node.id.clone(), position);
            enter(&mut labels, node.name().to_owned(), position);
            enter(&mut labels, node.long_name(), position);
            enter(&mut like, likeness(node.name()), position);
            for alias in &node.aliases {
                enter(&mut aliases, alias.clone(), position);
            }
        }
        let by_label =
            wanted.all(|name| clean(name, 0).is_ok_and(|name| labels.contains_key(&name)));
        let exact = match by_label {
            true => [labels, ids],
            false => [ids, labels],
        };
        Self {
            exact,
            like,
            aliases,
        }
    }

    pub fn get(&self, name: &str, line: usize) -> Result<Option<usize>> {
        let name = clean(name, line)?;
        match self
            .exact
            .iter()
            .find_map(|map| map.get(&name))
            .or_else(|| self.like.get(&likeness(&name)))
            .or_else(|| self.aliases.get(&name))
        {
            Some(None) => Err(ReadError::at(
                line,
                format!("several nodes are named {}; use their ids", quoted(&name)),
            )),
            found => Ok(found.copied().flatten()),
        }
    }

    pub fn find_all(&self, draft: &Draft, names: &[&str], line: usize) -> Result<Vec<usize>> {
        names
            .iter()
            .map(|name| self.find(draft, name, line))
            .collect()
    }

    pub fn find(&self, draft: &Draft, name: &str, line: usize) -> Result<usize> {
        self.get(name, line)?
            .ok_or_else(|| draft.unknown_node(name, line))
    }
}
