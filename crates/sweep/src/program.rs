//! A user's engine: a command, and the files that travel with it.

use std::collections::BTreeMap;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::key::{Digest, Hasher};
use crate::paths;

/// The most bytes in one engine's files. They are in each of its jobs.
pub(crate) const MAX_BYTES: u64 = 16 << 20;
pub(crate) const MAX_FILES: usize = 1000;

/// What `[engines.NAME]` says, with the content of its files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub(crate) command: Vec<String>,
    /// By their paths from the sweep file's folder.
    pub(crate) files: BTreeMap<String, ByteBuf>,
}

impl Program {
    /// The program, and then its arguments.
    pub fn command(&self) -> &[String] {
        &self.command
    }

    /// Writes its files into a folder. Each may be run, so that its mode need not travel with it.
    pub fn unpack(&self, folder: &Path) -> io::Result<()> {
        (self.files.iter()).try_for_each(|(name, bytes)| write_within(folder, name, bytes, 0o755))
    }

    pub(crate) fn digest(&self) -> Digest {
        let Self { command, files } = self;
        let mut hasher = Hasher::new("program");
        hasher.count(command.len());
        command.iter().for_each(|word| _ = hasher.text(word));
        for (name, bytes) in files {
            hasher.text(name).shown(blake3::hash(bytes));
        }
        hasher.finish()
    }
}

/// Writes a file under a name that may come from anywhere, and refuses one that leaves the folder.
pub(crate) fn write_within(folder: &Path, name: &str, bytes: &[u8], mode: u32) -> io::Result<()> {
    if !paths::stays_within(Path::new(name)) {
        let fault = format!("the file {name:?} would land outside its folder");
        return Err(io::Error::new(io::ErrorKind::InvalidData, fault));
    }
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    let mut options = OpenOptions::new();
    options.write(true).create(true).truncate(true).mode(mode);
    options.open(path)?.write_all(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_from_a_peer_leaves_the_folder() {
        let outer = tempfile::tempdir().unwrap();
        let folder = outer.path().join("scratch");
        let absolute = outer.path().join("x").display().to_string();
        let unpack = |name: &str| {
            let files = BTreeMap::from([(name.to_owned(), ByteBuf::from("text"))]);
            let command = Vec::new();
            Program { command, files }.unpack(&folder)
        };
        for name in ["../x", "a/../../x", &absolute] {
            assert!(unpack(name).is_err(), "{name}");
        }
        assert!(!outer.path().join("x").exists());
        unpack("a/b.py").unwrap();
        assert_eq!(fs::read(folder.join("a/b.py")).unwrap(), b"text");
    }
}
