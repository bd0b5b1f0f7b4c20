//! `spansweep init`

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use crate::failure::{Failure, Result};
use crate::output;

/// Write a commented sweep file that runs as it is
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep init\n  spansweep run sweep.toml --out results")]
pub struct Args {
    /// The file to write
    #[arg(default_value = "sweep.toml")]
    file: PathBuf,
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
        .write_all(TEMPLATE.as_bytes())
        .map_err(|error| Failure::run(format!("cannot write {name}: {error}")))?;
    let word = shlex::try_quote(&name).map_err(Failure::input)?;
    output::print(format!(
        "Wrote {name}. Next:\n  spansweep run {word} --out results\n  spansweep report results"
    ))
}
