//! `spansweep schema`

use crate::failure::Result;
use crate::output;

/// Print the sweep file's JSON Schema, for editors
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  spansweep schema > sweep.schema.json
Then start the sweep file with the line `#:schema ./sweep.schema.json`.")]
pub struct Args {}

pub fn run(_: Args) -> Result {
    output::print_bytes(spansweep_sweep::JSON_SCHEMA.as_bytes())
}
