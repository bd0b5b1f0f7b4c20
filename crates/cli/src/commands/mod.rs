//! One module for each command, with its `Args` and its `run`.

mod archive;
mod check;
mod completions;
mod credentials;
mod export;
mod generate;
mod init;
mod inspect;
mod man;
mod merge;
mod plan;
mod report;
mod run;
mod schema;
mod show;
mod solve;
mod status;
mod verify;
mod worker;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    Init(init::Args),
    Plan(plan::Args),
    Run(Box<run::Args>),
    Worker(worker::Args),
    Status(status::Args),
    Show(show::Args),
    Merge(merge::Args),
    Export(export::Args),
    Report(report::Args),
    Verify(verify::Args),
    Archive(archive::Args),
    Solve(Box<solve::Args>),
    Check(Box<check::Args>),
    Inspect(inspect::Args),
    Generate(generate::Args),
    Credentials(credentials::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
    #[command(hide = true)]
    Solver(worker::SolverArgs),
    #[command(hide = true)]
    Warden(worker::WardenArgs),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Inspect(args) => inspect::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Init(args) => init::run(args),
            Self::Plan(args) => plan::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Run(args) => run::run(*args),
            Self::Worker(args) => worker::run(args),
            Self::Status(args) => status::run(args),
            Self::Show(args) => show::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Export(args) => export::run(args),
            Self::Report(args) => report::run(args),
            Self::Credentials(args) => credentials::run(args),
            Self::Solver(args) => worker::solve(args),
            Self::Solve(args) => solve::run(*args),
            Self::Check(args) => check::run(*args),
            Self::Archive(args) => archive::run(args),
            Self::Warden(args) => worker::ward(args),
            Self::Schema(args) => schema::run(args),
            Self::Completions(args) => completions::run(args),
            Self::Man(args) => man::run(args),
        }
    }
}
