//! Who gets into a campaign, and who is told why not.

use std::os::unix::fs::PermissionsExt;

use super::*;

#[test]
fn by_default_a_campaign_is_on_loopback_and_still_wants_its_token() {
    let sandbox = quick(1);
    let _coordinator = sandbox.coordinator("");
    let file = sandbox.read("out/join.toml");
    assert!(file.contains("addresses = [\"http://127.0.0.1:"));
    sandbox.write(
        "wrong.toml",
        file.replace(part(&file, "token = \"", "\""), "guess"),
    );
    sandbox
        .run("worker --join wrong.toml")
        .exits(1)
        .says("wrong token");
}

#[test]
fn listening_sets_up_tls_and_refuses_all_else_with_a_reason() {
    let sandbox = quick(1);
    let coordinator = sandbox.coordinator("--listen 127.0.0.1:0");
    for secret in ["out/join.toml", "out/credentials.toml"] {
        assert_eq!(
            sandbox
                .path(secret)
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o777,
            0o600
        );
    }
    let file = sandbox.read("out/join.toml");
    assert!(!file.contains("PRIVATE KEY"));
    let token = part(&file, "token = \"", "\"");
    sandbox
        .run("credentials --address 127.0.0.1:1 --out other")
        .succeeds();
    let other = sandbox.read("other/join.toml");
    let certificate = |file| part(file, "BEGIN CERTIFICATE", "END CERTIFICATE");
    let cases = [
        (file.replace(token, "guess"), 1, "wrong token"),
        (
            file.replace("https://", "http://"),
            1,
            "plain text is not accepted",
        ),
        (
            file.replace(certificate(&file), certificate(&other)),
            1,
            "certificate is not the one",
        ),
        (file.replace("format = 1", "format = 2"), 2, "same version"),
        (file.replace(&format!("{token}\""), token), 2, "line 4"),
    ];
    for (text, code, reason) in cases {
        sandbox.write("changed.toml", text);
        let refused = sandbox
            .run("worker --join changed.toml")
            .exits(code)
            .says(reason);
        assert!(!refused.stderr.contains(token));
    }
    assert_eq!(sandbox.done(), 0);

    // The worker's machine has nothing but the join file, as Windows might have saved it.
    let far = Sandbox::new();
    far.write(
        "join.toml",
        format!("\u{feff}{}", file.replace('\n', "\r\n")),
    );
    far.run("worker --join join.toml").succeeds();
    let finished = coordinator
        .finish()
        .succeeds()
        .says("refused a worker at 127.0.0.1: wrong token");
    assert!(!finished.stderr.contains(token));
}

#[test]
fn the_local_worker_speaks_tls_too() {
    quick(1)
        .run(&format!("{RUN} --listen 127.0.0.1:0"))
        .succeeds();
}
