//! `spansweep credentials`

use std::path::PathBuf;

use crate::failure::Result;
use crate::output;

/// Make a coordinator's keys and its join file ahead of a run, as for a Kubernetes secret
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  spansweep credentials --address coordinator:7400 --out secrets"
)]
pub struct Args {
    /// Where workers will reach the coordinator
    #[arg(long, value_name = "HOST:PORT")]
    address: String,
    /// The folder for credentials.toml and join.toml. Keys that are already there stay
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: Args) -> Result {
    let [credentials, join] = spansweep_cluster::write_credentials(&args.out, &args.address)?;
    output::print(format!(
        "Wrote {} for `run --credentials`, and {} for `worker --join`",
        credentials.display(),
        join.display()
    ))
}
