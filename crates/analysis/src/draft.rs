//! Files that appear whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result, Writing};

/// A file being written beside its final name. Dropping it leaves the old file as it was.
pub(crate) struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    pub(crate) fn new(path: PathBuf) -> Result<Self> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".draft-");
        // Let the umask decide who may read it, as for any other file: colleagues share these.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder
            .tempfile_in(path.parent().unwrap_or(Path::new(".")))
            .writing(&path)?;
        Ok(Self { file, path })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// A handle to write the contents through.
    pub(crate) fn handle(&self) -> Result<File> {
        self.file.as_file().try_clone().writing(&self.path)
    }

    /// Waits until the contents are on disk, so that a power cut cannot publish an empty file.
    pub(crate) fn sync(&self) -> Result<()> {
        self.file.as_file().sync_all().writing(&self.path)
    }

    /// Gives the file its final name.
    pub(crate) fn publish(self) -> Result<PathBuf> {
        match self.file.persist(&self.path) {
            Ok(_) => Ok(self.path),
            Err(failure) => Err(Error::write(&self.path, failure.error)),
        }
    }
}

/// Replaces `path` with `contents` in one step.
pub(crate) fn replace(path: PathBuf, contents: &[u8]) -> Result<PathBuf> {
    let draft = Draft::new(path)?;
    draft.handle()?.write_all(contents).writing(draft.path())?;
    draft.publish()
}
