//! XML as a tree of items. Namespaces are dropped, and a DTD is skipped unread.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Growth, Item, close, unescape};
use crate::read::error::{ReadError, Result};
use crate::read::text::line_of;
use crate::wording::quoted;

/// The root element.
pub(in crate::read) fn parse(text: &str) -> Result<Item> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut open = vec![Item::default()];
    let mut growth = Growth::default();
    let mut content = String::new();
    let (mut line, mut counted) = (1, 0);
    loop {
        let offset = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += line_of(&text.as_bytes()[counted..], offset - counted) - 1;
        counted = offset;
        match reader.read_event() {
            Ok(Event::Start(start)) => {
                keep_text(&mut open, &mut content);
                open.push(element(&start, line, open.len(), &mut growth)?);
            }
            Ok(Event::End(_)) => {
                keep_text(&mut open, &mut content);
                close(&mut open);
            }
            Ok(Event::Text(piece)) => content.push_str(&piece.into_inner()),
            Ok(Event::CData(piece)) => content.push_str(&piece.into_inner()),
            Ok(Event::GeneralRef(name)) => {
                content.push_str(&unescape(&format!("&{};", name.into_inner())))
            }
            Ok(Event::DocType(dtd)) if dtd.contains("<!ENTITY") => {
                return Err(ReadError::at(
                    line,
                    "the file defines XML entities, which are not read; write their text in place",
                ));
            }
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => {
                let line = line_of(text, reader.error_position() as usize);
                return Err(malformed(line, error));
            }
        }
    }
    let mut last = open.pop().unwrap_or_default();
    if !open.is_empty() {
        let name = quoted(&last.key);
        return Err(last.fault(format!(
            "the element {name} is never closed; is the file cut short?"
        )));
    }
    if let Some(second) = last.children.get(1) {
        return Err(second.fault("a second XML document starts here; keep one network in a file"));
    }
    last.children
        .pop()
        .ok_or_else(|| ReadError::new("the XML has no elements"))
}

/// An element's text is the first that stands directly in it.
fn keep_text(open: &mut [Item], content: &mut String) {
    if let Some(element) = open.last_mut().filter(|element| element.text.is_empty()) {
        element.text = content.trim().into();
    }
    content.clear();
}

fn element(start: &BytesStart, line: usize, depth: usize, growth: &mut Growth) -> Result<Item> {
    growth.add(depth, line)?;
    let mut element = Item::leaf(start.local_name().into_inner(), "", line);
    for attribute in start.attributes() {
        let attribute = attribute.map_err(|error| malformed(line, error))?;
        growth.add(depth, line)?;
        if attribute.key.as_namespace_binding().is_none() {
            let key = attribute.key.local_name().into_inner();
            element
                .children
                .push(Item::leaf(key, &unescape(&attribute.value), line));
        }
    }
    Ok(element)
}

fn malformed(line: usize, error: impl std::fmt::Display) -> ReadError {
    let cause: String = error.to_string().chars().take(200).collect();
    ReadError::at(line, format!("the XML is not well formed: {cause}"))
}
