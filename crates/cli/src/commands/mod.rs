//! One module for each command, with its `Args` and its `run`.

mod init;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Init(init::Args),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Init(args) => init::run(args),
        }
    }
}
