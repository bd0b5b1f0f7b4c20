//! JSON, XML and GML as one kind of tree, in which every item knows its line.

pub(super) mod gml;
pub(super) mod json;
pub(super) mod xml;

use super::draft::within;
use super::error::{ReadError, Result};
use super::number::Value;
use super::words;
use crate::limits;

/// A JSON or GML value with its key, or an XML element or attribute with its local name.
#[derive(Clone, Default)]
pub(super) struct Item {
    /// Empty in a JSON array.
    pub key: Box<str>,
    /// Empty for null and for anything with children, bar an XML element's own text.
    pub text: Box<str>,
    pub children: Vec<Item>,
    pub line: usize,
}

impl Item {
    pub fn leaf(key: &str, text: &str, line: usize) -> Self {
        Self {
            key: key.into(),
            text: text.into(),
            children: Vec::new(),
            line,
        }
    }

    pub fn list(key: &str, children: Vec<Self>, line: usize) -> Self {
        Self {
            children,
            ..Self::leaf(key, "", line)
        }
    }

    pub fn fault(&self, message: impl AsRef<str>) -> ReadError {
        ReadError::at(self.line, message)
    }

    /// The children of the child under `word`, if there is one.
    pub fn members(&self, word: &str) -> std::slice::Iter<'_, Item> {
        self.get(word).map_or(&[][..], |list| &list.children).iter()
    }

    /// Whether its key is the folded `word`.
    pub fn is(&self, word: &str) -> bool {
        words::is(&self.key, word)
    }

    pub fn all<'a>(&'a self, word: &'a str) -> impl Iterator<Item = &'a Item> {
        self.children.iter().filter(move |child| child.is(word))
    }

    pub fn get(&self, word: &str) -> Option<&Item> {
        self.children.iter().find(|child| child.is(word))
    }

    /// The child under the first of `words` that has one.
    pub fn any(&self, words: &[&str]) -> Option<&Item> {
        words.iter().find_map(|word| self.get(word))
    }

    /// The child that `name`, as the format spells it, must be.
    pub fn need(&self, name: &str) -> Result<&Item> {
        self.get(&super::names::fold(name)).ok_or_else(|| {
            let owner = Some(&*self.key).filter(|key| !key.is_empty());
            self.fault(format!("this {} has no `{name}`", owner.unwrap_or("entry")))
        })
    }

    /// The amount in that child. `what` names it in an error.
    pub fn required(&self, name: &str, what: &str) -> Result<f64> {
        self.need(name)?.value().required(what)
    }

    pub fn text_of(&self, word: &str) -> Option<&str> {
        self.get(word)
            .map(|child| child.text.trim())
            .filter(|text| !text.is_empty())
    }

    pub fn is_array(&self) -> bool {
        self.children
            .first()
            .is_some_and(|child| child.key.is_empty())
    }

    /// Its text as a value. A list where a number belongs is not a missing number.
    pub fn value(&self) -> Value<'_> {
        let is_list = !self.children.is_empty() && self.text.is_empty();
        Value::plain(if is_list { "[...]" } else { &self.text }, self.line)
    }
}

/// Holds a tree to the limits as it is built.
#[derive(Default)]
struct Growth {
    items: usize,
}

impl Growth {
    fn add(&mut self, depth: usize, line: usize) -> Result<()> {
        let around = depth.saturating_sub(1);
        within(around, limits::NESTING, "levels of nesting", line)?;
        within(self.items, limits::VALUES, "values", line)?;
        self.items += 1;
        Ok(())
    }
}

/// Ends the innermost open item, and makes it the last child of the one around it.
fn close(open: &mut Vec<Item>) {
    if let [.., parent, child] = &mut open[..] {
        child.children.shrink_to_fit();
        parent.children.push(std::mem::take(child));
        open.pop();
    }
}

/// Replaces character references and the usual named entities, and leaves any other `&` as it is.
/// Entities that a file defines are never expanded, so none can grow.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece
            .split_once(';')
            .and_then(|(name, rest)| Some((entity(name)?, rest)))
        {
            Some((c, rest)) => plain.extend([c.encode_utf8(&mut [0; 4]), rest]),
            None => plain.extend(["&", piece]),
        }
    }
    plain
}

fn entity(name: &str) -> Option<char> {
    use unicode_normalization::char::compose;
    if let Some(number) = name.strip_prefix('#') {
        let code = match number.strip_prefix(['x', 'X']) {
            Some(hex) => u32::from_str_radix(hex, 16),
            None => number.parse(),
        };
        return char::from_u32(code.ok()?);
    }
    let accented = |mark| compose(name.chars().next()?, mark);
    match (name, name.get(1..)?) {
        ("amp", _) => Some('&'),
        ("lt", _) => Some('<'),
        ("gt", _) => Some('>'),
        ("quot", _) => Some('"'),
        ("apos", _) => Some('\''),
        ("nbsp", _) => Some(' '),
        ("szlig", _) => Some('ß'),
        ("oslash", _) => Some('ø'),
        (_, "grave") => accented('\u{300}'),
        (_, "acute") => accented('\u{301}'),
        (_, "circ") => accented('\u{302}'),
        (_, "tilde") => accented('\u{303}'),
        (_, "uml") => accented('\u{308}'),
        (_, "ring") => accented('\u{30a}'),
        (_, "cedil") => accented('\u{327}'),
        _ => None,
    }
}
