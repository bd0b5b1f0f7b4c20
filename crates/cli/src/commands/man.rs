//! `spansweep man`

use std::path::PathBuf;

use clap::CommandFactory;

use crate::failure::{Failure, Result};
use crate::output;

/// Write the man pages
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep man ~/.local/share/man/man1")]
pub struct Args {
    /// The folder to write them in
    dir: PathBuf,
}

pub fn run(args: Args) -> Result {
    let dir = args.dir.display();
    std::fs::create_dir_all(&args.dir)
        .and_then(|()| clap_mangen::generate_to(crate::Cli::command(), &args.dir))
        .map_err(|error| Failure::run(format!("cannot write to {dir}: {error}")))?;
    output::print(format!("Wrote the man pages to {dir}"))
}
