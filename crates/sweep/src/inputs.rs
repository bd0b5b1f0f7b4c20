//! The files that a sweep names, kept with its plan so that a campaign can be archived whole.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::program::write_within;
use crate::{InputError, Plan, paths};

/// The sweep file's name in an archive, and that of the campaign's folder.
pub const ARCHIVED_SWEEP: &str = "sweep.toml";
/// See [`ARCHIVED_SWEEP`].
pub const ARCHIVED_RESULTS: &str = "results";
/// Where the files go if some lie outside the sweep file's folder.
const MOVED: &str = "inputs";

/// The most bytes of files that a plan keeps.
const MAX_BYTES: u64 = 256 << 20;

/// A path or a glob in a sweep file.
pub(crate) struct Mention {
    /// Where it stands in the text, with its quotes.
    pub span: Range<usize>,
    pub typed: String,
    pub files: Vec<PathBuf>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Inputs {
    /// The sweep's text with the paths of `files`, if those are not its own.
    text: Option<String>,
    /// Deflated, by their paths from the sweep file's folder.
    files: BTreeMap<String, ByteBuf>,
}

impl Inputs {
    /// Reads the files that a sweep in `folder` mentions. It keeps none if one cannot be read
    /// again, as a pipe cannot, or if they are too large.
    pub fn gather(text: &str, folder: &Path, mut mentions: Vec<Mention>) -> Option<Self> {
        mentions.sort_by_key(|mention| mention.span.start);
        mentions.dedup_by_key(|mention| mention.span.start);
        let home = plain(folder)?;
        let pattern = |mention: &Mention| plain(&paths::resolve(&mention.typed, folder));
        let patterns = mentions.iter().map(pattern).collect::<Option<Vec<_>>>()?;
        let stays = |mention: &Mention| {
            let (base, rest) = paths::split(&mention.typed, folder);
            let is_results = |file: &PathBuf| file.starts_with(folder.join(ARCHIVED_RESULTS));
            base == folder
                && paths::stays_within(rest.as_ref())
                && !mention.files.iter().any(is_results)
        };
        let all = mentions.iter().flat_map(|mention| &mention.files);
        let files = all
            .map(|file| Some((plain(file)?, file)))
            .collect::<Option<BTreeMap<_, _>>>()?;
        let moves = !mentions.iter().all(stays);
        let holds_all = |root: &&Path| {
            files
                .keys()
                .chain(&patterns)
                .all(|own| own.starts_with(root))
        };
        let (root, place) = match moves {
            true => (patterns[0].ancestors().skip(1).find(holds_all)?, MOVED),
            false => (home.as_path(), ""),
        };
        let name = |path: &Path| {
            let moved = Path::new(place).join(path.strip_prefix(root).ok()?);
            moved.into_os_string().into_string().ok()
        };

        let mut inputs = Self::default();
        let mut room = MAX_BYTES;
        for (path, file) in &files {
            room = room.checked_sub(file.metadata().ok().filter(|own| own.is_file())?.len())?;
            let mut packed = Vec::new();
            let mut reader =
                DeflateEncoder::new(std::fs::File::open(file).ok()?, Compression::fast());
            reader.read_to_end(&mut packed).ok()?;
            inputs.files.insert(name(path)?, packed.into());
        }
        if moves {
            let text = inputs.text.insert(text.into());
            for (mention, pattern) in mentions.iter().zip(&patterns).rev() {
                let quoted = toml::Value::from(name(pattern)?).to_string();
                text.replace_range(mention.span.clone(), &quoted);
            }
        }
        Some(inputs)
    }
}

/// The absolute path, with no `.` or `..` in it.
fn plain(path: &Path) -> Option<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(path));
    absolute.ok().map(path_clean::clean)
}

impl Plan {
    /// The plan without its sweep's files and its engines'. Its cells keep their keys, and their
    /// results can still be verified.
    #[doc(hidden)]
    pub fn without_files(mut self) -> Self {
        self.inputs = Inputs::default();
        self.programs.clear();
        self
    }

    /// Writes the sweep file, its networks and its engines' files into an empty folder, as they
    /// were when the plan was made. It fails unless they give the same cells there.
    #[doc(hidden)]
    pub fn unpack(&self, folder: &Path) -> Result<(), InputError> {
        let write = || -> io::Result<()> {
            for (name, packed) in &self.inputs.files {
                let mut bytes = Vec::new();
                DeflateDecoder::new(&packed[..])
                    .take(MAX_BYTES)
                    .read_to_end(&mut bytes)?;
                write_within(folder, name, &bytes, 0o644)?;
            }
            (self.programs.values()).try_for_each(|program| program.unpack(folder))?;
            let text = self.inputs.text.as_ref().unwrap_or(&self.text);
            write_within(folder, ARCHIVED_SWEEP, text.as_bytes(), 0o644)
        };
        write().map_err(|error| InputError(format!("cannot write the sweep's files: {error}")))?;
        let is_same = |other: &Self| {
            other.len() == self.len()
                && (0..self.len()).all(|cell| other.key(cell) == self.key(cell))
        };
        // A path that leads outside the folder may find a file here, and none elsewhere.
        let is_whole = |other: &Self| {
            other.inputs.text.is_none() && other.inputs.files.len() == self.inputs.files.len()
        };
        match Self::load(folder.join(ARCHIVED_SWEEP)) {
            Ok(other) if is_same(&other) && is_whole(&other) => Ok(()),
            Ok(other) if is_whole(&other) => Err(InputError(
                "its sweep has other cells once it is unpacked; see whether a glob takes in `results`, or a \
                 file changed while the run began"
                    .into(),
            )),
            _ => Err(InputError(format!(
                "the campaign does not hold the files that its sweep names. Earlier releases did not \
                 keep them, and none keeps a pipe or more than {} MB\n\
                 Repeat its `spansweep run` command, which solves nothing that is done, and then archive it.",
                MAX_BYTES >> 20
            ))),
        }
    }
}
