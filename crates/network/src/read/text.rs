//! Bytes to text, whatever program saved them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{ReadError, Result};
use super::outcome::Notes;
use crate::wording::quoted;

/// Decodes a text file as people save them: UTF-8, UTF-16 or UTF-32 with or without a byte-order
/// mark, or else Windows-1252. Every line of the result ends in `\n` alone.
pub fn decode_text(bytes: &[u8]) -> std::result::Result<String, ReadError> {
    decode(bytes, None, &mut Notes::default())
}

pub(super) fn named_encoding(label: &str) -> std::result::Result<&'static Encoding, String> {
    let spellings = [
        label.to_owned(),
        label.replace('-', ""),
        label.replace('_', "-"),
    ];
    (spellings.iter())
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or_else(|| {
            format!(
                "{} is not a known encoding; try one such as windows-1250",
                quoted(label)
            )
        })
}

/// `fallback` names the encoding of a file that is not Unicode and declares none.
pub(super) fn decode(bytes: &[u8], fallback: Option<&str>, notes: &mut Notes) -> Result<String> {
    let mut text = if let Some(text) = utf32(bytes) {
        text
    } else if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        strictly(encoding, &bytes[mark..])?
    } else if let Some(encoding) = unmarked_utf16(bytes) {
        strictly(encoding, bytes)?
    } else if let Ok(text) = str::from_utf8(bytes) {
        text.to_owned()
    } else if let Some(label) = fallback {
        strictly(named_encoding(label).map_err(ReadError::new)?, bytes)?
    } else if let Some(encoding) = declared_in_xml(bytes) {
        strictly(encoding, bytes)?
    } else {
        guessed(bytes, notes)?
    };
    // Joined files repeat the mark, and DOS ends a file with Ctrl-Z.
    for (odd, plain) in [
        ("\r\r\n", "\n"),
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("\u{feff}", ""),
    ] {
        if text.contains(odd) {
            text = text.replace(odd, plain);
        }
    }
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    match text.find('\0') {
        Some(_) => Err(ReadError::new(
            "this is not a text file; save it as UTF-8 text",
        )),
        None => Ok(text),
    }
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if damaged {
        let line = line_of(&*text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        let name = encoding.name();
        return Err(ReadError::at(
            line,
            format!("this line is not valid {name}; save the file as UTF-8"),
        ));
    }
    Ok(text.into_owned())
}

fn guessed(bytes: &[u8], notes: &mut Notes) -> Result<String> {
    // In a file that mixes encodings one name could be spelt in two ways, and become two nodes.
    let (mut accents, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        accents += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += usize::from(!chunk.invalid().is_empty());
    }
    if accents >= strays {
        return strictly(UTF_8, bytes);
    }
    let text = strictly(WINDOWS_1252, bytes)?;
    let mut words = text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric());
    let sample = words.find(|word| !word.is_ascii()).unwrap_or_default();
    notes.add(
        "encoding",
        format!(
            "the file is not Unicode, so it was read as Windows-1252; if {} is misspelt, set \
             `encoding`",
            quoted(sample)
        ),
    );
    Ok(text)
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let read = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, _, 0, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, 0, 0, 0, _, ..] => u32::from_be_bytes,
        _ => return None,
    };
    let (words, []) = bytes.as_chunks() else {
        return None;
    };
    words
        .iter()
        .map(|&word| char::from_u32(read(word)))
        .collect()
}

/// Digits, commas and line ends all have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let zeros = |side: usize| {
        pairs
            .iter()
            .filter(|p| p[side] == 0 && p[1 - side] != 0)
            .count()
    };
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, side)| zeros(side) * 5 > pairs.len() && zeros(side) > zeros(1 - side) * 4)
        .map(|(encoding, _)| encoding)
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    named_encoding(label)
        .ok()
        .filter(|&encoding| encoding.output_encoding() != UTF_8)
}

/// The line, from 1, of a byte of the text.
pub(super) fn line_of(text: impl AsRef<[u8]>, offset: usize) -> usize {
    let before = text.as_ref().iter().take(offset);
    1 + before.filter(|&&byte| byte == b'\n').count()
}
