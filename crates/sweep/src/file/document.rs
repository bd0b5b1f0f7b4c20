//! A TOML file's text, and errors that point into it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::InputError;
use crate::inputs::Mention;

pub(super) const NOT_A_SWEEP: &str = "; this does not look like a sweep file. If it is a network, \
    give it to `spansweep solve`, or list it in the sweep file that `spansweep init` writes";

/// A file's text, known to be TOML.
pub(super) struct Document<'t> {
    pub path: &'t Path,
    text: Cow<'t, str>,
    /// The paths that have been read from it.
    pub mentions: RefCell<Vec<Mention>>,
    /// The keys of the settings that have been found to list several values.
    pub swept: RefCell<BTreeSet<String>>,
}

impl<'t> Document<'t> {
    /// Text that is TOML only with plain quotes and spaces, as after a word processor, is mended.
    pub fn new(text: &'t str, path: &'t Path) -> Result<Self, InputError> {
        let with = |text| Self {
            path,
            text,
            mentions: RefCell::default(),
            swept: RefCell::default(),
        };
        let typed = with(text.into());
        let Err(error) = typed.parse() else {
            return Ok(typed);
        };
        let plain = (text.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'"))
            .replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ")
            .replace('\u{200b}', "");
        let mended = with(plain.into());
        if mended.parse().is_ok() {
            Ok(mended)
        } else {
            Err(error)
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where its paths start.
    pub fn folder(&self) -> &'t Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn warning(&self) -> Option<String> {
        matches!(self.text, Cow::Owned(_)).then(|| {
            let path = self.path.display();
            format!("{path}: curly quotes and special spaces were read as plain ones")
        })
    }

    pub fn parse(&self) -> Result<Spanned<DeValue<'_>>, InputError> {
        match DeTable::parse(&self.text) {
            Ok(table) => Ok(Spanned::new(
                table.span(),
                DeValue::Table(table.into_inner()),
            )),
            Err(error) => {
                let at = error.span().map_or(0, |span| span.start);
                let hint = self.syntax_hint(error.message(), self.line(at).1);
                Err(self.error(at, format!("{}{hint}", error.message().trim())))
            }
        }
    }

    fn syntax_hint(&self, message: &str, line: &str) -> &'static str {
        let between_digits = |mark: u8| {
            (line.as_bytes().windows(3))
                .any(|w| w[0].is_ascii_digit() && w[1] == mark && w[2].is_ascii_digit())
        };
        if !crate::paths::is_toml(self.path) && !self.text.contains("networks") {
            NOT_A_SWEEP
        } else if line.starts_with("```") {
            "; remove the ``` lines that came with the example"
        } else if line.contains('\\') && ["escape", "hex"].iter().any(|word| message.contains(word))
        {
            "; write paths with / in place of \\"
        } else if message.contains("missing comma") {
            "; add one after the item before this"
        } else if message.contains("`=` in array") {
            "; a list above lacks its closing ]"
        } else if line.contains(['€', '$', '£', '¥', '%']) && message.contains("quoted") {
            "; write plain numbers, with no currency sign, % or thousands separator"
        } else if between_digits(b'/') && message.contains("quoted") {
            "; put a fraction or a path in quotes, as in \"1/6\""
        } else if between_digits(b':') && line.contains("time") {
            "; put the time in quotes, as in \"48:00:00\""
        } else if between_digits(b',') {
            "; write numbers with a decimal point, and no thousands separator"
        } else if message.contains("duplicate") {
            "; keep one"
        } else if !line.contains(['=', '[']) && line.contains(':') {
            "; write `key = value`"
        } else if message.contains("quoted") {
            "; put text and paths in quotes, as in \"auto\""
        } else {
            ""
        }
    }

    /// The number and the text of the line that holds this byte.
    pub fn line(&self, at: usize) -> (usize, &str) {
        let text = self.text.trim_end();
        let (before, after) = text.split_at(text.floor_char_boundary(at));
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        (before.matches('\n').count() + 1, &text[start..end])
    }

    pub fn error(&self, at: usize, message: impl Display) -> InputError {
        const SHOWN: usize = 160;
        let (number, line) = self.line(at);
        let line = line.trim();
        let (shown, cut) = line.split_at(line.floor_char_boundary(SHOWN));
        let more = if cut.is_empty() { "" } else { " ..." };
        let path = self.path.display();
        InputError(format!(
            "{path}:{number}: {message}\n  line {number} | {shown}{more}"
        ))
    }
}
