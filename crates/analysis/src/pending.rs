//! Files that appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use polars::prelude::PolarsResult;
use tempfile::NamedTempFile;

use crate::error::{Error, Result, Writing, plainly};

const PREFIX: &str = ".draft-";

/// A file being written. It has no name yet, so even a killed process leaves nothing of it.
pub(crate) struct PendingFile {
    file: File,
    path: PathBuf,
    /// What the system said when a write failed.
    failure: Arc<OnceLock<String>>,
}

/// A complete file beside its final name. Dropping it leaves the old file as it was.
pub(crate) struct Draft {
    file: NamedTempFile,
    pub path: PathBuf,
}

/// Writes to a pending file, and leaves it the system's error. Polars would call that a corrupt file.
pub(crate) struct Pen(File, Arc<OnceLock<String>>);

impl Write for Pen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect_err(|error| {
            if error.kind() != io::ErrorKind::Interrupted {
                self.1.get_or_init(|| plainly(error));
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// An empty file beside `path`, which is removed when it is dropped.
fn draft_of(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX);
    // Let the umask decide who may read it, as for any other file: colleagues share these.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))
}

impl PendingFile {
    pub(crate) fn new(path: PathBuf) -> Result<Self> {
        let folder = Path::new(".").join(&path).with_file_name("");
        let file = tempfile::tempfile_in(folder).writing(&path)?;
        Ok(Self {
            file,
            path,
            failure: Arc::default(),
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// A writer for Polars.
    pub(crate) fn pen(&self) -> Result<Pen> {
        let file = self.file.try_clone().writing(&self.path)?;
        Ok(Pen(file, self.failure.clone()))
    }

    /// What came of writing with a [`Pen`], with the true cause of a failure.
    pub(crate) fn written<T>(&self, outcome: PolarsResult<T>) -> Result<T> {
        match self.failure.get() {
            Some(cause) => Err(Error::write(&self.path, cause)),
            None => outcome.writing(&self.path),
        }
    }

    /// Waits until the contents are on disk, so that a power cut cannot publish an empty file.
    pub(crate) fn finish(mut self) -> Result<Draft> {
        let mut copy = || {
            let mut draft = draft_of(&self.path)?;
            self.file.rewind()?;
            io::copy(&mut self.file, draft.as_file_mut())?;
            draft.as_file().sync_all().map(|()| draft)
        };
        Ok(Draft {
            file: copy().writing(&self.path)?,
            path: self.path,
        })
    }
}

impl Draft {
    /// A handle to the contents.
    pub(crate) fn handle(&self) -> Result<File> {
        self.file.as_file().try_clone().writing(&self.path)
    }

    /// Gives the file its final name.
    pub(crate) fn publish(self) -> Result<PathBuf> {
        match self.file.persist(&self.path) {
            Ok(_) => Ok(self.path),
            Err(failure) => Err(Error::write(&self.path, failure.error)),
        }
    }
}

/// Removes the drafts that killed processes left in `dir`. A fresh one may be another export's.
pub(crate) fn remove_abandoned(dir: &Path) {
    const ABANDONED: Duration = Duration::from_secs(6 * 3600);
    for entry in dir.read_dir().into_iter().flatten().flatten() {
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if entry
            .file_name()
            .as_encoded_bytes()
            .starts_with(PREFIX.as_bytes())
            && age() > Some(ABANDONED)
        {
            // They only take up room, so one that cannot be removed is no reason to stop.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Replaces `path` with `contents` in one step.
pub(crate) fn replace(path: PathBuf, contents: &[u8]) -> Result<()> {
    swap(&path, contents, None).writing(&path)
}

fn swap(path: &Path, contents: &[u8], permissions: Option<Permissions>) -> io::Result<()> {
    let mut draft = draft_of(path)?;
    if let Some(permissions) = permissions {
        // Some file systems have none to set.
        let _ = draft.as_file().set_permissions(permissions);
    }
    draft.as_file_mut().write_all(contents)?;
    // NFS may tell of a full disk only now. The wait is worth it where there is a file to lose.
    if path.exists() {
        draft.as_file().sync_all()?;
    }
    draft
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}

/// Writes a file that the user named, whole or not at all. It follows a link, keeps the file's
/// permissions and respects them.
///
/// What cannot be replaced is written in place: a device, a pipe, a name such as `/dev/stdout`, a
/// file that is mounted by itself, and one in a folder that is closed to the user.
pub fn write_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};

    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|start| path.starts_with(start));
    let swapped = match path.metadata() {
        Ok(old) if old.is_file() && !is_descriptor => {
            File::options().write(true).open(path)?;
            swap(&path.canonicalize()?, contents, Some(old.permissions()))
        }
        Err(_) if !path.is_symlink() && path.parent().is_some_and(is_folder) => {
            swap(path, contents, None)
        }
        _ => return fs::write(path, contents),
    };
    match swapped.as_ref().map_err(io::Error::kind) {
        Err(PermissionDenied | ReadOnlyFilesystem | ResourceBusy) => fs::write(path, contents),
        _ => swapped,
    }
}

fn is_folder(path: &Path) -> bool {
    Path::new(".").join(path).is_dir()
}
