//! The paths and globs in a sweep file.

use std::path::{Component, Path, PathBuf};

use crate::error::similar_word;

/// A path from the sweep file's folder. `~/` is the home folder, and a path that was written on
/// Windows is understood.
pub(crate) fn resolve(text: &str, folder: &Path) -> PathBuf {
    let (base, rest) = split(text, folder);
    base.join(rest)
}

/// The folder that a path starts from, and the rest of it.
pub(crate) fn split(text: &str, folder: &Path) -> (PathBuf, String) {
    if folder.join(text).exists() {
        return (folder.into(), text.into());
    }
    let text = text.trim().replace('\\', "/");
    match text.strip_prefix("~/").zip(std::env::home_dir()) {
        Some((rest, home)) => (home, rest.into()),
        None => (folder.into(), text),
    }
}

/// The files that a path or a glob names, in the order of their names. A glob passes over those
/// that are `unwanted`.
pub(crate) fn matching(
    text: &str,
    folder: &Path,
    unwanted: impl Fn(&Path) -> bool,
) -> Result<Vec<PathBuf>, String> {
    let (base, pattern) = split(text, folder);
    let path = base.join(&pattern);
    if path.is_dir() {
        let inside = Path::new(&pattern).join("*");
        return Err(format!(
            "`{text}` is a folder; for its files write `{}`",
            inside.display()
        ));
    } else if path.exists() || !pattern.contains(['*', '?', '[']) {
        return existing(&path).map(|path| vec![path]);
    }
    let escaped = PathBuf::from(glob::Pattern::escape(&base.to_string_lossy())).join(&pattern);
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let found = glob::glob_with(&escaped.to_string_lossy(), options)
        .map_err(|error| format!("`{text}` is not a glob: {}", error.msg))?;
    let mut files = found
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| error.to_string())?;
    // Excel keeps a lock file such as `~$links.xlsx` beside a workbook that is open.
    let is_lock = |file: &Path| {
        file.file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"~$"))
    };
    files.retain(|file| !file.is_dir() && !is_lock(file) && !unwanted(file));
    files.sort();
    if files.is_empty() {
        return Err(format!(
            "no file matches `{}`; paths start from the sweep file's folder",
            path.display()
        ));
    }
    Ok(files)
}

/// A short name for each file: its stem, after any folders that not all of them are in.
pub(crate) fn labels(files: &[PathBuf]) -> Vec<String> {
    let mut folders = files
        .iter()
        .take(1)
        .flat_map(|first| first.ancestors().skip(1));
    let shared = folders.find(|folder| files.iter().all(|file| file.starts_with(folder)));
    let label = |file: &PathBuf| {
        let mut own = shared
            .and_then(|folder| file.strip_prefix(folder).ok())
            .unwrap_or(file)
            .to_owned();
        if own
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("gz"))
        {
            own.set_extension("");
        }
        own.set_extension("");
        let names = own
            .components()
            .filter(|part| matches!(part, Component::Normal(_)));
        Vec::from_iter(names.map(|part| part.as_os_str().to_string_lossy())).join("-")
    };
    files.iter().map(label).collect()
}

/// Whether a path, from whatever folder, leads to something inside that.
pub(crate) fn stays_within(path: &Path) -> bool {
    (path.components()).all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

pub(crate) fn is_table(path: &Path) -> bool {
    let is = |known| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(known))
    };
    ["csv", "tsv", "xlsx", "xls"].into_iter().any(is)
}

pub(crate) fn is_toml(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// The path if something is there, or else an error that suggests the nearest name beside it.
pub(crate) fn existing(path: &Path) -> Result<PathBuf, String> {
    let shown = path.display().to_string();
    if path.is_dir() {
        return Err(format!("`{shown}` is a folder, where a file is needed"));
    } else if path.try_exists().unwrap_or(true) {
        return Ok(path.into());
    } else if shown.contains(char::is_control) {
        return Err(format!(
            "there is no file {shown:?}; write paths with / in place of \\"
        ));
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let Ok(entries) = std::fs::read_dir(folder.unwrap_or(Path::new("."))) else {
        return Err(format!(
            "there is no file `{shown}`, since its folder does not exist"
        ));
    };
    let names = entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let names: Vec<_> = names.take(10_000).collect();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Err(
        match similar_word(&name, names.iter().map(String::as_str)) {
            Some(near) => format!("there is no file `{shown}`; did you mean `{near}`?"),
            None => format!("there is no file `{shown}`; check its name and folder"),
        },
    )
}
