//! GML's syntax: keys with a number, a string or a bracketed list of more keys.

use super::{Growth, Item, close, unescape};
use crate::read::error::{ReadError, Result};
use crate::wording::quoted;

pub(in crate::read) fn parse(text: &str) -> Result<Item> {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let mut open = vec![Item::default()];
    let mut growth = Growth::default();
    while let Some(key) = tokens.next()? {
        let line = tokens.line;
        if key == "]" && open.len() > 1 {
            close(&mut open);
            continue;
        }
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(ReadError::at(
                line,
                format!(
                    "found {} where a GML key belongs; check the quotes and brackets before it",
                    quoted(key)
                ),
            ));
        }
        growth.add(open.len(), line)?;
        let value = tokens.next()?.filter(|&value| value != "]");
        // A bare word on the next line is the next key, and this one has lost its value.
        let value =
            value.filter(|value| !(tokens.line > line && value.starts_with(char::is_alphabetic)));
        let value = value
            .ok_or_else(|| ReadError::at(line, format!("the key {} has no value", quoted(key))))?;
        let text = match value.strip_prefix('"') {
            Some(string) => unescape(&string[..string.len() - 1]),
            None if value == "[" => String::new(),
            None => value.to_owned(),
        };
        open.push(Item::leaf(key, &text, line));
        if value != "[" {
            close(&mut open);
        }
    }
    match open.pop() {
        Some(root) if open.is_empty() => Ok(root),
        list => Err(ReadError::at(
            list.map_or(0, |list| list.line),
            "the `[` here is never closed; is the file cut short?",
        )),
    }
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    /// A bracket, a bare word, or a string with its quotes.
    fn next(&mut self) -> Result<Option<&'a str>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let rest = self.rest;
            let length = match rest.chars().next() {
                None => return Ok(None),
                Some('#') => {
                    self.take(rest.find('\n').unwrap_or(rest.len()));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => match rest[1..].find('"') {
                    Some(end) => end + 2,
                    None => {
                        return Err(ReadError::at(
                            self.line,
                            "the string here never ends; check the quotes on this line and before \
                             it",
                        ));
                    }
                },
                Some(_) => rest
                    .find(|c: char| c.is_whitespace() || "[]\"".contains(c))
                    .unwrap_or(rest.len()),
            };
            return Ok(Some(self.take(length)));
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }
}
