//! `spansweep archive`

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use spansweep_analysis::ExportOptions;
use spansweep_cluster::Campaign;
use spansweep_sweep::{ARCHIVED_RESULTS, ARCHIVED_SWEEP};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::export;
use crate::failure::{Failure, Result};
use crate::output::{self, counted};

/// Pack a campaign with its sweep, networks and engines, for a referee or a data repository
///
/// The archive holds those files as they were when the campaign last ran, the store and the tables.
/// It holds no keys, join file or logs.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep archive results --out study.zip")]
pub struct Args {
    /// The campaign's folder
    dir: PathBuf,
    /// The archive to write
    #[arg(long, value_name = "FILE.zip")]
    out: PathBuf,
}

pub fn run(args: Args) -> Result {
    output::check_writable(&args.out)?;
    if !args
        .out
        .extension()
        .is_some_and(|own| own.eq_ignore_ascii_case("zip"))
    {
        return Err(Failure::input(
            "the archive is a ZIP file; give --out a name that ends in .zip",
        ));
    }
    let source = Campaign::open(&args.dir)?;
    let unwritten =
        |error: io::Error| Failure::run(format!("cannot write {}: {error}", args.out.display()));
    // Only what is put here goes in, so nothing of the campaign's folder does by mistake.
    let beside = Path::new(".").join(&args.out).with_file_name("");
    let scratch = tempfile::Builder::new()
        .prefix(".draft-")
        .tempdir_in(beside)
        .map_err(unwritten)?;
    let (root, draft) = (
        scratch.path().join("archive"),
        scratch.path().join("archive.zip"),
    );
    let results = root.join(ARCHIVED_RESULTS);
    fs::create_dir_all(&results).map_err(unwritten)?;
    source.copy_store(&results)?;
    let in_campaign = |error| Failure::input(format!("{}: {error}", args.dir.display()));
    Campaign::open(&results)?
        .plan()
        .unpack(&root)
        .map_err(in_campaign)?;
    let exported = export::write_tables(&results, &results, &ExportOptions::default())?;

    let pack = || {
        let mut archive = ZipWriter::new(File::create(&draft)?);
        add_folder(&mut archive, &root, "")?;
        archive.finish()?.sync_all()?;
        fs::rename(&draft, &args.out)
    };
    pack().map_err(unwritten)?;
    if exported.rows < exported.cells {
        output::warn(format!(
            "only {} of {} cells have a result",
            exported.rows, exported.cells
        ));
    }
    output::print(format!(
        "Wrote {} to {}. Where it is unpacked:\n  spansweep verify {ARCHIVED_RESULTS}\n  \
         spansweep report {ARCHIVED_RESULTS}\n  spansweep run {ARCHIVED_SWEEP} --out {ARCHIVED_RESULTS}",
        counted(exported.rows, "result"),
        args.out.display()
    ))
}

fn add_folder(
    archive: &mut ZipWriter<impl Write + Seek>,
    folder: &Path,
    prefix: &str,
) -> io::Result<()> {
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (name, facts) = (
            format!("{prefix}{}", entry.file_name().display()),
            entry.metadata()?,
        );
        if facts.is_dir() {
            add_folder(archive, &entry.path(), &format!("{name}/"))?;
            continue;
        }
        let mode = if facts.permissions().mode() & 0o100 == 0 {
            0o644
        } else {
            0o755
        };
        let options = SimpleFileOptions::default().unix_permissions(mode);
        archive.start_file(name, options.large_file(facts.len() >= 1 << 31))?;
        io::copy(&mut File::open(entry.path())?, archive)?;
    }
    Ok(())
}
