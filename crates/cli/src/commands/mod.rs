//! One module for each command, with its `Args` and its `run`.

mod completions;
mod credentials;
mod export;
mod generate;
mod init;
mod inspect;
mod man;
mod run;
mod schema;
mod status;
mod worker;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Inspect(inspect::Args),
    Generate(generate::Args),
    Init(init::Args),
    Run(Box<run::Args>),
    Worker(worker::Args),
    Status(status::Args),
    Export(export::Args),
    Credentials(credentials::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
    #[command(hide = true)]
    Solver(worker::SolverArgs),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Inspect(args) => inspect::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Init(args) => init::run(args),
            Self::Run(args) => run::run(*args),
            Self::Worker(args) => worker::run(args),
            Self::Status(args) => status::run(args),
            Self::Export(args) => export::run(args),
            Self::Credentials(args) => credentials::run(args),
            Self::Solver(args) => worker::solve(args),
            Self::Schema(args) => schema::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Man(args) => man::run(args),
        }
    }
}
