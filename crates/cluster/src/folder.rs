//! The files of a campaign folder, and the lock that admits one coordinator to it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, Result};

/// A campaign folder.
#[derive(Clone, Debug)]
pub(crate) struct Folder(PathBuf);

/// The right to write to a folder. The system releases it when the process ends, however it ends.
pub(crate) struct Lock {
    _file: File,
}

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

    fn lock_file(&self) -> PathBuf {
        self.0.join("lock")
    }

    pub(crate) fn create(&self) -> Result<()> {
        fs::create_dir_all(&self.0).map_err(|error| Error::file("make the folder", &self.0, error))
    }

    /// Makes the folder if need be, and locks it.
    pub(crate) fn lock(&self) -> Result<Lock> {
        self.create()?;
        let path = self.lock_file();
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path);
        let mut file = file.map_err(|error| Error::file("write", &path, error))?;
        // `is_locked` holds the lock for a moment, and so does a process that was just killed.
        for _ in 0..50 {
            match file.try_lock() {
                Ok(()) => {
                    let holder = format!("process {} on {}\n", std::process::id(), host_name());
                    // The holder's name only serves a message.
                    let _ = file
                        .set_len(0)
                        .and_then(|()| file.write_all(holder.as_bytes()));
                    return Ok(Lock { _file: file });
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
                Err(TryLockError::Error(error)) => {
                    return Err(Error::run(format!(
                        "cannot lock {}: {error}\nA campaign folder needs a file system with locks.",
                        path.display()
                    )));
                }
            }
        }
        Err(self.in_use())
    }

    /// The refusal of a second coordinator.
    pub(crate) fn in_use(&self) -> Error {
        let holder = fs::read_to_string(self.lock_file()).unwrap_or_default();
        Error::input(format!(
            "{} is in use: a coordinator is already running there ({})\n\
             Stop it first, or use another folder. `spansweep status` shows its progress.",
            self.0.display(),
            holder.trim()
        ))
    }

    /// Whether a coordinator is running.
    pub(crate) fn is_locked(&self) -> bool {
        let file = File::open(self.lock_file());
        file.is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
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
