//! What can go wrong before a cell has a result.

/// Why a problem could not be stated or solved. An infeasible problem is an
/// [`Outcome`](crate::Outcome), not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem or its settings are wrong, or past a limit. The text says how to mend them.
    #[error("{0}")]
    Input(String),
    /// The solver failed on a valid problem.
    #[error("the solver failed: {0}")]
    Solver(String),
    /// An engine's design did not pass the verifier, and was discarded.
    #[error("the design failed verification: {0}")]
    Unverified(#[from] crate::Violation),
}

/// Fails with an input error unless `holds`.
pub(crate) fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Input(otherwise()))
    }
}
