//! What the end-to-end tests share: a scratch folder to run the binary in, and the project's files.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// The binary under test.
pub const BINARY: &str = env!("CARGO_BIN_EXE_spansweep");

/// A path inside the repository.
pub fn repository(path: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2);
    root.expect("the crate is two folders down").join(path)
}

/// A file of the collection of other people's networks that `SPANSWEEP_PUBLIC_NETWORKS` names.
/// Without the collection it says that the check is skipped, past the test runner's capture.
pub fn public_network(path: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("SPANSWEEP_PUBLIC_NETWORKS");
    if folder.is_none() {
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED: checks on {path}, since SPANSWEEP_PUBLIC_NETWORKS is not set"
        );
    }
    folder.map(|folder| Path::new(&folder).join(path))
}

/// A line of a CSV file, by column. A null is empty.
pub type Row = HashMap<String, String>;

/// Reads a CSV file that has a header.
#[track_caller]
pub fn read_csv(path: &Path) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).expect("a CSV file");
    let rows = reader.deserialize().collect::<Result<_, _>>();
    rows.expect("rows that fit the header")
}

/// An empty folder to run the binary in, removed when dropped.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a scratch folder"))
    }

    /// A path inside the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder above")).expect("a writable folder");
        fs::write(path, content).expect("a writable file");
    }

    /// Reads a text file.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Exports a campaign, and reads its table of results.
    #[track_caller]
    pub fn results(&self, campaign: &str) -> Vec<Row> {
        self.run(&format!("export {campaign} --csv")).succeeds();
        read_csv(&self.path(campaign).join("results.csv"))
    }

    /// The binary with these arguments, set to start in the folder.
    pub fn command(&self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(args)
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    /// Runs the binary to its end. The arguments are split as a shell would split them.
    #[track_caller]
    pub fn run(&self, line: &str) -> Finished {
        let args = shlex::split(line).expect("balanced quotes");
        let output = self.command(args).output();
        output.expect("the binary starts").into()
    }
}

/// A process that has ended.
#[derive(Debug)]
pub struct Finished {
    /// The exit status, or `None` after a signal.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Finished {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        let (stdout, stderr) = (&self.stdout, &self.stderr);
        assert_eq!(
            self.code,
            Some(code),
            "stdout:\n{stdout}\nstderr:\n{stderr}"
        );
        self
    }

    /// Asserts exit status 0.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Asserts that standard output holds the text.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text),
            "no {text:?} in:\n{}",
            self.stdout
        );
        self
    }

    /// Asserts that standard error holds the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text),
            "no {text:?} in:\n{}",
            self.stderr
        );
        self
    }

    /// Standard output as JSON.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// Three nodes in the native format, with 10 units from A to B.
pub const TRIANGLE: &str = r#"{
  "graph": { "demands": { "A": { "B": 10 } } },
  "nodes": [{ "id": "A" }, { "id": "B" }, { "id": "C" }],
  "edges": [
    { "source": "A", "target": "B", "dist": 100 },
    { "source": "B", "target": "C", "dist": 200 },
    { "source": "C", "target": "A", "dist": 250.5 }
  ]
}"#;
