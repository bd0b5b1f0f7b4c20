//! A list of links has no list of nodes, so a slip in a name would make a new node.

use std::collections::{BTreeMap, HashMap};

use crate::read::draft::Draft;
use crate::read::error::Result;
use crate::read::names::{clean, likeness, spelling};
use crate::read::outcome::Notes;
use crate::wording::quoted;

/// Each of the first few dead ends is compared with every node, if the nodes are few.
const MOST_DEAD_ENDS: usize = 50;
const MOST_NODES: usize = 1_000;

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
        notes.list("labels", merged, |merged| {
            format!("read {merged}; rename them if they are different nodes")
        });
        note_like_names(draft, notes);
        note_slips(draft, notes);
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
    let fix = "spell each node one way";
    notes.list("labels", pairs, |pairs| {
        format!("these names are alike but were read as different nodes: {pairs}; {fix}")
    });
}

/// Points out a node on one link only, whose name is one keystroke from another's.
fn note_slips(draft: &Draft, notes: &mut Notes) {
    if draft.nodes.len() > MOST_NODES {
        return;
    }
    let mut mentions = vec![0_usize; draft.nodes.len()];
    for node in draft.links.iter().flat_map(|link| link.ends) {
        mentions[node] += 1;
    }
    let ends = (draft.links.iter()).flat_map(|link| link.ends.map(|node| (node, link.line)));
    let dead_ends = ends.filter(|&(node, _)| mentions[node] == 1);
    let mut told = Vec::new();
    let slips = dead_ends.take(MOST_DEAD_ENDS).filter_map(|(node, line)| {
        let name = &draft.nodes[node].id;
        let other = (draft.nodes.iter()).position(|other| is_slip(name, &other.id))?;
        told.push(node);
        let [name, meant] = [name, &draft.nodes[other].id].map(|name| quoted(name));
        (!told.contains(&other)).then(|| format!("{name} on line {line} and {meant}"))
    });
    notes.list("labels", slips, |slips| {
        format!("one of each pair may be misspelt, and was read as a node of its own: {slips}")
    });
}

/// Whether one letter is wrong, missing or swapped. Names such as `POP-12` and `Site B` differ so on
/// purpose, and short or very long ones say too little.
fn is_slip(name: &str, other: &str) -> bool {
    let is_word = |name: &str| {
        let last = name.rsplit([' ', '-', '_']).next().unwrap_or(name);
        name.len() <= 40
            && last.chars().count() >= 4
            && !name.contains(|c: char| c.is_ascii_digit())
            && (!last.ends_with(char::is_uppercase) || !last.contains(char::is_lowercase))
    };
    is_word(name)
        && is_word(other)
        && strsim::osa_distance(name, other) == 1
        && likeness(name) != likeness(other)
}
