//! Writing batch scripts, in which a user's text stays text.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::BatchJob;
use crate::error::{Error, Result};
use crate::folder::Folder;

/// A batch script up to its command.
pub(super) struct Script {
    text: String,
    /// The user's own options, which come last so that they prevail.
    last: Vec<String>,
}

impl Script {
    /// Starts the script of a job whose log is named after its role.
    pub(super) fn new(job: &BatchJob, folder: &Folder, role: &str) -> Result<Self> {
        let clashes = |option: &&String| asks_memory(option) && name_of(option) != "--mem";
        if let Some(option) = job.memory.and(job.options.iter().find(clashes)) {
            return Err(Error::input(format!(
                "Slurm takes only one of --slurm-memory and {option}; leave one out"
            )));
        }
        let mut script = Self {
            text: "#!/bin/sh\n".into(),
            last: job.options.clone(),
        };
        let logs = absolute(&folder.slurm_logs())?;
        let logs = text(logs.as_os_str())?.replace('%', "%%");
        let directives = [
            Some("--nodes=1".into()),
            Some("--ntasks=1".into()),
            Some(format!("--cpus-per-task={}", job.cpus)),
            Some(format!("--time={}", minutes(job.time))),
            job.memory
                .map(|bytes| format!("--mem={}M", bytes.div_ceil(1 << 20))),
            job.partition
                .as_ref()
                .map(|name| format!("--partition={name}")),
            job.account.as_ref().map(|name| format!("--account={name}")),
            Some(format!("--output={logs}/{role}-%j.log")),
            // A job that Slurm requeues keeps its id, and so its log.
            Some("--open-mode=append".into()),
        ];
        directives
            .iter()
            .flatten()
            .try_for_each(|option| script.directive(option))?;
        Ok(script)
    }

    /// Adds an option of the form `--name` or `--name=value`.
    pub(super) fn directive(&mut self, option: &str) -> Result<()> {
        let (name, value) = option
            .split_once('=')
            .map_or((option, None), |(name, value)| (name, Some(value)));
        let is_word = |word: &str| {
            !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
        };
        if !name.strip_prefix("--").is_some_and(is_word) {
            return Err(Error::input(format!(
                "{option:?} is not an sbatch option of the form --name or --name=value"
            )));
        }
        if option.contains(|c: char| c.is_control() || c == '"' || c == '\\') {
            return Err(Error::input(format!(
                "Slurm cannot be given {option:?}, which has a quotation mark, a backslash or a control character"
            )));
        }
        let is_plain = |value: &str| {
            value
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "%+,-./:=@_".contains(c))
        };
        self.text += &match value {
            Some(value) if !is_plain(value) => format!("#SBATCH {name}=\"{value}\"\n"),
            _ => format!("#SBATCH {option}\n"),
        };
        Ok(())
    }

    /// Ends the script with its command, which `exec` makes the process that Slurm signals.
    pub(super) fn finish(
        mut self,
        directory: Option<&Path>,
        program: &Path,
        args: &[OsString],
    ) -> Result<String> {
        std::mem::take(&mut self.last)
            .iter()
            .try_for_each(|option| self.directive(option))?;
        if let Some(directory) = directory {
            self.text += &format!("cd {} || exit\n", quoted(directory.as_os_str())?);
        }
        let words =
            std::iter::once(program.as_os_str()).chain(args.iter().map(OsString::as_os_str));
        let words = words.map(quoted).collect::<Result<Vec<_>>>()?;
        Ok(format!("{}exec {}\n", self.text, words.join(" ")))
    }
}

/// The options in a script's `#SBATCH` lines.
pub(super) fn directives(script: &str) -> Vec<String> {
    let head = (script.lines()).take_while(|line| line.starts_with('#') || line.trim().is_empty());
    head.filter_map(|line| shlex::split(line.strip_prefix("#SBATCH ")?))
        .flatten()
        .collect()
}

/// An option without its value.
pub(super) fn name_of(option: &str) -> &str {
    option.split_once('=').map_or(option, |(name, _)| name)
}

/// The value of the last option that has one of these names.
pub(super) fn value_of<'a>(options: &'a [String], names: &[&str]) -> Option<&'a str> {
    let mut pairs = options.iter().filter_map(|option| option.split_once('='));
    pairs
        .rfind(|pair| names.contains(&pair.0))
        .map(|pair| pair.1)
}

/// Whether it is one of the three ways to ask for memory, which exclude each other.
pub(super) fn asks_memory(option: &str) -> bool {
    ["--mem", "--mem-per-cpu", "--mem-per-gpu"].contains(&name_of(option))
}

fn text(word: &OsStr) -> Result<&str> {
    word.to_str().ok_or_else(|| {
        Error::input(format!(
            "{word:?} is not valid UTF-8, which a batch script needs"
        ))
    })
}

fn quoted(word: &OsStr) -> Result<String> {
    shlex::try_quote(text(word)?)
        .map(Into::into)
        .map_err(Error::input)
}

pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| Error::file("find", path, error))
}

/// Where a job's output goes.
pub(super) fn log(folder: &Folder, role: &str, id: &str) -> PathBuf {
    folder.slurm_logs().join(format!("{role}-{id}.log"))
}

pub(super) fn minutes(time: Duration) -> u64 {
    time.as_secs().div_ceil(60).clamp(1, u32::MAX.into())
}

/// Reads a wall time in one of Slurm's forms, such as `90` (minutes), `4:00:00` or `2-12`, or with
/// units, such as `4h`.
pub fn parse_slurm_time(text: &str) -> Result<Duration> {
    let slurm = || {
        let numbers = |text: &str| {
            text.split(':')
                .map(|n| n.parse::<u32>().ok())
                .collect::<Option<Vec<_>>>()
        };
        let (days, rest) = match text.trim().split_once('-') {
            Some((days, rest)) => (Some(days.parse::<u32>().ok()?), numbers(rest)?),
            None => (None, numbers(text.trim())?),
        };
        let units: &[u64] = match (days, rest.len()) {
            (_, 4..) => return None,
            (None, 1 | 2) => &[60, 1],
            _ => &[3600, 60, 1],
        };
        let seconds: u64 = rest
            .iter()
            .zip(units)
            .map(|(&number, unit)| u64::from(number) * unit)
            .sum();
        Some(Duration::from_secs(
            seconds + u64::from(days.unwrap_or(0)) * 86_400,
        ))
    };
    let time = slurm().or_else(|| humantime::parse_duration(text).ok());
    let invalid = || {
        Error::input(format!(
            "{text:?} is not a time such as 4h, 4:00:00 or 1-12"
        ))
    };
    time.filter(|time| !time.is_zero()).ok_or_else(invalid)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_mean_what_they_mean_to_sbatch() {
        let cases = [
            ("90", 5400),
            ("2:30", 150),
            ("4:00:00", 14_400),
            ("1-12", 129_600),
            ("1-0:30", 88_200),
            ("4h", 14_400),
        ];
        for (text, seconds) in cases {
            assert_eq!(parse_slurm_time(text).unwrap().as_secs(), seconds, "{text}");
        }
        for text in ["", "0", "-1", "1:2:3:4", "soon", "1-"] {
            assert!(parse_slurm_time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_users_text_stays_text() {
        let mut job = BatchJob::new("/opt/span sweep".into());
        job.partition = Some("a b#c".into());
        let script = job
            .coordinator_script(Path::new("/x/100% $(id)"), &["it's; `id`".into()])
            .unwrap();
        assert!(
            script.contains("#SBATCH --partition=\"a b#c\"\n"),
            "{script}"
        );
        assert!(
            script.contains("--output=\"/x/100%% $(id)/slurm/coordinator-%j.log\"\n"),
            "{script}"
        );
        let options = directives(&script);
        assert_eq!(value_of(&options, &["--partition"]), Some("a b#c"));
        let log = value_of(&options, &["--output"]);
        assert_eq!(log, Some("/x/100%% $(id)/slurm/coordinator-%j.log"));
        let command = shlex::split(script.lines().last().unwrap()).unwrap();
        assert_eq!(command, ["exec", "/opt/span sweep", "it's; `id`"]);

        for option in ["--qos=a\necho", "qos", "--qos long", "--comment=\"", "--"] {
            job.options = vec![option.into()];
            assert!(
                job.coordinator_script(Path::new("x"), &[])
                    .unwrap_err()
                    .is_input(),
                "{option}"
            );
        }
    }
}
