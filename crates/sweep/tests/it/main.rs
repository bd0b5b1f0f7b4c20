//! Tests of the crate through its public interface.

mod axes;
mod designs;
mod file;
mod keys;
mod limits;
mod price_tables;
mod records;
mod risks;
mod scales;
mod sharing;
mod typed;

use std::fs;

use spansweep_sweep::{InputError, Plan};

/// A square with one diagonal, in the native format.
const KITE: &str = r#"{
  "graph": { "demands": { "A": { "C": 9, "B": 4 }, "B": { "D": 7 } } },
  "nodes": [{ "id": "A" }, { "id": "B" }, { "id": "C" }, { "id": "D" }],
  "edges": [
    { "source": "A", "target": "B", "dist": 10 }, { "source": "B", "target": "C", "dist": 11 },
    { "source": "C", "target": "D", "dist": 12 }, { "source": "D", "target": "A", "dist": 13 },
    { "source": "A", "target": "C", "dist": 14.5 }
  ]
}"#;

/// A folder that holds `kite.json`.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("kite.json", KITE);
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn load(&self, sweep: impl AsRef<[u8]>) -> Result<Plan, InputError> {
        self.write("sweep.toml", sweep);
        Plan::load(self.0.path().join("sweep.toml"))
    }

    #[track_caller]
    fn plan(&self, sweep: &str) -> Plan {
        self.load(sweep).unwrap_or_else(|error| panic!("{error}"))
    }
}

fn labels(plan: &Plan) -> Vec<String> {
    (0..plan.len())
        .map(|cell| plan.cell(cell).to_string())
        .collect()
}

fn keys(plan: &Plan) -> Vec<String> {
    (0..plan.len())
        .map(|cell| plan.key(cell).to_string())
        .collect()
}

/// What a worker must declare to take every cell.
fn needs(plan: &Plan) -> Vec<&'static str> {
    let mut names = Vec::from_iter(plan.all_needs().into_iter().flat_map(|needs| needs.names()));
    names.dedup();
    names
}
