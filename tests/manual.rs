//! The sweep files and commands that the README, the docs and the help show.

use std::fs;

use crate::support::{Sandbox, TRIANGLE, repository};

/// Stands in for SNDlib's file of that name, with the spans that the docs mention.
const POLSKA: &str = "?SNDlib native format; type: network; version: 1.0
NODES (
  Gdansk ( 18.6 54.4 )
  Warsaw ( 21.0 52.2 )
  Krakow ( 19.9 50.1 )
)
LINKS (
  L1 ( Gdansk Warsaw ) 0 0 0 10 ( 155 100 620 300 )
  L2 ( Warsaw Krakow ) 0 0 0 10 ( 155 100 620 300 )
  L3 ( Krakow Gdansk ) 0 0 0 10 ( 155 200 620 600 )
)
DEMANDS (
  D1 ( Gdansk Krakow ) 1 400 UNLIMITED
)
";

/// The pages whose commands need no cluster, and so are run and not only parsed.
const RUN_IN_FULL: [&str; 4] = [
    "README.md",
    "docs/commands.md",
    "docs/sweep-file.md",
    "docs/prices.md",
];

fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(repository("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let names = docs
        .map(|name| format!("docs/{}", name.display()))
        .filter(|name| name.ends_with(".md"));
    let read = |name: String| (name.clone(), fs::read_to_string(repository(&name)).unwrap());
    names.chain(["README.md".into()]).map(read).collect()
}

/// The fenced blocks of one language.
fn blocks<'p>(page: &'p str, language: &str) -> Vec<&'p str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// The arguments of each `spansweep` command, without its comment, pipe or redirection.
fn commands(script: &str) -> Vec<String> {
    let script = script.replace("\\\n", " ");
    let lines = script
        .lines()
        .filter_map(|line| line.trim().strip_prefix("spansweep "));
    let before_shell = |line: &str| {
        let ends = [" #", " |", " >", " &"]
            .into_iter()
            .filter_map(|mark| line.find(mark));
        line[..ends.min().unwrap_or(line.len())].trim().to_owned()
    };
    lines.map(before_shell).collect()
}

/// A folder with the files that the page speaks of.
fn sandbox_for(page: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("networks/triangle.json", TRIANGLE);
    sandbox.write("polska.txt", POLSKA);
    sandbox.write("cycles.py", "");
    if let Some(links) = blocks(page, "csv").first() {
        let name = if page.contains("quotes.csv") {
            "quotes.csv"
        } else {
            "links.csv"
        };
        sandbox.write(name, links);
    }
    if let Some(prices) = blocks(page, "toml")
        .iter()
        .find(|block| block.contains("[prices."))
    {
        sandbox.write("prices.toml", prices);
    }
    sandbox
}

#[test]
fn every_sweep_file_in_the_manual_loads() {
    let mut loaded = 0;
    for (_, page) in pages() {
        let sandbox = sandbox_for(&page);
        for block in blocks(&page, "toml") {
            let networks = if block.contains("networks") {
                ""
            } else {
                "networks = 'polska.txt'\n"
            };
            sandbox.write("sweep.toml", format!("{networks}{block}"));
            sandbox.run("plan sweep.toml").succeeds();
            loaded += 1;
        }
    }
    assert!(loaded >= 5);
}

#[test]
fn the_manuals_commands_run() {
    for (name, page) in pages() {
        let sandbox = sandbox_for(&page);
        let lines: Vec<_> = blocks(&page, "sh").into_iter().flat_map(commands).collect();
        let in_full = RUN_IN_FULL.contains(&name.as_str());
        assert!(!in_full || !lines.is_empty(), "{name}");
        for line in lines {
            // Arguments are checked in order, so a wrong one is refused before `--help` is seen.
            sandbox
                .run(&if in_full {
                    line
                } else {
                    format!("{line} --help")
                })
                .succeeds();
        }
    }
}

#[test]
fn every_command_has_an_example_that_parses() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").succeeds().stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed
        .take_while(|line| !line.is_empty())
        .filter(|line| !line.starts_with("   "));
    let names: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(names.contains(&"solve"));
    for name in names.into_iter().filter(|&name| name != "help") {
        let help = sandbox.run(&format!("{name} --help")).succeeds().stdout;
        let (_, examples) = help
            .split_once("\nExample")
            .unwrap_or_else(|| panic!("{name} has no example"));
        assert!(examples.contains(&format!("spansweep {name}")), "{name}");
        for line in commands(examples) {
            sandbox.run(&format!("{line} --help")).succeeds();
        }
    }
}

/// A page without its fenced blocks.
fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// The anchors that GitHub gives a page's headings.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let mut words = heading.trim_start_matches('#').trim().to_lowercase();
        words.retain(|letter| letter.is_alphanumeric() || "_- ".contains(letter));
        words.replace(' ', "-")
    };
    let prose = prose(page);
    let headings = prose.lines().filter(|line| line.starts_with('#'));
    headings.map(anchor).collect()
}

#[test]
fn links_between_pages_lead_somewhere() {
    for (name, page) in pages() {
        let prose = prose(&page);
        let targets = (prose.split("](").skip(1)).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let path = match file {
                "" => repository(&name),
                _ => repository(&name).with_file_name(file),
            };
            let has_anchor =
                || anchors(&fs::read_to_string(&path).unwrap()).contains(&anchor.into());
            assert!(
                path.exists() && (anchor.is_empty() || has_anchor()),
                "{name} links to {target}"
            );
        }
    }
}

#[test]
fn the_version_names_the_solver() {
    let version = Sandbox::new().run("--version").succeeds();
    version
        .prints(env!("CARGO_PKG_VERSION"))
        .prints("(HiGHS 1.");
}
