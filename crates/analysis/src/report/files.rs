//! Writes the report's page, and its figures and tables as files of their own.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use super::document::{Block, Document, Figure};
use crate::error::{Error, Query, Result, Writing};
use crate::figure::options::{FigureFormat, FigureWidth};
use crate::pending;
use crate::text;

/// Lists what the last report wrote, so that the next replaces those files and nobody else's.
const MANIFEST: &str = ".written";
const FOLDERS: [&str; 2] = ["figures", "tables"];

/// What the head of every report's page holds.
const PAGE_MARK: &str = ": spansweep report</title>";

/// Writes the folder and the page, unless that would replace a file that no report wrote.
pub(super) fn write(
    folder: &Path,
    document: &Document,
    formats: &[FigureFormat],
    page: (&Path, &str),
) -> Result<()> {
    let files = contents(document, formats)?;
    let before = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    let before: BTreeSet<&str> = before.lines().collect();
    let unlisted = files.keys().filter(|name| !before.contains(name.as_str()));
    let mut foreign: Vec<_> = unlisted.map(|name| folder.join(name)).collect();
    let is_report = fs::read_to_string(page.0).is_ok_and(|text| text.contains(PAGE_MARK));
    foreign.extend((!is_report).then(|| page.0.to_owned()));
    foreign.retain(|path| path.symlink_metadata().is_ok());
    if !foreign.is_empty() {
        return Err(Error::Foreign(foreign));
    }

    for name in FOLDERS {
        fs::create_dir_all(folder.join(name)).writing(&folder.join(name))?;
    }
    let list = |names: &BTreeSet<&str>| {
        let manifest: String = names.iter().flat_map(|name| [name, "\n"]).collect();
        pending::replace(folder.join(MANIFEST), manifest.as_bytes())
    };
    // Listed first, the files of a report that is cut short are still known as its own.
    let written: BTreeSet<&str> = files.keys().map(String::as_str).collect();
    list(&(&before | &written))?;
    for (name, contents) in &files {
        pending::replace(folder.join(name), contents)?;
    }
    for name in FOLDERS {
        for entry in fs::read_dir(folder.join(name))
            .writing(&folder.join(name))?
            .flatten()
        {
            let file = format!("{name}/{}", entry.file_name().display());
            if before.contains(file.as_str()) && !written.contains(file.as_str()) {
                fs::remove_file(entry.path()).writing(&entry.path())?;
            }
        }
    }
    list(&written)?;
    pending::replace(page.0.to_owned(), page.1.as_bytes())
}

/// Each file by its path in the report's folder.
fn contents(document: &Document, formats: &[FigureFormat]) -> Result<BTreeMap<String, Vec<u8>>> {
    let (mut files, width) = (BTreeMap::new(), document.width);
    for block in document.blocks() {
        match block {
            Block::Text(_) => {}
            Block::Figure(figure) => {
                let name = |extension| format!("figures/{}.{extension}", figure.name);
                for format in formats {
                    files.insert(
                        name(format.extension()),
                        format.write(&figure.canvas, &figure.caption)?,
                    );
                }
                if formats.iter().any(|&format| format != FigureFormat::Svg) {
                    files.insert(name("tex"), float(figure, width).into_bytes());
                }
            }
            Block::Table(table) | Block::Folded(table) | Block::Filed(table) => {
                let name = |extension| format!("tables/{}.{extension}", table.name);
                files.insert(name("parquet"), table.parquet().query()?);
                files.insert(name("csv"), table.csv().query()?);
                files.insert(
                    name("tex"),
                    table
                        .latex(width.inches(), width.spans_columns())
                        .into_bytes(),
                );
            }
        }
    }
    Ok(files)
}

/// A figure's caption, in a LaTeX float that shows the figure at its own size.
fn float(Figure { name, caption, .. }: &Figure, width: FigureWidth) -> String {
    let kind = if width.spans_columns() {
        "figure*"
    } else {
        "figure"
    };
    format!(
        r"% Needs \usepackage{{graphicx}}, and this folder in \graphicspath.
\begin{{{kind}}}[tbp]
\centering
\includegraphics{{{name}}}
\caption{{{}}}\label{{fig:{name}}}
\end{{{kind}}}
",
        text::latex(caption)
    )
}
