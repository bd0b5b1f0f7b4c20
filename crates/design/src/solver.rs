//! The way in: from a problem to a verified outcome.

use std::path::Path;
use std::sync::Arc;

use spansweep_network::Routes;

use crate::{Design, Error, Outcome, Problem, Settings};

/// Solves problems one after another, and keeps what the next may reuse.
#[derive(Default)]
pub struct Solver {
    routes: Option<Arc<Routes>>,
}

impl Solver {
    /// A solver that knows nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves `problem` within the limits of `settings`.
    ///
    /// `starts` are designs of related problems on the same network; those that are not valid here are passed over.
    /// `on_improved` is given the best verified outcome so far, on this thread and at most a few times a second.
    pub fn solve(
        &mut self,
        problem: &Problem,
        _settings: &Settings,
        _starts: &[Design],
        _on_improved: &mut dyn FnMut(&Outcome),
    ) -> Result<Outcome, Error> {
        self.routes = Some(Arc::new(problem.list_routes()?));
        Err(Error::Solver("no engine".into()))
    }

    /// The routes that the last solve listed. For PMSCP and MSCP they may hold only each demand's shortest path.
    pub fn routes(&self) -> Option<&Arc<Routes>> {
        self.routes.as_ref()
    }
}

/// Solves one problem alone.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Outcome, Error> {
    Solver::new().solve(problem, settings, &[], &mut |_| {})
}

/// The flows of a related problem's design under this problem's prices, if they are valid here. The result is verified.
pub fn adopt(_problem: &Problem, _routes: &Routes, _design: &Design) -> Option<Design> {
    None
}

/// Writes the paper's equations for `problem`, as MPS or LP by the extension of `path`.
pub fn write_model(_problem: &Problem, _path: &Path) -> Result<(), Error> {
    Err(Error::Solver("no engine".into()))
}

/// The name and version of the MILP solver, such as `HiGHS 1.16.0`.
pub fn solver_version() -> String {
    "HiGHS".into()
}
