//! `spansweep schema`

use spansweep_sweep::{DESIGN_SCHEMA, JSON_SCHEMA, PROBLEM_SCHEMA};

use crate::failure::Result;
use crate::output;

/// Print the JSON Schema of the sweep file, of a problem or of a design
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  spansweep schema > sweep.schema.json
Then start the sweep file with the line `#:schema ./sweep.schema.json`.")]
pub struct Args {
    /// Which one
    #[arg(default_value = "sweep")]
    of: Subject,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Subject {
    Sweep,
    Problem,
    Design,
}

pub fn run(args: Args) -> Result {
    let schema = match args.of {
        Subject::Sweep => JSON_SCHEMA,
        Subject::Problem => PROBLEM_SCHEMA,
        Subject::Design => DESIGN_SCHEMA,
    };
    output::print_bytes(schema.as_bytes())
}
