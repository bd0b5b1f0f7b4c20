//! Tells a file's format from its content, and hands it to that format's reader.

mod attributes;
mod gml;
mod gnpy;
mod graphml;
mod net2plan;
mod node_link;
mod sndlib;
mod sndlib_xml;

pub(super) use attributes::link_from;

use super::draft::Draft;
use super::error::{ReadError, Result};
use super::outcome::Notes;
use super::syntax::{self, Item};
use super::table::{self, Role, Table};
use super::{Format, ReadOptions, source, text, words};
use crate::wording::quoted;

pub(super) enum Content {
    Network(Box<Draft>),
    /// What tables hold depends on why they are read.
    Tables(Vec<Table>),
}

/// How files start that users may take for readable, and what to do with them.
const FOREIGN: [(&[u8], &str); 7] = [
    (
        b"\xd0\xcf\x11\xe0",
        "an old or password-protected Office file; save it as a plain .xlsx or CSV",
    ),
    (b"%PDF", "a PDF; copy its table into a spreadsheet"),
    (b"BZh9", "compressed with bzip2; unpack it first"),
    (b"\xfd7zXZ", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"PAR1\x15", "a Parquet file; save it as CSV"),
    (
        b"version https://git-lfs",
        "a Git LFS pointer; fetch the file with `git lfs pull`",
    ),
];

/// `role` is what the file was named for.
pub(super) fn parse(
    bytes: &[u8],
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Content)> {
    let bytes = source::unwrapped(bytes)?;
    if let Some((_, what)) = FOREIGN.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(ReadError::new(format!("this is {what}")));
    }
    if bytes.get(257..262) == Some(b"ustar") && bytes.contains(&0) {
        return Err(ReadError::new("this is a tar archive; unpack it first"));
    }
    if options
        .format
        .map_or(bytes.starts_with(b"PK\x03\x04"), |format| {
            format == Format::Xlsx
        })
    {
        return Ok((Format::Xlsx, Content::Tables(table::workbook(&bytes)?)));
    }
    let text = text::decode(&bytes, options.encoding.as_deref(), notes)?;
    drop(bytes);
    let text = unfenced(&text);
    if text.trim().is_empty() {
        return Err(ReadError::new("the file is empty"));
    }
    if let Some(what) = foreign_text(text) {
        return Err(ReadError::new(format!("this is {what}")));
    }
    let (format, draft) = match options.format.unwrap_or_else(|| family(text)) {
        Format::Table | Format::Xlsx => {
            return Ok((Format::Table, Content::Tables(vec![table::split(text)?])));
        }
        Format::Sndlib => (Format::Sndlib, sndlib::read(text)?),
        Format::Gml => (
            Format::Gml,
            gml::read(&syntax::gml::parse(text)?, options, notes)?,
        ),
        Format::NodeLink | Format::Gnpy => {
            let root = syntax::json::parse(text)?;
            match options
                .format
                .map_or(gnpy::topology(&root).is_some(), |format| {
                    format == Format::Gnpy
                }) {
                true => (Format::Gnpy, gnpy::read(&root, notes)?),
                false => (
                    Format::NodeLink,
                    node_link::read(&root, role, options, notes)?,
                ),
            }
        }
        Format::Graphml | Format::SndlibXml | Format::Net2plan => {
            let root = syntax::xml::parse(text)?;
            match options.format.map_or_else(|| xml_format(&root), Ok)? {
                Format::SndlibXml => (Format::SndlibXml, sndlib_xml::read(&root)?),
                Format::Net2plan => (Format::Net2plan, net2plan::read(&root, options, notes)?),
                _ => (Format::Graphml, graphml::read(&root, options, notes)?),
            }
        }
    };
    Ok((format, Content::Network(Box::new(draft))))
}

/// The text without the Markdown fence that it was copied with. Its lines keep their numbers.
fn unfenced(text: &str) -> &str {
    let inside = text
        .strip_prefix("```")
        .and_then(|text| text.trim_end().strip_suffix("```"));
    inside.map_or(text, |inside| {
        inside.trim_start_matches(char::is_alphanumeric)
    })
}

/// Text that would otherwise be taken for a table.
fn foreign_text(text: &str) -> Option<&'static str> {
    if text
        .lines()
        .nth(1)
        .is_some_and(|line| line.starts_with("# GMT "))
    {
        return Some(
            "an adjacency list of NetworkX; write it with `write_edgelist` or `write_gml`",
        );
    }
    let first = text
        .lines()
        .map(str::trim)
        .find(|line| !line.is_empty() && !line.starts_with(['#', '%', '/']))?;
    let word = first
        .split([' ', '\t', '=', '{'])
        .next()?
        .to_ascii_lowercase();
    match word.as_str() {
        "graph" | "digraph" | "strict" if first.ends_with('{') => {
            Some("a Graphviz file; convert it with `gv2gml`")
        }
        "*vertices" | "*network" => Some("a Pajek file; export it as GML or GraphML"),
        "param" | "set" | "data;" if text.contains(":=") => {
            Some("AMPL or GMPL data; copy its links into a table headed From, To, Length")
        }
        "networks" if first.contains('=') => {
            Some("a sweep file, not a network; give it to `plan` or `run`")
        }
        _ => None,
    }
}

/// The format, or for JSON and XML one of the formats that share the syntax.
fn family(text: &str) -> Format {
    let lines = || {
        text.lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
    };
    // Whether `word` opens one of the first lines, and `bracket` follows on that line or the next.
    let opens = |word: &str, bracket: char| {
        lines()
            .take(200)
            .zip(lines().skip(1).chain([""]))
            .any(|(line, next)| {
                let rest = line
                    .split_at_checked(word.len())
                    .filter(|(start, _)| words::is(start, word));
                rest.is_some_and(|(_, rest)| match rest.trim_start() {
                    "" => next.starts_with(bracket),
                    rest => rest.starts_with(bracket),
                })
            })
    };
    let first = lines()
        .find(|line| !line.starts_with("//"))
        .unwrap_or_default();
    let after_bracket = first.get(1..).unwrap_or_default().trim_start();
    if first.starts_with('{')
        || first.starts_with("/*")
        || (first.starts_with('[')
            && (after_bracket.is_empty() || after_bracket.starts_with(['{', '[', ']'])))
    {
        Format::NodeLink
    } else if first.starts_with('<') && !table::has_header(text) {
        Format::Graphml
    } else if first.starts_with("?SNDlib") || (opens("nodes", '(') && !table::has_header(text)) {
        Format::Sndlib
    } else if opens("graph", '[') || (first.starts_with("Creator") && first.contains("graph [")) {
        Format::Gml
    } else {
        Format::Table
    }
}

fn xml_format(root: &Item) -> Result<Format> {
    if root.is("graphml") {
        Ok(Format::Graphml)
    } else if root.get("networkstructure").is_some() {
        Ok(Format::SndlibXml)
    } else if root.is("network") && root.any(&["layer", "physicaltopology", "node"]).is_some() {
        Ok(Format::Net2plan)
    } else if root.is("html") {
        Err(ReadError::new(
            "this is a web page; download the raw file instead",
        ))
    } else {
        Err(ReadError::at(
            root.line,
            format!(
                "XML that starts with {} is not GraphML, SNDlib or Net2Plan; export it as GraphML",
                quoted(&root.key)
            ),
        ))
    }
}
