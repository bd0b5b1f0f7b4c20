//! One module for each command, with its `Args` and its `run`.

mod completions;
mod generate;
mod init;
mod inspect;
mod man;
mod schema;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Inspect(inspect::Args),
    Generate(generate::Args),
    Init(init::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Inspect(args) => inspect::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Init(args) => init::run(args),
            Self::Schema(args) => schema::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Man(args) => man::run(args),
        }
    }
}
