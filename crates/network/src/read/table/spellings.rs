//! A list of links has no list of nodes, so a slip in a name would make a new node.

use std::collections::{BTreeMap, HashMap};

use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::names::{clean, likeness, spelling};
use crate::read::outcome::Notes;
use crate::wording::{quoted, some_of};

#[derive(Default)]
pub(super) struct Spellings {
    nodes: HashMap<String, usize>,
    /// The other spellings that were met, with their nodes.
    merged: BTreeMap<String, usize>,
}

impl Spellings {
    /// The node of this name however it was typed, which is added if it is new.
    pub fn node(&mut self, draft: &mut Draft, name: &str, line: usize) -> Result<usize> {
        if let Some(node) = draft.get(name) {
            return Ok(node);
        }
        let name = clean(name, line)?;
        let key = spelling(&name);
        if let Some(&node) = self.nodes.get(&key) {
            self.merged.insert(name, node);
            return Ok(node);
        }
        let node = draft.mention(&name, line)?;
        self.nodes.insert(key, node);
        Ok(node)
    }

    pub fn note(&self, draft: &Draft, notes: &mut Notes) {
        let merged = self
            .merged
            .iter()
            .map(|(name, &node)| format!("{} as {}", quoted(name), quoted(&draft.nodes[node].id)));
        if !self.merged.is_empty() {
            notes.add(
                "labels",
                format!(
                    "read {}; rename them if they are different nodes",
                    some_of(merged)
                ),
            );
        }
        note_like_names(draft, notes);
    }
}

/// Points out names that differ by no more than accents, punctuation or leading zeros.
fn note_like_names(draft: &Draft, notes: &mut Notes) {
    let mut first_spelling = HashMap::new();
    let pairs = draft.nodes.iter().filter_map(|node| {
        let first: &str = first_spelling
            .entry(likeness(&node.id))
            .or_insert(&*node.id);
        (first != node.id).then(|| format!("{} and {}", quoted(first), quoted(&node.id)))
    });
    let pairs = some_of(pairs);
    if !pairs.is_empty() {
        notes.add(
            "labels",
            format!(
                "these names are alike but were read as different nodes: {pairs}; spell each node \
                 one way"
            ),
        );
    }
}
