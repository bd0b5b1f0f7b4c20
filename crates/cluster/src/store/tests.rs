use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const ROWS: u32 = 600;

fn entry(n: u32) -> Entry {
    Entry {
        key: *blake3::hash(&n.to_le_bytes()).as_bytes(),
        kind: Kind::Feasible,
        stopped_at: Some(0.1),
        worker: "w".into(),
        attempts: 1,
        body: vec![n as u8; 300],
    }
}

fn filled(path: &Path) -> Store {
    let store = Store::create(path).unwrap();
    store.set_plan(b"plan").unwrap();
    store
        .transaction(|| (0..ROWS).try_for_each(|n| store.append(&entry(n)).map(drop)))
        .unwrap();
    store
}

/// How many rows can be read. Each must be what was written.
fn read_all(path: &Path) -> Result<u32> {
    let mut store = Reader::open(path)?.expect("a store");
    let index = store.index()?;
    let mut count = 0;
    for wanted in (0..ROWS).map(entry) {
        if let Some((row, _)) = index.slot(&wanted.key).result {
            assert_eq!(store.entries(&[row])?, [wanted]);
            count += 1;
        }
    }
    Ok(count)
}

#[test]
fn the_latest_row_counts_and_only_a_higher_limit_reopens_it() {
    let folder = tempfile::tempdir().unwrap();
    let store = filled(&folder.path().join("s"));
    let key = entry(7).key;
    let status = |limit| store.index().unwrap().slot(&key).status(limit);
    assert_eq!(
        (status(0.05), status(0.1), status(0.2)),
        (Some(Kind::Feasible), Some(Kind::Feasible), None)
    );

    store
        .append(&Entry {
            kind: Kind::Attempt,
            ..entry(7)
        })
        .unwrap();
    let draft = store
        .append(&Entry {
            kind: Kind::Draft,
            ..entry(7)
        })
        .unwrap();
    let slot = store.index().unwrap().slot(&key);
    assert_eq!(
        (slot.failures, slot.draft, slot.status(0.1)),
        (1, Some(draft), Some(Kind::Feasible))
    );

    store
        .append(&Entry {
            kind: Kind::Optimal,
            stopped_at: None,
            ..entry(7)
        })
        .unwrap();
    let slot = store.index().unwrap().slot(&key);
    assert_eq!(
        (slot.failures, slot.draft, slot.status(1e9)),
        (0, None, Some(Kind::Optimal))
    );
}

#[test]
fn a_full_disk_is_named_and_loses_nothing_that_was_stored() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s");
    let store = filled(&path);
    store.execute("PRAGMA max_page_count = 1").unwrap();
    let more = || (ROWS..2 * ROWS).try_for_each(|n| store.append(&entry(n)).map(drop));
    let error = store.transaction(more).unwrap_err();
    assert!(error.to_string().contains("is full"), "{error}");
    assert_eq!(store.index().unwrap().results(), ROWS as usize);
    assert_eq!(read_all(&path).unwrap(), ROWS);
}

/// Begins a commit that is too large for SQLite's cache, and so has written part of the file.
fn begin_large_commit(store: &Store) {
    store.execute("PRAGMA cache_size = 1; BEGIN").unwrap();
    for n in ROWS..3 * ROWS {
        store.append(&entry(n)).unwrap();
    }
}

#[test]
fn a_reader_sees_past_a_commit_that_was_cut_short_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let store = filled(&path("s"));
    begin_large_commit(&store);
    for (from, to) in [("s", "crashed"), ("s-journal", "crashed-journal")] {
        fs::copy(path(from), path(to)).unwrap();
    }
    let files = || ["crashed", "crashed-journal"].map(|name| fs::read(path(name)).unwrap());
    let before = files();
    assert!(copy::journal_head(&path("crashed")).is_some());

    let mut reader = Reader::open(&path("crashed")).unwrap().unwrap();
    assert_eq!(reader.index().unwrap().results(), ROWS as usize);
    assert_eq!(read_all(&path("crashed")).unwrap(), ROWS);
    assert!(files() == before);
}

#[test]
fn a_writer_that_wakes_in_its_commit_cannot_reach_a_detached_store() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s");
    let sleeper = filled(&path);
    begin_large_commit(&sleeper);
    detach(&path, &folder.path().join("drafts"), &|| Ok(())).unwrap();
    let heir = Store::create(&path).unwrap();
    heir.append(&entry(9999)).unwrap();
    let before = fs::read(&path).unwrap();

    let _ = sleeper.execute("COMMIT");
    assert!(sleeper.append(&entry(7777)).is_err());
    assert!(fs::read(&path).unwrap() == before);
    assert_eq!(heir.index().unwrap().results(), ROWS as usize + 1);
    assert_eq!(read_all(&path).unwrap(), ROWS);
}

#[test]
fn an_heir_that_wakes_cannot_put_its_old_copy_over_the_next_heirs_results() {
    let folder = tempfile::tempdir().unwrap();
    let (path, drafts) = (folder.path().join("s"), folder.path().join("drafts"));
    drop(filled(&path));
    let overtaken_after_its_check = || {
        detach(&path, &drafts, &|| Ok(()))?;
        Store::create(&path)?.append(&entry(ROWS)).map(drop)
    };
    assert!(detach(&path, &drafts, &overtaken_after_its_check).is_err());
    assert_eq!(
        Store::create(&path).unwrap().index().unwrap().results(),
        ROWS as usize + 1
    );
}

#[test]
fn a_later_format_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s");
    filled(&path).execute("PRAGMA user_version = 2").unwrap();
    let before = fs::read(&path).unwrap();
    for error in [
        Store::create(&path).err(),
        Reader::open(&path).err(),
        salvage(&path, &|| Ok(())).err(),
    ] {
        assert!(error.unwrap().to_string().contains("later release"));
    }
    assert_eq!(fs::read(&path).unwrap(), before);
}

#[test]
fn damage_never_gives_a_wrong_row_and_repair_keeps_the_rest() {
    let folder = tempfile::tempdir().unwrap();
    let whole = folder.path().join("whole");
    drop(filled(&whole));
    let whole = fs::read(whole).unwrap();
    let pages = whole.len() / 4096;
    // Page 2 is the root of the log's tree.
    let spoiled = (0..5).chain((5..pages).step_by(7));
    let mut cases: Vec<(String, Vec<u8>, u32)> = Vec::new();
    for page in spoiled {
        let mut bytes = whole.clone();
        bytes[page * 4096..][..4096].fill(0xa5);
        cases.push((format!("page {page}"), bytes, ROWS - 12));
    }
    cases.push((
        "half the file".into(),
        whole[..whole.len() / 2 + 100].to_vec(),
        ROWS * 2 / 5,
    ));
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..12 {
        let (mut bytes, at) = (whole.clone(), rng.random_range(0..whole.len()));
        bytes[at] ^= 1 << rng.random_range(0..8);
        cases.push((format!("byte {at}"), bytes, ROWS - 12));
    }

    for (case, bytes, at_least) in cases {
        let path = folder.path().join(&case);
        fs::write(&path, &bytes).unwrap();
        if let Err(error) = read_all(&path) {
            assert!(error.to_string().contains("--repair"), "{case}: {error}");
        }
        let salvaged = salvage(&path, &|| Ok(())).unwrap_or_else(|error| panic!("{case}: {error}"));
        assert_eq!(fs::read(salvaged.original).unwrap(), bytes, "{case}");
        assert_eq!(read_all(&path).unwrap() as usize, salvaged.rows, "{case}");
        assert!(
            salvaged.rows >= at_least as usize,
            "{case}: {} rows",
            salvaged.rows
        );
    }
}
