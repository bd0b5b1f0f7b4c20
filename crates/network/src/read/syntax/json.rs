//! JSON as a tree of items, with the comments and last commas that people type and the `NaN`
//! that Python writes.
//!
//! The library's own tree would hold the whole file before the limits were checked.

use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};

use super::{Growth, Item};
use crate::read::error::{ReadError, Result};
use crate::read::text::line_of;
use crate::wording::quoted;

/// The first value, and those that follow it as in JSON Lines. The limits hold for all together.
pub(in crate::read) fn parse(text: &str) -> Result<(Item, Vec<Item>)> {
    let options = ScannerOptions {
        allow_single_quoted_strings: false,
        allow_extended_string_escapes: false,
        ..ScannerOptions::default()
    };
    let mut parser = Parser {
        scanner: Scanner::new(text, &options),
        line: 1,
        growth: Growth::default(),
    };
    let first = parser.need()?;
    let (first, mut others) = (parser.value(first, 1)?, Vec::new());
    while let Some(token) = parser.next()? {
        others.push(parser.value(token, 1)?);
    }
    Ok((first, others))
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// The line on which the last token starts.
    line: usize,
    growth: Growth,
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>> {
        loop {
            let (before, token) = (self.scanner.token_start(), self.scanner.scan());
            let passed = &self.scanner.file_text()[before..self.scanner.token_start()];
            self.line += line_of(passed, passed.len()) - 1;
            match token {
                Ok(Some(Token::CommentLine(_) | Token::CommentBlock(_))) => {}
                Ok(token) => return Ok(token),
                Err(error) if matches!(error.kind(), ParseErrorKind::UnterminatedCommentBlock) => {
                    return Ok(None);
                }
                Err(error) if error.range().end == self.scanner.file_text().len() => {
                    return Err(self.cut_short());
                }
                Err(error) => return Err(self.invalid(&error.kind().to_string().to_lowercase())),
            }
        }
    }

    fn need(&mut self) -> Result<Token<'a>> {
        self.next()?.ok_or_else(|| self.cut_short())
    }

    fn cut_short(&self) -> ReadError {
        ReadError::at(self.line, "the JSON ends early; is the file cut short?")
    }

    fn invalid(&self, cause: &str) -> ReadError {
        let before = self.scanner.file_text()[..self.scanner.token_start()].chars();
        let column = 1 + before.rev().take_while(|&c| c != '\n').count();
        let fault = format!("this is not valid JSON: {cause}, at column {column}");
        ReadError::at(self.line, fault)
    }

    fn value(&mut self, token: Token, depth: usize) -> Result<Item> {
        self.growth.add(depth, self.line)?;
        let text = match token {
            Token::OpenBracket => return self.members(Token::CloseBracket, depth),
            Token::OpenBrace => return self.members(Token::CloseBrace, depth),
            Token::Null => "".into(),
            Token::Boolean(truth) => truth.to_string().into(),
            Token::String(text) => text,
            Token::Number(word @ ("NaN" | "Infinity" | "-Infinity")) => word.into(),
            // A number may be a node's id, so each has one spelling.
            Token::Number(text) => match text.parse::<serde_json::Number>() {
                Ok(number) if !number.is_f64() => text.into(),
                Ok(number) => format!("{:?}", number.as_f64().unwrap_or_default()).into(),
                Err(_) => return Err(self.invalid("invalid number")),
            },
            _ => return Err(self.invalid("expected a value")),
        };
        Ok(Item::leaf("", &text, self.line))
    }

    /// The rest of an array or an object, up to the token that will `close` it.
    fn members(&mut self, close: Token, depth: usize) -> Result<Item> {
        let mut item = Item::leaf("", "", self.line);
        let mut token = self.need()?;
        // A last comma may follow nothing, as in `[,]`.
        if token == Token::Comma && self.need()? != close {
            return Err(self.invalid("expected a value before the comma"));
        }
        while token != close && (token != Token::Comma || !item.children.is_empty()) {
            let mut key = "".into();
            if close == Token::CloseBrace {
                key = match (token, self.need()?) {
                    // An empty key, as pandas gives its index, must not make the object look like an array.
                    (Token::String(key), Token::Colon) if key.is_empty() => " ".into(),
                    (Token::String(key), Token::Colon) => key.into(),
                    (Token::Number(key @ ("NaN" | "Infinity" | "-Infinity")), Token::Colon) => {
                        key.into()
                    }
                    _ => return Err(self.invalid("expected a key in quotes, and then `:`")),
                };
                token = self.need()?;
            }
            let value = self.value(token, depth + 1)?;
            item.children.push(Item { key, ..value });
            token = match self.need()? {
                Token::Comma => self.need()?,
                token if token == close => token,
                _ => return Err(self.invalid(&format!("expected `,` or `{}`", close.as_str()))),
            };
        }
        let keyed = item.children.iter().filter(|child| !child.key.is_empty());
        let mut keys = Vec::from_iter(keyed.map(|child| (&child.key, child.line)));
        keys.sort_unstable();
        if let Some(&[(key, first), (_, second)]) = keys.windows(2).find(|two| two[0].0 == two[1].0)
        {
            let key = quoted(key);
            let fault =
                format!("the key {key} is given twice, on lines {first} and {second}; keep one");
            return Err(ReadError::at(self.line, fault));
        }
        item.children.shrink_to_fit();
        Ok(item)
    }
}
