//! A campaign folder of each release must open, whole, in this one.

use std::fs;
use std::path::Path;

use crate::support::{Row, Sandbox, read_csv, repository};

/// Every stored value must be exported again. A table may have gained columns.
#[track_caller]
fn assert_keeps(stored: &[Row], exported: &[Row]) {
    assert_eq!(stored.len(), exported.len());
    for (stored, exported) in stored.iter().zip(exported) {
        for (column, value) in stored {
            assert_eq!(exported.get(column), Some(value), "{column} of {stored:?}");
        }
    }
}

fn copy(from: &Path, sandbox: &Sandbox, to: &str) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let to = format!("{to}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy(&entry.path(), sandbox, &to);
        } else {
            sandbox.write(&to, fs::read(entry.path()).unwrap());
        }
    }
}

/// A release's campaign.
struct Stored<'a> {
    fixture: &'a str,
    cells: usize,
    /// What `verify` says of it.
    verified: &'a str,
    tables: &'a [&'a str],
    /// The second of its sweep's two hop limits, as written.
    last_hop_limit: &'a str,
}

fn opens_exports_and_resumes(stored: &Stored) {
    let fixture = repository(&format!("tests/fixtures/{}", stored.fixture));
    let (sandbox, cells) = (Sandbox::new(), stored.cells);
    copy(&fixture, &sandbox, ".");
    let table = |folder: &Path, name: &str| read_csv(&folder.join(format!("results/{name}.csv")));

    assert_eq!(
        sandbox.run("status results --json").succeeds().json()["done"],
        cells
    );
    sandbox
        .run("verify results")
        .succeeds()
        .prints(stored.verified);
    sandbox.run("report results").succeeds();
    sandbox.run("export results --csv").succeeds();
    for name in stored.tables {
        assert_keeps(&table(&fixture, name), &table(&sandbox.path("."), name));
    }

    // The same sweep must give the same keys, so only the added cells are solved.
    let last = stored.last_hop_limit;
    let extended =
        (sandbox.read("sweep.toml")).replace(&format!("{last}]"), &format!("{last}, 3]"));
    sandbox.write("sweep.toml", extended);
    sandbox
        .run("plan sweep.toml --out results")
        .succeeds()
        .prints(&format!("{cells} done in results, {} to solve", cells / 2));
    sandbox
        .run("run sweep.toml --out results --workers 1")
        .succeeds();
    let (added, kept): (Vec<_>, Vec<_>) = sandbox
        .results("results")
        .into_iter()
        .partition(|row| row["hop_limit"] == "3");
    assert_eq!(added.len(), cells / 2);
    assert_keeps(&table(&fixture, "results"), &kept);
}

#[test]
fn a_campaign_of_the_first_release_opens_exports_and_resumes() {
    opens_exports_and_resumes(&Stored {
        fixture: "campaign-0.1.0",
        cells: 24,
        verified: "12 designs verified, 12 without a design",
        tables: &["results", "spans", "nodes"],
        last_hop_limit: "\"auto\"",
    });
}

#[test]
fn a_campaign_of_the_second_release_opens_exports_and_resumes() {
    opens_exports_and_resumes(&Stored {
        fixture: "campaign-6e901c8",
        cells: 12,
        verified: "12 designs verified",
        tables: &["results", "spans", "nodes", "trace"],
        last_hop_limit: "\"3/none\"",
    });
}
