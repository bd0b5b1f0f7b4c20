//! `spansweep init`

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};
use crate::output;

/// Write a commented sweep file that runs as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  spansweep init\n  spansweep init --network links.xlsx")]
pub struct Args {
    /// The file to write
    #[arg(default_value = "sweep.toml")]
    file: PathBuf,
    /// Your network files, in place of the generated examples
    #[arg(long, value_name = "FILE", num_args = 1..)]
    network: Vec<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

const TEMPLATE: &str = include_str!("init.toml");

pub fn run(args: Args) -> Result {
    let file = if args.file.is_dir() {
        args.file.join("sweep.toml")
    } else {
        args.file
    };
    let name = file.display().to_string();
    let is_toml = (file.extension()).is_some_and(|end| end.eq_ignore_ascii_case("toml"));
    if file.is_file() && !is_toml {
        return Err(Failure::input(format!(
            "{name} exists, and is no .toml file; to design it, give it as --network"
        )));
    }
    let text = sweep(&file, &args.network)?;
    File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .create_new(!args.force)
        .open(&file)
        .map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => Failure::input(format!(
                "{name} exists already; give another name, or --force to replace it"
            )),
            _ => Failure::input(format!("cannot write {name}: {error}")),
        })?
        .write_all(text.as_bytes())
        .map_err(|error| Failure::run(format!("cannot write {name}: {error}")))?;
    let word = shlex::try_quote(&name).map_err(Failure::input)?;
    output::print(format!(
        "Wrote {name}. Next:\n  spansweep run {word} --out results\n  spansweep report results"
    ))
}

/// The template, with its generated networks made a comment if the user has named others.
fn sweep(file: &Path, networks: &[PathBuf]) -> Result<String> {
    if networks.is_empty() {
        return Ok(TEMPLATE.into());
    }
    let is_here = (file.parent()).is_none_or(|folder| ["", "."].map(Path::new).contains(&folder));
    let entry = |network: &PathBuf| {
        let name = network.display();
        if !network.is_file() {
            return Err(Failure::input(format!("there is no file {name}")));
        }
        // Paths in a sweep start from its own folder.
        let path = match is_here {
            true => network.clone(),
            false => std::path::absolute(network).map_err(Failure::input)?,
        };
        let text = path
            .to_str()
            .filter(|text| !text.contains(char::is_control));
        let unfit = || Failure::input(format!("a sweep file cannot name {name}; rename it"));
        // Without control characters, a JSON string is a TOML string.
        let quoted = serde_json::Value::from(text.ok_or_else(unfit)?);
        Ok(format!("  {{ path = {quoted}, demand_unit = 1 }},\n"))
    };
    let entries: String = networks.iter().map(entry).collect::<Result<_>>()?;
    Ok(TEMPLATE.replacen("  { generate", &format!("{entries}  # {{ generate"), 1))
}
