//! No command replaces a file that its campaign did not write.

use std::fs;

use super::*;

const SPANS: &str = "source,target,length\nA,B,1\nB,C,2\nC,A,2\n";

const TABLES: [&str; 3] = ["results.parquet", "spans.parquet", "nodes.parquet"];

fn tables(sandbox: &Sandbox, folder: &str) -> [Vec<u8>; 3] {
    TABLES.map(|name| fs::read(sandbox.path(folder).join(name)).unwrap())
}

fn copy_tables(sandbox: &Sandbox, from: &str, to: &str) {
    for (name, bytes) in TABLES.iter().zip(tables(sandbox, from)) {
        sandbox.write(&format!("{to}/{name}"), bytes);
    }
}

#[test]
fn an_export_keeps_a_network_that_has_the_name_of_a_table() {
    for name in ["spans.csv", "nodes.csv", "results.csv", "routes.csv"] {
        let sandbox = sweep(&format!("networks = ['{name}']"));
        sandbox.write(name, SPANS);
        let run = sandbox.run("run sweep.toml --out .").succeeds();
        assert!(!run.stderr.contains("earlier export"), "{run:?}");
        let before = tables(&sandbox, ".");
        (sandbox.run("export . --csv --routes").exits(2).says(name)).says("rename");
        assert_eq!(sandbox.read(name), SPANS);
        assert!(tables(&sandbox, ".") == before);

        fs::rename(sandbox.path(name), sandbox.path("links.csv")).unwrap();
        sandbox.run("export . --csv --routes").succeeds();
    }
}

#[test]
fn a_run_keeps_tables_that_have_no_store() {
    let sandbox = quick(1);
    sandbox.run(RUN).succeeds();
    let before = tables(&sandbox, "out");
    copy_tables(&sandbox, "out", "copy");
    (sandbox.run("run sweep.toml --out copy").exits(2)).says("results.parquet");
    assert_eq!(fs::read_dir(sandbox.path("copy")).unwrap().count(), 3);

    sandbox.write("out/campaign.sqlite", "");
    sandbox.run(RUN).exits(2).says("another folder");
    fs::remove_file(sandbox.path("out/campaign.sqlite")).unwrap();
    sandbox.run(RUN).exits(2).says("another folder");
    assert!(tables(&sandbox, "out") == before && tables(&sandbox, "copy") == before);
}

#[test]
fn another_campaigns_tables_stay_and_its_own_are_known_without_the_list() {
    let sandbox = quick(2);
    sandbox.run("run sweep.toml --out large").succeeds();
    sandbox.write("sweep.toml", quick_text(1));
    sandbox.run(RUN).succeeds();
    sandbox.run("export out --csv --routes").succeeds();
    fs::remove_file(sandbox.path("out/.exported")).unwrap();
    sandbox.run("export out --csv --routes").succeeds();

    sandbox.write("out/results.parquet", "PAR1, cut short");
    sandbox.run("export out").succeeds();

    copy_tables(&sandbox, "large", "out");
    for command in [RUN, "export out"] {
        sandbox.run(command).exits(2).says("results.parquet");
    }
    assert!(tables(&sandbox, "out") == tables(&sandbox, "large"));
}

#[test]
fn a_table_that_the_user_has_edited_stays() {
    let sandbox = quick(1);
    sandbox.run(RUN).succeeds();
    // More exports than the list of their files has room for.
    sandbox.run("export out --csv").succeeds();
    let list = sandbox.read("out/.exported");
    sandbox.write("out/.exported", list.repeat(100));
    sandbox.run("export out").succeeds();
    assert!(sandbox.read("out/.exported").lines().count() < 100);
    sandbox.run("export out --csv").succeeds();

    let edited = sandbox
        .read("out/results.csv")
        .replace("optimal", "checked");
    sandbox.write("out/results.csv", &edited);
    sandbox.run("export out --csv").exits(2).says("results.csv");
    assert_eq!(sandbox.read("out/results.csv"), edited);
}

#[test]
fn a_run_keeps_files_that_have_the_names_of_its_own() {
    for name in [
        "lock",
        "progress.json",
        "progress.new",
        "join.toml",
        "credentials.toml",
    ] {
        let (sandbox, path) = (quick(1), format!("out/{name}"));
        sandbox.write(&path, SPANS);
        sandbox.run(RUN).exits(2).says(name);
        assert_eq!(sandbox.read(&path), SPANS);
    }
}

#[test]
fn a_report_keeps_files_that_no_report_wrote() {
    let sandbox = quick(2);
    sandbox.run(RUN).succeeds();
    sandbox.run("report out").succeeds();
    sandbox.run("report out").succeeds();
    let written = sandbox.read("out/report/.written");
    let figure = format!("report/{}", written.lines().next().unwrap());
    for (folder, name) in [("a", "report.html"), ("b", &figure)] {
        copy_tables(&sandbox, "out", folder);
        sandbox.write(&format!("{folder}/{name}"), "mine");
        sandbox.run(&format!("report {folder}")).exits(2).says(name);
        assert_eq!(sandbox.read(&format!("{folder}/{name}")), "mine");
    }
}

#[test]
fn generating_into_a_folder_keeps_a_network_that_was_edited() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run("generate --out nets").succeeds().stdout;
    sandbox.run("generate --out nets").succeeds();
    let file = printed.trim();
    sandbox.write(file, "mine");
    sandbox.run("generate --out nets").exits(2).says(file);
    assert_eq!(sandbox.read(file), "mine");
    sandbox.run(&format!("generate --out {file}")).succeeds();
}
