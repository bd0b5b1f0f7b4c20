//! Which files an export may replace: those that its campaign wrote, and no others.
//!
//! Each export lists the hashes of its files in the folder. A table that is not listed, as those of
//! the first release are not, must show by its content that replacing it loses nothing.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, ErrorKind, Seek, Write};
use std::path::Path;

use polars::prelude::{ParquetReader, SerReader};
use spansweep_sweep::{JobKey, Plan};

use super::ExportOptions;
use crate::error::{Error, Result, Writing};
use crate::format::{NODES_FILE, RESULTS_FILE, ROUTES_FILE, SPANS_FILE, TRACE_FILE, key};
use crate::pending::{self, Draft};

/// Lines of a file's name and its hash, the latest last.
const LIST: &str = ".exported";

/// A list of more lines than the first is cut to the second for each file. More than one are kept,
/// since exports that run together may end in any order.
const LINES: (usize, usize) = (512, 16);

/// How the header of each table's CSV form begins.
const HEADERS: [(&str, &str); 5] = [
    (RESULTS_FILE, "network,method,cost_scheme,hop_limit,"),
    (SPANS_FILE, "job_key,span,source,target,length,protected,"),
    (NODES_FILE, "network,node,x,y,geographic"),
    (ROUTES_FILE, "job_key,kind,source,target,failed_span,"),
    (
        TRACE_FILE,
        "job_key,seconds,cost,lower_bound,spans_eliminated",
    ),
];

/// Says whether a campaign has a result for a cell.
type Holds<'a> = &'a dyn Fn(&JobKey) -> bool;

/// Fails if this export of a plan would replace a file that the campaign in `dir` did not
/// write. `holds` says whether that has a cell's result, and is `None` if `dir` has no campaign.
pub fn check_replaceable(
    dir: &Path,
    plan: &Plan,
    options: &ExportOptions,
    holds: Option<Holds>,
) -> Result<()> {
    let mut foreign = Vec::new();
    for (table, header) in HEADERS {
        let csv = table.replace(".parquet", ".csv");
        let names = [Some(table), options.csv.then_some(&csv)].into_iter();
        for name in names
            .flatten()
            .filter(|_| table != ROUTES_FILE || options.routes)
            .filter(|_| table != TRACE_FILE || plan.settings().trace)
        {
            let path = dir.join(name);
            // Another export may replace the file, and cut the list, between the looks at them.
            let is_own = |holds| (0..2).any(|_| is_own(dir, name, header, holds).unwrap_or(false));
            if path.symlink_metadata().is_ok() && !holds.is_some_and(is_own) {
                foreign.push(path);
            }
        }
    }
    match foreign.is_empty() {
        true => Ok(()),
        false => Err(Error::Foreign(foreign)),
    }
}

/// Fails if `dir`, which is not the campaign's own folder, has the export of cells that the campaign
/// lacks. The list there says only that some campaign wrote them.
pub fn check_same_campaign(dir: &Path, holds: Holds) -> Result<()> {
    let path = dir.join(RESULTS_FILE);
    let file = Some(&path)
        .filter(|path| path.is_file())
        .and_then(|path| File::open(path).ok());
    match file.and_then(|file| is_own_parquet(ParquetReader::new(file), by_text(holds))) {
        Some(false) => Err(Error::Foreign(vec![path])),
        _ => Ok(()),
    }
}

fn by_text(holds: Holds) -> impl Fn(&str) -> bool {
    move |key| blake3::Hash::from_hex(key).is_ok_and(|key| holds(&JobKey::from(*key.as_bytes())))
}

/// Whether a file is a table that some export wrote.
pub(super) fn was_exported(path: &Path) -> bool {
    let is_table = |(table, header): (&str, &str)| {
        let (dir, name) = (path.parent()?, path.file_name()?.to_str()?);
        let is_it = Path::new(table).file_stem() == path.file_stem();
        is_it.then(|| is_own(dir, name, header, &|_| true))?
    };
    HEADERS.into_iter().find_map(is_table).unwrap_or(false)
}

/// Forgets the exports of a campaign that is no longer in `dir`, before a new one begins there.
pub fn forget_exports(dir: &Path) -> Result<()> {
    match fs::remove_file(dir.join(LIST)) {
        Err(error) if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Err(Error::write(&dir.join(LIST), error))
        }
        _ => Ok(()),
    }
}

/// Lists files that are about to get their names.
pub(super) fn note(dir: &Path, staged_files: &[Draft]) -> Result<()> {
    let (path, mut lines) = (dir.join(LIST), String::new());
    for staged in staged_files {
        let name = staged.path.file_name().unwrap_or_default().display();
        let hash = hash(&mut staged.handle()?).writing(&staged.path)?;
        lines += &format!("{name} {hash}\n");
    }
    let before = listed(dir);
    let is_whole = before.is_empty() || before.ends_with('\n');
    if is_whole && before.lines().count() < LINES.0 {
        let append = |mut file: File| file.write_all(lines.as_bytes()).and(file.sync_data());
        let file = File::options().append(true).create(true).open(&path);
        // A colleague's list may only be replaced.
        if file.and_then(append).is_ok() {
            return Ok(());
        }
    }
    let mut kept: Vec<&str> = Vec::new();
    for line in before.lines().chain(lines.lines()).rev() {
        let is_alike = |other: &&&str| other.split(' ').next() == line.split(' ').next();
        if kept.iter().filter(is_alike).count() < LINES.1 {
            kept.push(line);
        }
    }
    let text: String = kept.iter().rev().flat_map(|line| [line, "\n"]).collect();
    pending::replace(path, text.as_bytes())
}

fn listed(dir: &Path) -> String {
    String::from_utf8_lossy(&fs::read(dir.join(LIST)).unwrap_or_default()).into_owned()
}

fn hash(file: &mut File) -> io::Result<blake3::Hash> {
    file.rewind()?;
    let hash = blake3::Hasher::new().update_reader(&*file)?.finalize();
    file.rewind().map(|()| hash)
}

/// `None` if the file cannot be read as a table.
fn is_own(dir: &Path, name: &str, header: &str, holds: Holds) -> Option<bool> {
    let path = dir.join(name);
    let mut file = File::open(Some(&path).filter(|path| path.is_file())?).ok()?;
    let line = format!("{name} {}", hash(&mut file).ok()?);
    let list = listed(dir);
    if list.lines().any(|listed| listed == line) {
        return Some(true);
    }
    let holds = by_text(holds);
    let was_listed = list
        .lines()
        .any(|line| line.split(' ').next() == Some(name));
    if name.ends_with(".csv") {
        // One that is listed under another hash was edited or replaced since.
        return Some(!was_listed && is_own_csv(file, header, holds)?);
    }
    let mut reader = ParquetReader::new(file);
    match reader.get_metadata() {
        Ok(_) => is_own_parquet(reader, holds),
        // It is nobody's table, but the campaign's own file, damaged.
        Err(_) => Some(was_listed),
    }
}

fn is_own_parquet(mut reader: ParquetReader<File>, holds: impl Fn(&str) -> bool) -> Option<bool> {
    let pairs = reader.get_metadata().ok()?.key_value_metadata().as_ref()?;
    // A library that writes a table again may keep its metadata, but then adds an Arrow schema.
    let is_exported = pairs.iter().any(|pair| pair.key == key::FORMAT)
        && pairs.iter().all(|pair| pair.key != "ARROW:schema");
    if !is_exported || !reader.schema().ok()?.contains("job_key") {
        return Some(is_exported);
    }
    let frame = reader.with_columns(Some(vec!["job_key".into()])).finish();
    let frame = frame.ok()?;
    let keys = frame.column("job_key").ok()?.str().ok()?;
    Some(keys.iter().all(|key| key.is_some_and(&holds)))
}

fn is_own_csv(mut file: File, header: &str, holds: impl Fn(&str) -> bool) -> Option<bool> {
    let mut first = String::new();
    BufReader::new(&file).read_line(&mut first).ok()?;
    let column = first
        .trim_end()
        .split(',')
        .position(|name| name == "job_key");
    let Some(column) = column.filter(|_| first.starts_with(header)) else {
        return Some(first.trim_end() == header);
    };
    file.rewind().ok()?;
    let mut rows = csv::Reader::from_reader(file).into_records();
    Some(rows.all(|row| row.is_ok_and(|row| row.get(column).is_some_and(&holds))))
}
