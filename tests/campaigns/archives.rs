//! `archive`

use std::fs::File;

use super::*;
use crate::support::TRIANGLE;

/// Archives the campaign `out`, and gives another folder that holds only the archive's content.
pub fn unpacked(sandbox: &Sandbox) -> (Sandbox, Vec<String>) {
    sandbox.run("archive out --out study.zip").succeeds();
    let mut archive = zip::ZipArchive::new(File::open(sandbox.path("study.zip")).unwrap()).unwrap();
    let other = Sandbox::new();
    archive.extract(other.path("")).unwrap();
    let names = Vec::from_iter(
        (0..archive.len()).map(|file| archive.by_index(file).unwrap().name().unwrap().into_owned()),
    );
    (other, names)
}

#[test]
fn an_archive_stands_alone_holds_no_secret_and_can_be_extended() {
    let sandbox = Sandbox::new();
    sandbox.write("data/one.json", TRIANGLE);
    sandbox.write("data/two.json", TRIANGLE.replace("10 }", "30 }"));
    sandbox.write("study/traffic/2030.csv", "source,target,demand\nA,C,40\n");
    sandbox.write("study/quotes.csv", "From,To,Fixed\nA,B,5\nB,C,6\nC,A,7\n");
    sandbox.write("study/own.sh", "true");
    let absolute = sandbox.path("data/one.json");
    let text = format!(
        "# A remark.\nnetworks = ['../data/*.json', {{ path = {absolute:?}, demands = 'traffic/*.csv', demand_unit = [1, 4] }},
           {{ generate = {{ nodes = 18, degree = 4 }} }}]
         methods = 'mjcp'
         prices.own = {{ modules = '4x2x', table = 'quotes.csv' }}
         engines.own = {{ command = ['sh', 'own.sh'], files = 'own.sh' }}
         solver = {{ time_limit = 0.5, engine = ['auto', 'own'] }}"
    );
    sandbox.write("study/sweep.toml", &text);
    sandbox.run("run study/sweep.toml --out out").succeeds();
    for folder in ["data", "study"] {
        std::fs::remove_dir_all(sandbox.path(folder)).unwrap();
    }
    let (other, names) = unpacked(&sandbox);
    assert_eq!(
        Vec::from_iter(names.iter().filter(|name| !name.ends_with(".parquet"))),
        [
            "inputs/data/one.json",
            "inputs/data/two.json",
            "inputs/study/quotes.csv",
            "inputs/study/traffic/2030.csv",
            "own.sh",
            "results/.exported",
            "results/campaign.sqlite",
            "sweep.toml",
        ]
    );
    let token = sandbox.read("out/join.toml");
    let token = part(&token, "token = \"", "\"").as_bytes();
    for name in &names {
        let bytes = std::fs::read(other.path(name)).unwrap();
        assert!(
            !bytes.windows(token.len()).any(|own| own == token),
            "{name}"
        );
    }
    let before = sandbox.results("out");
    drop(sandbox);

    other
        .run("verify results")
        .succeeds()
        .prints("10 cells: 5 designs verified");
    other.run("report results").succeeds();
    other
        .run("plan sweep.toml --out results")
        .succeeds()
        .prints("10 done in results, 0 to solve");
    assert_eq!(other.results("results"), before);
    assert!(
        other
            .read("sweep.toml")
            .starts_with("# A remark.\nnetworks = [\"inputs/data/*.json\"")
    );
    other.write(
        "sweep.toml",
        other.read("sweep.toml").replace("= 0.5", "= 0.8"),
    );
    other
        .run("run sweep.toml --out results")
        .succeeds()
        .says("the higher time limit reopens");
    assert_eq!(other.results("results")[8]["time_limit"], "0.8");
}

#[test]
fn paths_inside_the_sweeps_folder_stay_as_they_are() {
    let text = "networks = ['./nets/*.json', 'nets/a.json']\nmethods = 'pmscp'\n";
    let sandbox = sweep(text);
    sandbox.write("nets/a.json", TRIANGLE);
    sandbox.write("nets/private.txt", "not for the referee");
    sandbox.run(RUN).succeeds();
    let (other, names) = unpacked(&sandbox);
    assert_eq!(
        (other.read("sweep.toml"), &names[0], &names[1]),
        (
            text.into(),
            &"nets/a.json".into(),
            &"results/.exported".into()
        )
    );
    sandbox
        .run("archive out --out out/campaign.sqlite")
        .exits(2);
}
