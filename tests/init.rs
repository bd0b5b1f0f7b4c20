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

#[test]
fn takes_its_own_name_after_the_networks_and_a_series_of_demands() {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", "From,To\nA,B\nB,C\nC,A");
    sandbox.write("sites.csv", "Name,X,Y\nA,0,0\nB,0,300\nC,400,0");
    sandbox.write("tm/2027.csv", "From,To,Demand\nA,B,2\nB,A,3");
    sandbox.write("tm/2028.csv", "From,To,Demand\nA,C,7");
    sandbox
        .run("init --nodes sites.csv --demands 'tm/*.csv' --directions sum --network links.csv my.toml")
        .succeeds();
    assert!(sandbox.read("my.toml").contains(r#"directions = "sum""#));
    assert!(!sandbox.path("sweep.toml").exists());
    sandbox
        .run("plan my.toml")
        .succeeds()
        .prints("2 networks x");
    sandbox
        .run("init --network links.csv my.toml")
        .exits(2)
        .says("--force");
    sandbox
        .run("init --network my.toml")
        .exits(2)
        .says("put it first");
}
