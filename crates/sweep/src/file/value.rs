//! TOML values that know their line, so that every refusal can point at it.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use spansweep_design::RestorationLevel;
use toml::Spanned;
use toml::de::DeValue;

use super::document::Document;
use super::schema::Section;
use crate::decimal::Decimal;
use crate::error::advice;
use crate::inputs::Mention;
use crate::number::exact_number;
use crate::{InputError, paths};

/// The most values on one axis.
pub(super) const MAX_VALUES: usize = 10_000;

pub(super) type Result<T, E = InputError> = std::result::Result<T, E>;

impl Document<'_> {
    pub fn top<'d>(&'d self, root: &'d Spanned<DeValue<'d>>) -> Result<Table<'d>> {
        let root = Value {
            document: self,
            key: "the sweep",
            value: root,
            picked: None,
        };
        root.table(Section::SWEEP)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Value<'d> {
    document: &'d Document<'d>,
    /// The key that the value, or its list, stands under.
    key: &'d str,
    value: &'d Spanned<DeValue<'d>>,
    /// The number that it stands for, if it is a range of which one is picked.
    picked: Option<u64>,
}

impl<'d> Value<'d> {
    pub fn error(self, message: impl Display) -> InputError {
        self.document.error(self.value.span().start, message)
    }

    /// A warning that names the value's line.
    pub fn remark(self, message: impl Display) -> String {
        let (number, _) = self.document.line(self.value.span().start);
        format!("{}:{number}: {message}", self.document.path.display())
    }

    /// Points an error at this value.
    pub fn check<T>(self, result: Result<T, impl Display>) -> Result<T> {
        result.map_err(|cause| self.error(cause))
    }

    /// The value as it was typed.
    pub fn source(self) -> &'d str {
        self.document
            .text()
            .get(self.value.span())
            .unwrap_or_default()
    }

    pub fn expected(self, what: impl Display) -> InputError {
        let found = match self.value.get_ref() {
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
            _ => self.source(),
        };
        self.error(format!("`{}` takes {what}, not {found}", self.key))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn text(self) -> Result<&'d str> {
        self.value
            .get_ref()
            .as_str()
            .ok_or_else(|| self.expected("text in quotes"))
    }

    /// A text or a number, as text.
    pub fn word(self) -> Result<String> {
        if let Some(number) = self.picked {
            return Ok(number.to_string());
        }
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.trim().into()),
            DeValue::Float(number) => Ok(number.as_str().into()),
            DeValue::Integer(number) => self
                .check(i128::from_str_radix(number.as_str(), number.radix()))
                .map(|number| number.to_string()),
            _ => Err(self.expected("a number or text")),
        }
    }

    pub fn flag(self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    /// A finite number, exactly as it is written. One in quotes is the same number.
    pub fn number(self) -> Result<f64> {
        self.nearest_number()?;
        self.check(exact_number(&self.word()?))
    }

    /// The nearest `f64`, for a limit on which no whole number depends.
    pub fn nearest_number(self) -> Result<f64> {
        let number = self.word().ok().and_then(|word| word.parse::<f64>().ok());
        number
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.expected("a number"))
    }

    pub fn level(self) -> Result<RestorationLevel> {
        let word = self
            .word()
            .map_err(|_| self.expected("a number, or a fraction such as \"1/6\""))?;
        self.check(word.parse())
    }

    pub fn decimal(self) -> Result<Decimal> {
        let word = self.word().map_err(|_| self.expected("a number"))?;
        self.check(word.parse())
    }

    pub fn whole(self, range: RangeInclusive<u64>) -> Result<u64> {
        let number = self.decimal().ok().and_then(|number| number.in_places(0));
        number
            .filter(|number| range.contains(number))
            .ok_or_else(|| {
                self.expected(format!(
                    "a whole number from {} to {}",
                    range.start(),
                    range.end()
                ))
            })
    }

    /// The choice that the text names, in any letter case.
    pub fn choice<T: Copy>(self, choices: &[T], name: impl Fn(T) -> &'static str) -> Result<T> {
        let text = self.text()?.trim();
        let found = choices
            .iter()
            .find(|&&choice| name(choice).eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|&choice| name(choice)).collect();
            self.error(format!(
                "`{}` cannot be `{text}`; {}",
                self.key,
                advice(text, &names)
            ))
        })
    }

    /// The items of a list that is not empty. Any other value is a list of one.
    pub fn items(self) -> Result<Vec<Self>> {
        match self.value.get_ref() {
            DeValue::Array(items) if items.is_empty() => {
                Err(self.error(format!("`{}` is empty; list at least one", self.key)))
            }
            DeValue::Array(items) => Ok(items.iter().map(|value| Self { value, ..self }).collect()),
            _ => Ok(vec![self]),
        }
    }

    /// The files that a path or a glob names.
    pub fn files(self) -> Result<Vec<PathBuf>> {
        let files = self.check(paths::matching(self.text()?, self.folder(), paths::is_toml))?;
        self.mention(&files)?;
        Ok(files)
    }

    /// The file that a path names.
    pub fn file(self) -> Result<PathBuf> {
        let file = self.check(paths::existing(&paths::resolve(
            self.text()?,
            self.folder(),
        )))?;
        self.mention(std::slice::from_ref(&file))?;
        Ok(file)
    }

    /// The file that it is in.
    pub fn home(self) -> &'d Path {
        self.document.path
    }

    /// Where the document's paths start.
    pub fn folder(self) -> &'d Path {
        self.document.folder()
    }

    fn mention(self, files: &[PathBuf]) -> Result<()> {
        self.document.mentions.borrow_mut().push(Mention {
            span: self.value.span(),
            typed: self.text()?.into(),
            files: files.into(),
        });
        Ok(())
    }

    /// One number of a range.
    pub fn pick(self, number: u64) -> Self {
        let picked = Some(number);
        Self { picked, ..self }
    }

    /// Notes that a setting has several values.
    pub fn note_swept(self, key: &str) {
        self.document.swept.borrow_mut().insert(key.into());
    }

    /// The numbers of a table `{ from, to, step }`, which lie in `limits`.
    pub fn range(self, limits: RangeInclusive<u64>, example: &str) -> Result<Vec<u64>> {
        let range = self.table(Section::RANGE)?;
        let end = |key| range.read(key, |end| end.whole(limits.clone()));
        let step = range.read("step", |step| step.whole(1..=*limits.end()))?;
        match (end("from")?, end("to")?) {
            (Some(from), Some(to)) if from <= to => {
                let numbers = (from..=to).step_by(step.unwrap_or(1) as usize);
                // One too many is enough for the caller to refuse them.
                Ok(numbers.take(10 * MAX_VALUES + 1).collect())
            }
            _ => Err(self.error(format!("a range rises, as in {example}"))),
        }
    }

    /// Whether it is a table with any key of a [`range`](Self::range).
    pub fn is_range(self) -> bool {
        let is_known = |typed: &str| {
            Section::RANGE
                .keys()
                .any(|key| key.eq_ignore_ascii_case(typed.trim()))
        };
        (self.value.get_ref().as_table())
            .is_some_and(|table| table.keys().any(|key| is_known(key.get_ref())))
    }

    /// The entries of a table whose keys are the user's own, in the file's order.
    pub fn entries(self, example: &str) -> Result<Vec<(&'d str, Self)>> {
        let table = self.value.get_ref().as_table();
        let table = table.ok_or_else(|| self.expected(format!("a table such as {example}")))?;
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let entries = entries.into_iter().map(|(key, value)| {
            let key: &str = key.get_ref();
            (key, Self { key, value, ..self })
        });
        Ok(entries.collect())
    }

    /// A table with none but the section's keys, in any letter case.
    pub fn table(self, section: Section) -> Result<Table<'d>> {
        let mut table = Table(Vec::new());
        for (typed, value) in self.entries(section.example)? {
            let known = section
                .keys()
                .find(|key| key.eq_ignore_ascii_case(typed.trim()));
            let Some(key) = known else {
                return Err(
                    value.error(format!("unknown key `{typed}`; {}", section.advice(typed)))
                );
            };
            if table.get(key).is_some() {
                return Err(value.error(format!("`{key}` is given twice; keep one")));
            }
            table.0.push((key, value));
        }
        Ok(table)
    }
}

#[derive(Clone, Default)]
pub(super) struct Table<'d>(pub Vec<(&'static str, Value<'d>)>);

impl<'d> Table<'d> {
    pub fn get(&self, key: &str) -> Option<Value<'d>> {
        self.iter()
            .find(|(known, _)| *known == key)
            .map(|(_, value)| value)
    }

    /// Reads the value under `key`, if there is one.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Value<'d>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, Value<'d>)> {
        self.0.iter().copied()
    }
}
