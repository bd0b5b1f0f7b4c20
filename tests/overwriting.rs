//! A file that the user names is replaced whole or not at all.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::support::{BINARY, Finished, Sandbox};

/// Runs the binary where no file may grow past 512 bytes, as on a disk that is nearly full.
fn without_room(sandbox: &Sandbox, line: &str) -> Finished {
    let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {line}");
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script, BINARY])
        .current_dir(sandbox.path(""));
    shell.output().unwrap().into()
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_no_other() {
    let sandbox = Sandbox::new();
    (sandbox.run("generate --nodes 5 --degree 3 --out net.json")).succeeds();
    for (command, name) in [
        ("solve net.json --method pmscp --draw", "design.svg"),
        ("solve net.json --no-solve --write-model", "model.lp"),
        ("solve net.json --no-solve --write-model", "model.mps"),
        ("generate --nodes 7 --out", "other.json"),
        ("init --force", "sweep.toml"),
    ] {
        let line = format!("{command} {name}");
        let files = || fs::read_dir(sandbox.path("")).unwrap().count();
        let before = files();
        without_room(&sandbox, &line).exits(1).says("cannot write");
        assert_eq!(files(), before, "{line}");
        sandbox.write(name, "the old one");
        without_room(&sandbox, &line).exits(1).says(name);
        assert_eq!((&*sandbox.read(name), files()), ("the old one", before + 1));
        sandbox.run(&line).succeeds();
        assert!(sandbox.read(name).len() > 512, "{line}");
    }
}

#[test]
fn links_permissions_and_standard_output_stay_what_they_are() {
    let sandbox = Sandbox::new();
    let generate = |out: &str| sandbox.run(&format!("generate --nodes 6 {out}")).succeeds();
    let network = generate("").stdout;
    sandbox.write("net.json", &network);
    let saved = sandbox.run("inspect net.json --save /dev/stdout");
    saved.succeeds().prints(r#""edges""#);

    sandbox.write("kept/net.json", "the old one");
    let (file, link) = (sandbox.path("kept/net.json"), sandbox.path("link.json"));
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    symlink("kept/net.json", &link).unwrap();
    generate("--out link.json");
    assert!(link.is_symlink());
    assert_eq!(sandbox.read("kept/net.json"), network);
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
