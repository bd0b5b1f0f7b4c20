//! `spansweep init`

use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use spansweep_network::ReadOptions;

use crate::failure::{Failure, Result};
use crate::output;
use crate::read_args::ReadArgs;

/// Write a commented sweep file that runs as it is
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  spansweep init\n  spansweep init --network links.xlsx study.toml\n  spansweep init --network links.csv --nodes sites.csv --demands 'traffic/*.csv'\n  spansweep init --network links.csv --columns source=A,target=Z --demands traffic.csv"
)]
pub struct Args {
    /// The file to write [default: sweep.toml]
    file: Option<PathBuf>,
    /// Your network files, in place of the generated examples
    #[arg(long, value_name = "FILE", num_args = 1..)]
    network: Vec<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    read: ReadArgs,
}

const TEMPLATE: &str = include_str!("init.toml");

pub fn run(mut args: Args) -> Result {
    // `--network` takes every word after it, the sweep's name too.
    let has_others = args.network.len() > 1;
    let file = (args.file).or_else(|| args.network.pop_if(|last| has_others && is_toml(last)));
    let file = match file {
        Some(folder) if folder.is_dir() => folder.join("sweep.toml"),
        file => file.unwrap_or("sweep.toml".into()),
    };
    let name = file.display().to_string();
    if file.is_file() && !is_toml(&file) {
        return Err(Failure::input(format!(
            "{name} exists, and is no .toml file; to design it, give it as --network"
        )));
    }
    let text = sweep(&file, &args.network, args.read.options())?;
    if !args.force && file.symlink_metadata().is_ok() {
        return Err(Failure::input(format!(
            "{name} exists already; give another name, or --force to replace it"
        )));
    }
    spansweep_analysis::write_whole(&file, text.as_bytes()).map_err(|error| {
        let message = format!("cannot write {name}: {error}");
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Failure::Run(message),
            _ => Failure::Input(message),
        }
    })?;
    let word = shlex::try_quote(&name).map_err(Failure::input)?;
    output::print(format!(
        "Wrote {name}. Next:\n  spansweep run {word} --out results\n  spansweep report results"
    ))
}

/// The template, with its generated networks made a comment if the user has named others.
fn sweep(file: &Path, networks: &[PathBuf], mut options: ReadOptions) -> Result<String> {
    if networks.is_empty() {
        return match options == ReadOptions::default() {
            true => Ok(TEMPLATE.into()),
            false => Err(Failure::input(
                "the flags for reading a network need a --network",
            )),
        };
    }
    options.check().map_err(Failure::input)?;
    let is_here = (file.parent()).is_none_or(|folder| ["", "."].map(Path::new).contains(&folder));
    let from_sweep = |path: &Path, takes_glob: bool| {
        let name = path.display();
        let is_glob = takes_glob && path.to_string_lossy().contains(['*', '?']);
        if !path.is_file() && !is_glob {
            return Err(Failure::input(format!("there is no file {name}")));
        }
        // Paths in a sweep start from its own folder.
        let path = match is_here {
            true => path.to_owned(),
            false => std::path::absolute(path).map_err(Failure::input)?,
        };
        match path
            .to_str()
            .filter(|text| !text.contains(char::is_control))
        {
            Some(text) => Ok(text.to_owned()),
            None => Err(Failure::input(format!(
                "a sweep file cannot name {name}; rename it"
            ))),
        }
    };
    let side_files = [
        (&mut options.nodes, false),
        (&mut options.populations, false),
        (&mut options.demands, true),
    ];
    for (path, takes_glob) in side_files {
        if let Some(path) = path {
            *path = from_sweep(path, takes_glob)?.into();
        }
    }
    let keys = keys(&options)?;
    let entry = |network: &PathBuf| {
        if is_toml(network) {
            let name = network.display();
            return Err(Failure::input(format!(
                "{name} is no network; to write it, put it first: spansweep init {name} --network FILE"
            )));
        }
        Ok(format!(
            "  {{ path = {}{keys} }},\n",
            toml(&json!(from_sweep(network, false)?))
        ))
    };
    let entries: String = networks.iter().map(entry).collect::<Result<_>>()?;
    Ok(TEMPLATE.replacen("  { generate", &format!("{entries}  # {{ generate"), 1))
}

/// The options that were given, as further keys of a network. The unit is always there to edit.
fn keys(options: &ReadOptions) -> Result<String> {
    let usual = json!(ReadOptions::default());
    let mut given = serde_json::to_value(options).map_err(Failure::input)?;
    if options.demand_unit.is_none() {
        given["demand_unit"] = json!(1);
    }
    let all = given.as_object().into_iter().flatten();
    let changed = all.filter(|&(key, value)| *value != usual[key]);
    Ok(changed
        .map(|(key, value)| format!(", {key} = {}", toml(value)))
        .collect())
}

/// A JSON number, string or list is one of TOML too, once its one unescaped control character is.
fn toml(value: &Value) -> String {
    let entry = |(key, value)| format!("{} = {}", toml(&json!(key)), toml(value));
    match value {
        Value::Object(table) => format!(
            "{{ {} }}",
            Vec::from_iter(table.iter().map(entry)).join(", ")
        ),
        _ => value.to_string().replace('\u{7f}', "\\u007f"),
    }
}

fn is_toml(path: &Path) -> bool {
    (path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("toml"))
}
