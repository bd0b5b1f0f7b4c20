//! SNDlib's native text: sections such as `NODES ( ... )`, with one entry on each line.

use crate::ListedModule;
use crate::amount::Amount;
use crate::limits::NAME_BYTES;
use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::number::Value;
use crate::wording::quoted;

const SECTIONS: [&str; 5] = ["META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS"];
const NODE: &str = "a node is written: id ( longitude latitude )";
const LINK: &str = "a link is written: id ( source target ) capacity capacity_cost routing_cost \
                    setup_cost ( module_capacity module_cost ... )";
const DEMAND: &str = "a demand is written: id ( source target ) routing_unit value max_path_length";

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut tokens = Tokens {
        lines: text.lines(),
        rest: "",
        line: 0,
    };
    let mut draft = Draft::default();
    while let Some(name) = tokens.next() {
        let section = SECTIONS
            .into_iter()
            .find(|section| name.eq_ignore_ascii_case(section));
        let Some(section) = section.filter(|_| tokens.take("(")) else {
            let (name, known) = (quoted(name), SECTIONS.join(", "));
            return Err(ReadError::at(
                tokens.line,
                format!("found {name} where a section should open; an SNDlib network has {known}"),
            ));
        };
        match section {
            "META" => tokens.skip_free_text()?,
            "ADMISSIBLE_PATHS" => tokens.skip_brackets()?,
            _ => {
                let opened = tokens.line;
                while !tokens.take(")") {
                    let id = tokens.next().ok_or_else(|| never_closed(opened))?;
                    match section {
                        "NODES" => node(id, &mut tokens, &mut draft)?,
                        "LINKS" => link(id, &mut tokens, &mut draft)?,
                        _ => demand(&mut tokens, &mut draft)?,
                    }
                }
            }
        }
    }
    Ok(draft)
}

fn node(id: &str, tokens: &mut Tokens, draft: &mut Draft) -> Result<()> {
    if id == "(" {
        return Err(tokens.misplaced(NODE));
    }
    let node = draft.declare(id, tokens.line)?;
    let has_group = tokens.take("(");
    if has_group && !tokens.take(")") {
        let mut coordinate = || {
            let value = tokens.word(NODE)?;
            let text = value.text.trim_end_matches(',');
            Value { text, ..value }.coordinate()
        };
        node.position = coordinate()?.zip(coordinate()?).map(<[f64; 2]>::from);
        tokens.expect(")", NODE)?;
    } else if !has_group
        && !matches!(
            tokens.rest.trim_start().chars().next(),
            None | Some('#' | ')')
        )
        && tokens
            .rest
            .bytes()
            .take(NAME_BYTES)
            .any(|byte| byte == b'(')
    {
        return Err(tokens.misplaced("a node's id cannot hold a space"));
    }
    // SNDlib's description of the format shows empty groups after a node.
    while tokens.take("(") {
        tokens.expect(")", NODE)?;
    }
    Ok(())
}

fn link(id: &str, tokens: &mut Tokens, draft: &mut Draft) -> Result<()> {
    let mut link = Link::new(ends(tokens, draft, LINK)?, tokens.line, None);
    link.facts.ids.push(id.into());
    link.installed = tokens.word(LINK)?.number("installed capacity")?;
    for what in ["installed capacity's cost", "routing cost"] {
        tokens.word(LINK)?.number(what)?;
    }
    link.setup_cost = tokens.word(LINK)?.required("setup cost")?;
    tokens.expect("(", LINK)?;
    while !tokens.take(")") {
        let capacity = tokens.word(LINK)?.required("module's capacity")?;
        let cost = tokens.word(LINK)?.required("module's cost")?;
        link.modules.push(ListedModule { capacity, cost });
    }
    draft.add_link(link)
}

fn demand(tokens: &mut Tokens, draft: &mut Draft) -> Result<()> {
    let ends = ends(tokens, draft, DEMAND)?;
    let unit = tokens.word(DEMAND)?.required("routing unit")?;
    let amount = Amount::product(unit, tokens.word(DEMAND)?.required("demand value")?).value();
    let line = tokens.line;
    let longest = tokens.word(DEMAND)?;
    if !longest.text.eq_ignore_ascii_case("UNLIMITED") && longest.number("").is_err() {
        return Err(ReadError::at(
            line,
            format!("the entry is incomplete; {DEMAND}"),
        ));
    }
    draft.add_traffic(ends, amount, line)
}

fn ends(tokens: &mut Tokens, draft: &Draft, form: &str) -> Result<[usize; 2]> {
    tokens.expect("(", form)?;
    let mut end = || {
        tokens
            .word(form)
            .and_then(|end| draft.node(end.text, end.line))
    };
    let ends = [end()?, end()?];
    tokens.expect(")", form)?;
    Ok(ends)
}

fn never_closed(line: usize) -> ReadError {
    ReadError::at(
        line,
        "the section that opens here is never closed; is the file cut short?",
    )
}

#[derive(Clone)]
struct Tokens<'a> {
    lines: std::str::Lines<'a>,
    /// What is left of the current line.
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    /// A bracket or a word.
    fn next(&mut self) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        while self.rest.is_empty() || self.rest.starts_with('#') || self.rest.starts_with("?SNDlib")
        {
            self.rest = self.lines.next()?.trim_start();
            self.line += 1;
        }
        let length = self
            .rest
            .find(|c: char| c.is_whitespace() || "()".contains(c))
            .unwrap_or(self.rest.len());
        let token;
        (token, self.rest) = self.rest.split_at(length.max(1));
        Some(token)
    }

    /// Moves past `token` if it comes next.
    fn take(&mut self, token: &str) -> bool {
        let mut ahead = self.clone();
        let found = ahead.next() == Some(token);
        if found {
            *self = ahead;
        }
        found
    }

    fn expect(&mut self, token: &str, form: &str) -> Result<()> {
        (self.take(token).then_some(())).ok_or_else(|| self.misplaced(form))
    }

    fn word(&mut self, form: &str) -> Result<Value<'a>> {
        let word = self.next().filter(|word| !matches!(*word, "(" | ")"));
        word.map(|word| Value::plain(word, self.line))
            .ok_or_else(|| self.misplaced(form))
    }

    fn misplaced(&self, form: &str) -> ReadError {
        ReadError::at(self.line, format!("this entry is malformed; {form}"))
    }

    fn skip_brackets(&mut self) -> Result<()> {
        let (opened, mut depth) = (self.line, 1_usize);
        while depth > 0 {
            match self.next().ok_or_else(|| never_closed(opened))? {
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }

    /// `META` may hold any text, so only a bracket on a line of its own, or on its first, ends it.
    fn skip_free_text(&mut self) -> Result<()> {
        let opened = self.line;
        let first = std::mem::take(&mut self.rest);
        if first.matches(')').count() > first.matches('(').count() {
            return Ok(());
        }
        loop {
            let line = self.lines.next().ok_or_else(|| never_closed(opened))?;
            self.line += 1;
            if line
                .split('#')
                .next()
                .is_some_and(|text| text.trim() == ")")
            {
                return Ok(());
            }
        }
    }
}
