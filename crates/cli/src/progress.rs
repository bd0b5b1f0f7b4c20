//! A campaign's progress on standard error: a bar on a terminal, else a plain line now and then.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use spansweep_cluster::{Notice, Progress};

use crate::{log, output};

/// The first and the longest pause between plain lines.
const PAUSES: (Duration, Duration) = (Duration::from_secs(2), Duration::from_secs(300));

const TEMPLATE: &str = "{bar:24.cyan/blue} {pos}/{len} {wide_msg}";

/// Shows what a coordinator or a worker tells, and clears the bar when dropped.
pub struct Display {
    bar: Option<ProgressBar>,
    began: Instant,
    pauses: Pauses,
}

/// When the next plain line is due. The pauses grow with the run.
pub struct Pauses(Duration);

impl Pauses {
    pub fn starting_at(first: Duration) -> Self {
        Self(first)
    }

    pub fn is_due(&mut self, elapsed: Duration) -> bool {
        let is_due = elapsed >= self.0;
        if is_due {
            self.0 = elapsed + (elapsed / 2).clamp(PAUSES.0, PAUSES.1);
        }
        is_due
    }
}

impl Display {
    pub fn new() -> Self {
        Self {
            bar: None,
            began: Instant::now(),
            pauses: Pauses::starting_at(PAUSES.0),
        }
    }

    pub fn show(&mut self, notice: Notice) {
        let above_bar = |write: &dyn Fn()| match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        };
        match notice {
            Notice::Progress(progress) => self.update(progress),
            Notice::Info(text) => above_bar(&|| output::note(&text)),
            Notice::Warning(text) => above_bar(&|| output::warn(&text)),
            _ => {}
        }
    }

    fn update(&mut self, progress: &Progress) {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(TEMPLATE);
            let bar = ProgressBar::new(0).with_style(style.expect("the template is valid"));
            log::keep_above(&bar);
            bar
        });
        let elapsed = self.began.elapsed();
        let (done, cells) = (progress.done, progress.cells - progress.left_out);
        if !bar.is_hidden() {
            bar.set_length(cells as u64);
            bar.set_position(done as u64);
            bar.set_message(details(progress));
        } else if self.pauses.is_due(elapsed) {
            let time = duration(elapsed.as_secs_f64());
            output::note(format!(
                "[{time}] {done}/{cells} cells done, {}",
                details(progress)
            ));
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        log::flush();
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// The time left first, since a narrow terminal cuts the end.
pub fn details(progress: &Progress) -> String {
    let left = progress
        .seconds_left
        .map(|seconds| format!("about {} left", duration(seconds)));
    let solving = match progress.solving {
        _ if progress.workers.is_empty() => match &progress.pending_jobs[..] {
            [] => "waiting for workers".into(),
            groups => {
                let reasons: Vec<_> = groups.iter().map(|group| &*group.reason).collect();
                format!("waiting for Slurm ({})", reasons.join("; "))
            }
        },
        solving => format!("{solving} solving"),
    };
    let parts: Vec<_> = left
        .into_iter()
        .chain(counts(progress))
        .chain([solving])
        .collect();
    parts.join(", ")
}

/// The counts by status, such as `3 optimal`, but for those that are 0.
pub fn counts(progress: &Progress) -> impl Iterator<Item = String> {
    let counts = progress.counts.by_status().filter(|&(_, count)| count > 0);
    counts.map(|(status, count)| format!("{count} {status}"))
}

/// A time in its two largest units.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m {}s", seconds / 60, seconds % 60),
        seconds @ ..86_400 => format!("{}h {}m", seconds / 3600, seconds / 60 % 60),
        seconds => format!("{}d {}h", seconds / 86_400, seconds / 3600 % 24),
    }
}
