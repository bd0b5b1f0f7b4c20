//! Campaigns that ran apart, brought together.

use std::time::Duration;

use super::steering::snapshot;
use super::*;

#[test]
fn overlapping_campaigns_merge_in_either_order_with_nothing_left_to_solve() {
    let sandbox = quick(3);
    for (folder, methods) in [("a", "pmscp,mscp"), ("b", "mscp,mjcp")] {
        let line = format!("run sweep.toml --out {folder} --only method={methods}");
        sandbox.run(&line).succeeds();
    }
    sandbox.run(RUN).succeeds();
    let whole = proved_costs(&sandbox.results("out"));
    let sources = || [snapshot(&sandbox, "a"), snapshot(&sandbox, "b")];
    let before = sources();
    sandbox
        .run("merge a b --into ab")
        .succeeds()
        .prints("Wrote 27 cells");
    sandbox.run("merge b a --into ba").succeeds();
    assert_eq!(sources(), before);
    sandbox.run("merge b --into a").succeeds();
    for folder in ["ab", "ba", "a"] {
        assert_eq!(proved_costs(&sandbox.results(folder)), whole);
        let line = format!("run sweep.toml --out {folder}");
        sandbox
            .run(&line)
            .succeeds()
            .says("27 of 27 cells are already done");
    }

    let size = || snapshot(&sandbox, "ab")["campaign.sqlite"];
    let before = size();
    sandbox.run("merge a b ba --into ab").succeeds();
    assert_eq!(size(), before);
    sandbox
        .run("merge a ./ab --into ab")
        .exits(2)
        .says("name only the others");
    sandbox
        .run("merge a nowhere --into new")
        .exits(2)
        .says("holds no campaign");
    assert!(!sandbox.path("new").exists());
}

#[test]
fn results_of_other_sweeps_are_kept_and_can_be_merged_on() {
    let sandbox = Sandbox::new();
    for (folder, methods) in [("a", "'pmscp'"), ("b", "'mscp'"), ("b", "'mjcp'")] {
        sandbox.write(
            "sweep.toml",
            format!("{}methods = [{methods}]", quick_text(1)),
        );
        sandbox
            .run(&format!("run sweep.toml --out {folder}"))
            .succeeds();
    }
    sandbox
        .run("merge b --into a")
        .succeeds()
        .says("sweep: 6 results");
    assert!(
        sandbox
            .results("a")
            .iter()
            .all(|row| row["method"] == "pmscp")
    );
    sandbox.run("merge a --into out").succeeds();
    sandbox.write("sweep.toml", quick_text(1));
    sandbox
        .run(RUN)
        .succeeds()
        .says("9 of 9 cells are already done");
}

#[test]
fn a_running_campaign_can_be_a_source_but_not_the_target() {
    let sandbox = quick(1);
    sandbox.run("run sweep.toml --out a").succeeds();
    let _coordinator = sandbox.coordinator("");
    sandbox.run("merge a --into out").exits(2).says("is in use");
    sandbox.run("merge out --into a").succeeds();
}

#[test]
fn kills_during_a_merge_lose_nothing() {
    let sandbox = quick(300);
    sandbox.run("run sweep.toml --out source").succeeds();
    sandbox.run(&format!("{RUN} --only seed=1,2")).succeeds();
    let store = sandbox.path("out/campaign.sqlite");
    let (mut done, size) = (sandbox.done(), || store.metadata().unwrap().len());
    for kill in 0..8 {
        let before = size();
        let merge = sandbox.start("merge source --into out");
        // Each kill comes a little later after the start of a commit.
        while merge.is_alive() && size() == before {
            std::thread::sleep(Duration::from_micros(200));
        }
        std::thread::sleep(Duration::from_micros(300 * kill));
        drop(merge);
        let now = sandbox.done();
        assert!(now >= done, "a stored result is gone");
        done = now;
    }
    sandbox.run("merge source --into out").succeeds();
    sandbox
        .run("verify out")
        .succeeds()
        .prints("2700 designs verified");
    let costs = |folder| proved_costs(&sandbox.results(folder));
    assert_eq!(costs("out"), costs("source"));
}
