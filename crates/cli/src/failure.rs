//! Why a command stopped, and the exit status that says so.

use std::fmt::{self, Display};
use std::process::ExitCode;

/// What a command returns.
pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// The end of a command that did not do its work.
#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage, which the user must change: exit status 2.
    Input(String),
    /// A job or the run failed: exit status 1.
    Run(String),
    /// A supervised run fell short, and starting it again would not help: exit status 3.
    Final(String),
}

impl Failure {
    /// Bad input or usage.
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    /// A failed job or run.
    pub fn run(cause: impl Display) -> Self {
        Self::Run(cause.to_string())
    }

    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::Input(_) => ExitCode::from(2),
            Self::Run(_) => ExitCode::from(1),
            Self::Final(_) => ExitCode::from(3),
        }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Input(message) | Self::Run(message) | Self::Final(message)) = self;
        f.write_str(message)
    }
}

impl From<spansweep_sweep::InputError> for Failure {
    fn from(error: spansweep_sweep::InputError) -> Self {
        Self::input(error)
    }
}
