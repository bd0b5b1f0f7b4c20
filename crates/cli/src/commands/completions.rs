//! `spansweep completions`

use clap::CommandFactory;

use crate::failure::Result;
use crate::output;

/// Print a shell's completions
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(spansweep completions bash)")]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut crate::Cli::command(),
        "spansweep",
        &mut script,
    );
    output::print_bytes(&script)
}
