//! Node names: cleaning them, and telling which are alike.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::error::{ReadError, Result};
use crate::limits::NAME_BYTES;
use crate::wording::quoted;

/// A name without the differences that nobody can see: stray or odd spaces, the two ways to
/// write an accent, and the `.0` or `.000e+00` that a data frame or NumPy puts after a whole number.
pub(super) fn clean(text: &str, line: usize) -> Result<String> {
    if text.len() > NAME_BYTES {
        let name = quoted(text);
        return Err(ReadError::at(
            line,
            format!("the name {name} passes the limit of {NAME_BYTES} bytes"),
        ));
    }
    if let Some(whole) = text
        .trim()
        .strip_suffix(".0")
        .filter(|whole| whole.parse::<u64>().is_ok())
    {
        return Ok(whole.to_owned());
    }
    let has_exponent = text.contains("e+") || text.contains("E+");
    if let Some(whole) = has_exponent.then(|| whole_number(text.trim())).flatten() {
        return Ok(whole.to_string());
    }
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Ok(text.to_owned());
    }
    let text: String = text
        .nfc()
        .filter(|c| !matches!(c, '\u{200b}' | '\u{ad}' | '\u{200e}' | '\u{200f}'))
        .collect();
    Ok(text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The value of a whole number from zero up, however a program prints it: `7`, `7.00`, `7.0e+00`.
pub(super) fn whole_number(text: &str) -> Option<u64> {
    if !text.contains("e+") && !text.contains("E+") {
        let (whole, zeros) = text.split_once('.').unwrap_or((text, "0"));
        let is_whole = !zeros.is_empty() && zeros.bytes().all(|digit| digit == b'0');
        return whole.parse().ok().filter(|_| is_whole);
    }
    let value: f64 = text.parse().ok()?;
    (value.fract() == 0.0 && (0.0..9e15).contains(&value)).then_some(value as u64)
}

/// The small letters and digits of a text, without accents.
pub(super) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text
            .chars()
            .filter(char::is_ascii_alphanumeric)
            .map(|c| c.to_ascii_lowercase())
            .collect();
    }
    let plain = text
        .nfd()
        .filter(|&c| c.is_alphanumeric() || (is_combining_mark(c) && c > '\u{36f}'));
    plain.flat_map(char::to_lowercase).collect()
}

/// What two spellings of a name have in common. Digits keep their punctuation: 1-12 is not 11-2.
pub(super) fn likeness(name: &str) -> String {
    let number = name.parse::<i128>().ok();
    match (number.or(whole_number(name).map(i128::from)), fold(name)) {
        (Some(number), _) => number.to_string(),
        (_, folded) if folded.is_empty() || name.contains(|c: char| c.is_ascii_digit()) => {
            spelling(name).to_lowercase()
        }
        (_, folded) => folded,
    }
}

/// What a name is whoever typed it: without case, a last full stop, or a choice among space,
/// hyphen and underscore. Short names stay as they are, since `a` and `A` may be two nodes.
pub(super) fn spelling(name: &str) -> String {
    if name.chars().filter(|c| c.is_alphabetic()).count() < 3 {
        return name.to_owned();
    }
    let plain = if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.nfkc().collect::<String>().to_lowercase()
    };
    plain.trim_end_matches('.').replace(['_', '-'], " ")
}

/// The candidate that `wanted` is most likely a slip for.
pub(super) fn similar_name<'a>(
    wanted: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    candidates
        .filter(|candidate| candidate.len().max(wanted.len()) <= 80)
        .map(|candidate| {
            (
                strsim::normalized_damerau_levenshtein(&wanted, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(score, _)| score > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}
