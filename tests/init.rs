//! `spansweep init`

use crate::support::{Sandbox, TRIANGLE};

#[test]
fn keeps_a_sweep_file_that_exists() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", "mine");
    sandbox.run("init").exits(2).says("--force");
    assert_eq!(sandbox.read("sweep.toml"), "mine");
    sandbox.run("init --force").succeeds().prints("sweep.toml");
    assert!(sandbox.read("sweep.toml").contains("networks = ["));
}

#[test]
fn never_replaces_a_network() {
    let sandbox = Sandbox::new();
    sandbox.write("links.json", TRIANGLE);
    sandbox
        .run("init links.json --force")
        .exits(2)
        .says("--network");
    assert_eq!(sandbox.read("links.json"), TRIANGLE);
}

#[test]
fn lists_the_users_networks_wherever_the_sweep_goes() {
    let sandbox = Sandbox::new();
    sandbox.write(r#"my "[a]" net.json"#, TRIANGLE);
    sandbox.write("study/keep", "");
    for sweep in ["sweep.toml", "study/sweep.toml"] {
        sandbox
            .run(&format!(r#"init {sweep} --network 'my "[a]" net.json'"#))
            .succeeds();
        sandbox
            .run(&format!("plan {sweep}"))
            .succeeds()
            .prints("1 network x");
    }
    sandbox
        .run("init new.toml --network lost.csv")
        .exits(2)
        .says("no file lost.csv");
    assert!(!sandbox.path("new.toml").exists());
}
