//! A file's bytes, within the size limit and out of any gzip wrapping.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::error::{ReadError, Result};
use crate::limits::FILE_BYTES;
use crate::wording::quoted;

pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => {
            ReadError::new(format!("there is no such file{}", similar_file(path)))
        }
        ErrorKind::IsADirectory => ReadError::new("this is a folder; name a file in it"),
        _ => ReadError::new(format!("the file cannot be read: {error}")),
    };
    let file = File::open(path).map_err(failed)?;
    within_size(file.metadata().map_or(0, |about| about.len() as usize))?;
    bounded(file).map_err(failed)
}

/// The bytes without their gzip wrapping, which a download sometimes doubles.
pub(super) fn unwrapped(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut bytes = Cow::Borrowed(bytes);
    for _ in 0..2 {
        if bytes.starts_with(&[0x1f, 0x8b]) && bytes.len() <= FILE_BYTES {
            let inner = bounded(MultiGzDecoder::new(&*bytes)).map_err(|error| {
                ReadError::new(format!(
                    "the gzip data is damaged ({error}); fetch the file again"
                ))
            })?;
            bytes = Cow::Owned(inner);
        }
    }
    within_size(bytes.len()).map(|()| bytes)
}

/// Refuses more bytes than a file may hold, however they are packed in it.
pub(super) fn within_size(bytes: usize) -> Result<()> {
    match bytes > FILE_BYTES {
        true => Err(ReadError::new(format!(
            "the file holds more than the limit of {} MiB",
            FILE_BYTES >> 20
        ))),
        false => Ok(()),
    }
}

/// The file's name without its folder and extension, or both extensions if the last is `.gz`.
pub(super) fn stem(path: &Path) -> String {
    let stem = Path::new(path.file_stem().unwrap_or_default());
    let stem = match path.extension() {
        Some(last) if last.eq_ignore_ascii_case("gz") => stem.file_stem().unwrap_or_default(),
        _ => stem.as_os_str(),
    };
    stem.to_string_lossy().into_owned()
}

/// Reads at most one byte past the limit.
fn bounded(source: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn similar_file(path: &Path) -> String {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let entries = std::fs::read_dir(folder.unwrap_or(Path::new(".")))
        .into_iter()
        .flatten()
        .flatten();
    let names: Vec<_> = entries
        .take(10_000)
        .filter_map(|e| e.file_name().into_string().ok())
        .collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    super::names::similar_name(&wanted, names.iter().map(String::as_str))
        .map_or_else(String::new, |name| {
            format!("; did you mean {}?", quoted(name))
        })
}
