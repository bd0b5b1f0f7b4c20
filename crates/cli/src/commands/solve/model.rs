//! The file of `--write-model`.

use std::path::Path;

use spansweep_design::{Error, Problem, write_model};

use crate::failure::{Failure, Result};
use crate::output;

/// Writes a problem's model, whole or not at all.
pub fn write(problem: &Problem, file: &Path) -> Result {
    let name = file.display().to_string();
    let unwritten = |cause: &dyn std::fmt::Display| {
        let scratch = std::env::temp_dir();
        Failure::run(format!(
            "cannot write {name}, since its draft in {} failed: {cause}\n\
             Set TMPDIR to a folder with room for it.",
            scratch.display()
        ))
    };
    let scratch = tempfile::tempdir().map_err(|error| unwritten(&error))?;
    let draft = scratch.path().join(file.file_name().unwrap_or_default());
    write_model(problem, &draft).map_err(|error| {
        let message = (error.to_string()).replace(&draft.display().to_string(), &name);
        match error {
            Error::Input(_) => Failure::Input(message),
            _ => Failure::Run(message),
        }
    })?;
    let model = std::fs::read(&draft).map_err(|error| unwritten(&error))?;
    // HiGHS does not say when a write fails, so the format's last line must.
    let ends_with = |line: &str| model.trim_ascii_end().ends_with(line.as_bytes());
    if !ends_with("\nENDATA") && !ends_with("\nend") {
        return Err(unwritten(&"it was cut short"));
    }
    output::write_file(file, &model)
}
