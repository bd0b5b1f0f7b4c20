//! Writes the report's figures and tables as files of their own.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::document::{Block, Document};
use crate::draft;
use crate::error::{Query, Result, Writing};

/// Lists what the last report wrote, so that the next removes those files and nobody else's.
const MANIFEST: &str = ".written";
const FOLDERS: [&str; 2] = ["figures", "tables"];

pub(super) fn write(folder: &Path, document: &Document) -> Result<()> {
    for name in FOLDERS {
        fs::create_dir_all(folder.join(name)).writing(&folder.join(name))?;
    }
    let mut written = BTreeSet::new();
    let mut write = |name: String, contents: &[u8]| {
        draft::replace(folder.join(&name), contents)?;
        written.insert(name);
        Result::<()>::Ok(())
    };
    for block in document.blocks() {
        match block {
            Block::Text(_) => {}
            Block::Figure(figure) => write(
                format!("figures/{}.svg", figure.name),
                figure.svg.as_bytes(),
            )?,
            Block::Table(table) | Block::Folded(table) | Block::Filed(table) => {
                write(
                    format!("tables/{}.parquet", table.name),
                    &table.parquet().query()?,
                )?;
                write(format!("tables/{}.csv", table.name), &table.csv().query()?)?;
                write(
                    format!("tables/{}.tex", table.name),
                    table.latex().as_bytes(),
                )?;
            }
        }
    }

    let before = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    let before: BTreeSet<&str> = before.lines().collect();
    for name in FOLDERS {
        for entry in fs::read_dir(folder.join(name))
            .writing(&folder.join(name))?
            .flatten()
        {
            let file = format!("{name}/{}", entry.file_name().display());
            if before.contains(file.as_str()) && !written.contains(&file) {
                fs::remove_file(entry.path()).writing(&entry.path())?;
            }
        }
    }
    let manifest: String = written.iter().flat_map(|name| [name, "\n"]).collect();
    draft::replace(folder.join(MANIFEST), manifest.as_bytes()).map(drop)
}
