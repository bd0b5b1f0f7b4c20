//! The files of a campaign folder.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// A campaign folder.
#[derive(Clone, Debug)]
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn store(&self) -> PathBuf {
        self.0.join("campaign.sqlite")
    }

    pub(crate) fn join_file(&self) -> PathBuf {
        self.0.join("join.toml")
    }

    pub(crate) fn credentials(&self) -> PathBuf {
        self.0.join("credentials.toml")
    }

    pub(crate) fn progress(&self) -> PathBuf {
        self.0.join("progress.json")
    }

    pub(crate) fn slurm_logs(&self) -> PathBuf {
        self.0.join("slurm")
    }

    /// Where the next progress file is written.
    pub(crate) fn next_progress(&self) -> PathBuf {
        self.0.join("progress.new")
    }

    pub(crate) fn claims(&self) -> PathBuf {
        self.0.join("claims")
    }

    /// Where a coordinator that takes the folder over copies the store.
    pub(crate) fn takeovers(&self) -> PathBuf {
        self.claims().join("takeovers")
    }

    pub(crate) fn lock_file(&self) -> PathBuf {
        self.0.join("lock")
    }

    pub(crate) fn create(&self) -> Result<()> {
        fs::create_dir_all(&self.0).map_err(|error| Error::file("make the folder", &self.0, error))
    }

    /// Fails if a file that a coordinator would replace is the user's own.
    pub(crate) fn check_names_are_free(&self) -> Result<()> {
        check_replaceable(&self.lock_file(), "process ")?;
        check_replaceable(&self.progress(), r#"{"running":"#)?;
        check_replaceable(&self.next_progress(), r#"{"running":"#)
    }
}

/// Fails unless a file is missing or begins as the campaign's own does. A crash or a write in
/// progress may have left that one short, or full of zeros.
pub(crate) fn check_replaceable(path: &Path, start: &str) -> Result<()> {
    let mut found = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(start.len() as u64).read_to_end(&mut found));
    match read {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(Error::file("read", path, error)),
        Ok(_) if start.as_bytes().starts_with(&found) || found.iter().all(|&byte| byte == 0) => {
            Ok(())
        }
        Ok(_) => Err(Error::input(format!(
            "{} is not this campaign's own file, and would be replaced\n\
             Move or rename it, or use another folder.",
            path.display()
        ))),
    }
}

/// Replaces a file, at once and durably, by one that only its owner can read.
pub(crate) fn write_private(path: &Path, text: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        let parent = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty());
        let mut file = tempfile::NamedTempFile::new_in(parent.unwrap_or(Path::new(".")))?;
        file.as_file_mut().write_all(text.as_bytes())?;
        file.as_file().sync_data()?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(|error| Error::file("write", path, error))
}

/// This machine's name.
pub(crate) fn host_name() -> String {
    rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .into_owned()
}
