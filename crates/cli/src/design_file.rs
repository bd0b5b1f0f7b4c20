//! A user's design, as `check` and `solve --start` take it.

use std::path::Path;

use spansweep_sweep::{Submission, Verdict};

use crate::failure::{Failure, Result};
use crate::output::counted;

/// Reads a design's file.
pub fn read(file: &Path) -> Result<Submission> {
    const FORMAT: &str = "A design is one JSON object, with `working_routes` and `restoration_routes` \
        or else with `spans`. `spansweep schema design` has the format.";
    let name = file.display();
    let unread =
        |cause: &dyn std::error::Error| Failure::input(format!("cannot read {name}: {cause}"));
    let bytes = std::fs::read(file).map_err(|error| unread(&error))?;
    let text = spansweep_network::decode_text(&bytes).map_err(|error| unread(&error))?;
    match Submission::parse(text.as_bytes()) {
        Ok(submission) if submission.has_design() => Ok(submission),
        Ok(_) => Err(Failure::input(format!(
            "{name}:1: it has no design\n{FORMAT}"
        ))),
        Err(error) => Err(Failure::input(format!(
            "{name}:{}: {error}\n{FORMAT}",
            error.line()
        ))),
    }
}

/// Why a design is not taken as valid, with so many of its broken conditions.
pub fn why_not(verdict: &Verdict, listed: Option<usize>) -> String {
    let Verdict::Broken(broken) = verdict else {
        return "flows in its modules were neither found nor ruled out; raise --time-limit, or give its routes".into();
    };
    let lines = broken
        .iter()
        .take(listed.unwrap_or(0))
        .map(|own| format!("\n  {}", own.message));
    format!(
        "it breaks {}{}",
        counted(broken.len(), "condition"),
        String::from_iter(lines)
    )
}
