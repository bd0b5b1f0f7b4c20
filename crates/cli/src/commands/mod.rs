//! One module for each command, with its `Args` and its `run`.

mod completions;
mod init;
mod man;
mod schema;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Init(init::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Init(args) => init::run(args),
            Self::Schema(args) => schema::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Man(args) => man::run(args),
        }
    }
}
