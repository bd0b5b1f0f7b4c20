//! Tells a file's format from its content, and hands it to that format's reader.

mod geojson;
mod geometry;
mod gml;
mod gnpy;
mod gnpy_requests;
mod graphml;
mod json_lines;
mod map;
mod net2plan;
mod node_link;
mod ofds;
mod repetita;
mod sndlib;
mod sndlib_xml;

use super::columns::Part;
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
const FOREIGN: [(&[u8], &str); 6] = [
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
    let is_workbook = matches!(options.format, Some(Format::Xlsx | Format::Xls));
    if bytes.starts_with(table::XLS_START) {
        return tables(Format::Xls, table::xls(&bytes)?, role, options, notes);
    } else if is_workbook
        || (bytes.starts_with(b"PK\x03\x04")
            && options.format.is_none_or(|format| format == Format::Ofds))
    {
        return tables(Format::Xlsx, table::xlsx(&bytes)?, role, options, notes);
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
    let family = match options.format {
        Some(Format::Ofds) if family(text) != Format::NodeLink => Format::Table,
        format => format.unwrap_or_else(|| family(text)),
    };
    let (format, draft) = match family {
        Format::Table | Format::Xlsx | Format::Xls => {
            let table = table::split(text)?;
            return tables(Format::Table, vec![table], role, options, notes);
        }
        Format::Repetita => (Format::Repetita, repetita::read(text, options)?),
        Format::Sndlib => (Format::Sndlib, sndlib::read(text)?),
        Format::Gml => (
            Format::Gml,
            gml::read(&syntax::gml::parse(text)?, options, notes)?,
        ),
        Format::NodeLink | Format::Gnpy | Format::Ofds | Format::Geojson => {
            let root = json_lines::document(text)?;
            if let Some(matrix) = table::of_lists(&root).filter(|_| options.format.is_none()) {
                return Ok((Format::Table, Content::Tables(vec![matrix])));
            }
            json(&root, role, options, notes)?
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

/// Tables as they are, unless they are those of OFDS and the user has not said how to read them.
fn tables(
    format: Format,
    tables: Vec<Table>,
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Content)> {
    let is_told = options.format == Some(Format::Ofds);
    let is_free = options.format.is_none()
        && options.sheet.is_none()
        && role != Role::Demands
        && !options.names(Part::Source)
        && !options.names(Part::Node);
    let package = match is_told || is_free {
        true => table::ofds_package(&tables, options, notes)?,
        false => None,
    };
    match package {
        Some(package) => Ok((
            Format::Ofds,
            Content::Network(Box::new(ofds::read(&package, options, notes)?)),
        )),
        None if is_told => Err(ReadError::new(
            "no table has a heading of OFDS, such as spans/0/start",
        )),
        None => Ok((format, Content::Tables(tables))),
    }
}

fn json(
    root: &Item,
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Format, Draft)> {
    let (topology, requests) = (gnpy::topology(root), gnpy_requests::list(root));
    match (requests, topology) {
        (Some(list), _) if role == Role::Demands => {
            return Ok((Format::Gnpy, gnpy_requests::read(list, options, notes)?));
        }
        (Some(_), Some(_)) if role == Role::Links && options.demands.is_none() => notes.add(
            "demands",
            "GNPy's requests under `path-request` were not read; name the file as `demands` too",
        ),
        (Some(list), None) if root.any(&["nodes", "edges", "links"]).is_none() => {
            return Err(list.fault(
                "the file lists GNPy's requests and no topology; name it as a network's `demands`",
            ));
        }
        _ => {}
    }
    let format = options.format.unwrap_or_else(|| match topology {
        Some(_) => Format::Gnpy,
        None if geojson::is(root) => Format::Geojson,
        None if ofds::is(root) => Format::Ofds,
        None => Format::NodeLink,
    });
    let draft = match format {
        Format::Gnpy => gnpy::read(root, notes),
        Format::Geojson => geojson::read(root, options, notes),
        Format::Ofds => ofds::read(root, options, notes),
        _ => node_link::read(root, role, options, notes),
    };
    Ok((format, draft?))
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
        "topology:" if first.contains("Nodes") => {
            Some("BRITE's output; copy its edges into a table headed From, To, Length")
        }
        _ if first.replace(' ', "").contains("={") && text.contains("};") && text.contains('<') => {
            Some("OPL data; copy its links into a table headed From, To, Length")
        }
        _ if first.contains("': np.") => Some(
            "an edge list that holds NumPy's numbers; convert them with `float` and write it again",
        ),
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
    } else if repetita::is(text) {
        Format::Repetita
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
    } else if root.is("kml") {
        Err(ReadError::new(
            "this is KML, whose lines do not name their ends; list them in a table headed From, To, Length",
        ))
    } else if root.is("html") {
        Err(ReadError::new(
            "this is a web page; download the raw file instead",
        ))
    } else {
        Err(root.fault(format!(
            "XML that starts with {} is not GraphML, SNDlib or Net2Plan; export it as GraphML",
            quoted(&root.key)
        )))
    }
}
