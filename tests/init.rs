//! `spansweep init`

use crate::support::Sandbox;

#[test]
fn keeps_a_sweep_file_that_exists() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", "mine");
    sandbox.run("init").exits(2).says("--force");
    assert_eq!(sandbox.read("sweep.toml"), "mine");
    sandbox.run("init --force").succeeds().prints("sweep.toml");
    assert!(sandbox.read("sweep.toml").contains("networks = ["));
}
