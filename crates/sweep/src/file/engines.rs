//! The `[engines.NAME]` tables.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use spansweep_design::Engine;

use super::schema::Section;
use super::value::{Result, Table, Value};
use crate::error::advice;
use crate::key::Digest;
use crate::options::Options;
use crate::paths;
use crate::program::{MAX_BYTES, MAX_FILES, Program};

const COMMAND: &str = "command = [\"python3\", \"cycles.py\"]";

/// The engines that a file can name. The files of one are read only if it is chosen.
pub(super) struct Engines<'d> {
    defined: Vec<(&'d str, Value<'d>)>,
    chosen: BTreeMap<String, (Arc<Program>, Digest)>,
    warnings: Vec<String>,
}

impl<'d> Engines<'d> {
    pub fn read(top: &Table<'d>) -> Result<Self> {
        let defined = top.read("engines", |all| all.entries("[engines.cycles]"))?;
        let defined = defined.unwrap_or_default();
        for &(name, value) in &defined {
            if !value.is_table() {
                return Err(
                    value.error("an engine needs a name; write [engines.cycles], not [engines]")
                );
            } else if name.parse::<Engine>().is_ok() {
                return Err(value.error(format!("`{name}` is built in; choose another name")));
            } else if name.is_empty() || name.trim() != name {
                return Err(
                    value.error("an engine's name must not be empty, nor have a space at an end")
                );
            }
            value.table(Section::ENGINE)?;
        }
        Ok(Self {
            defined,
            chosen: BTreeMap::new(),
            warnings: Vec::new(),
        })
    }

    /// Makes an engine that of the options. The inner error is for a name that none has.
    pub fn choose(&mut self, name: &str, options: &mut Options) -> Result<Result<(), String>> {
        let name = name.trim();
        if let Ok(engine) = name.parse() {
            options.settings.engine = engine;
            return Ok(Ok(()));
        }
        let Some(&(_, value)) = self.defined.iter().find(|(own, _)| *own == name) else {
            let built_in = Engine::ALL.iter().map(|engine| engine.as_str());
            let names = Vec::from_iter(built_in.chain(self.defined.iter().map(|own| own.0)));
            return Ok(Err(format!(
                "`engine` cannot be `{name}`; {}\nAn engine of your own is defined under [engines.NAME].",
                advice(name, &names)
            )));
        };
        if !self.chosen.contains_key(name) {
            let program = self.program(value)?;
            let digest = program.digest();
            self.chosen.insert(name.into(), (Arc::new(program), digest));
        }
        options.settings.engine = Engine::External;
        options.own_engine = Some((name.into(), self.chosen[name].1));
        Ok(Ok(()))
    }

    /// The engines that were chosen, and what is to be said of all.
    pub fn finish(mut self) -> (BTreeMap<String, Arc<Program>>, Vec<String>) {
        let unused = self
            .defined
            .iter()
            .filter(|(name, _)| !self.chosen.contains_key(*name));
        self.warnings.extend(unused.map(|(name, _)| {
            format!("the engine `{name}` is not used; add it to `engine` under [solver]")
        }));
        let programs = self
            .chosen
            .into_iter()
            .map(|(name, (program, _))| (name, program));
        (programs.collect(), self.warnings)
    }

    fn program(&mut self, value: Value) -> Result<Program> {
        let table = value.table(Section::ENGINE)?;
        let Some(command) = table.get("command").filter(|command| command.is_list()) else {
            let at = table.get("command").unwrap_or(value);
            return Err(at.error(format!(
                "an engine needs a list of its program and arguments, as in {COMMAND}"
            )));
        };
        let mut program = Program {
            command: Vec::new(),
            files: BTreeMap::new(),
        };
        let mut room = MAX_BYTES;
        for pattern in table.read("files", Value::items)?.unwrap_or_default() {
            add_files(pattern, &mut program, &mut room)?;
        }
        for item in command.items()? {
            let word = item.text().map(Into::into).or_else(|_| item.word())?;
            let path = Path::new(&word);
            let is_sent = program
                .files
                .keys()
                .any(|own| Path::new(".").join(own) == Path::new(".").join(path));
            if path.is_relative() && item.folder().join(path).is_file() && !is_sent {
                self.warnings.push(item.remark(format!(
                    "the command starts in a scratch folder, and will not find `{word}` there; add it to `files`"
                )));
            }
            program.command.push(word);
        }
        Ok(program)
    }
}

fn add_files(pattern: Value, program: &mut Program, room: &mut u64) -> Result<()> {
    let (text, folder) = (pattern.text()?, pattern.folder());
    let (base, rest) = paths::split(text, folder);
    let outside = || {
        pattern.error(format!(
            "`{text}` is not inside the sweep file's folder, so it would land outside the engine's; \
             copy or link it there"
        ))
    };
    if base != folder || !paths::stays_within(rest.as_ref()) {
        return Err(outside());
    }
    let home = Path::new(".").join(folder);
    // These would change the key with every edit or run, or give a campaign's keys away.
    let unwanted = |file: &Path| {
        let mut above = file.ancestors().skip(1).take_while(|&own| own != folder);
        Path::new(".").join(file) == Path::new(".").join(pattern.home())
            || file
                .file_name()
                .is_some_and(|name| name == "join.toml" || name == "credentials.toml")
            || above.any(|own| own.join("campaign.sqlite").exists())
    };
    for file in pattern.check(paths::matching(text, folder, unwanted))? {
        let whole = Path::new(".").join(&file);
        let name = whole.strip_prefix(&home).ok().and_then(Path::to_str);
        let name = name.ok_or_else(outside)?.to_owned();
        if program.files.contains_key(&name) {
            continue;
        }
        let mut bytes = Vec::new();
        let read =
            std::fs::File::open(&file).and_then(|own| own.take(*room + 1).read_to_end(&mut bytes));
        read.map_err(|error| pattern.error(format!("cannot read {}: {error}", file.display())))?;
        if bytes.len() as u64 > *room || program.files.len() == MAX_FILES {
            return Err(pattern.error(format!(
                "an engine may have at most {MAX_FILES} files, of {} MB in all; install the others \
                 on each worker, and give their full paths in `command`",
                MAX_BYTES >> 20
            )));
        }
        *room -= bytes.len() as u64;
        program.files.insert(name, bytes.into());
    }
    Ok(())
}
