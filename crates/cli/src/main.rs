//! The `spansweep` command: arguments, terminal output and exit statuses.

mod commands;
mod design_file;
mod draw;
mod failure;
mod log;
mod output;
mod problem_args;
mod progress;
mod read_args;

use std::process::ExitCode;

use clap::Parser;

/// Design span-restorable optical networks with modular capacity, one at a time or in sweeps.
#[derive(Parser)]
#[command(name = "spansweep", version = version(), max_term_width = 100, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Example:
  spansweep init
  spansweep run sweep.toml --out results
  spansweep report results

Exit status: 0 when the work is done, 1 when a job or the run failed, 2 for bad input or usage.";

fn version() -> String {
    let solver = spansweep_design::solver_version();
    format!("{} ({solver})", env!("CARGO_PKG_VERSION"))
}

fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            output::error(&failure);
            failure.exit_code()
        }
    }
}
