//! `status --watch`: a screen that is redrawn, or a plain line now and then.

use std::time::{Duration, Instant};

use console::{Term, truncate_str};
use serde::Serialize;
use spansweep_cluster::{Campaign, Overview, Progress};

use super::tables;
use crate::failure::{Failure, Result};
use crate::output::{self, Layout};
use crate::progress::{Pauses, details, duration};

/// From the end of one look at the campaign to the next.
const PAUSE: Duration = Duration::from_secs(1);

/// A table that is cut short keeps its header, a row, and a line that says so.
const LEAST_LINES: usize = 3;

#[derive(Serialize)]
struct Look {
    #[serde(flatten)]
    progress: Progress,
    #[serde(flatten)]
    overview: Overview,
}

pub fn run(mut campaign: Campaign, json: bool) -> Result {
    let (screen, began) = (Term::stdout(), Instant::now());
    let (mut pauses, mut has_drawn) = (Pauses::starting_at(Duration::ZERO), false);
    loop {
        let mut look = Look {
            progress: campaign.progress()?,
            overview: campaign.overview(),
        };
        if !look.progress.running {
            // The run may have stored its last results since the store was opened.
            campaign = campaign.reopen()?;
            (look.progress, look.overview) = (campaign.progress()?, campaign.overview());
        }
        // Results that were merged or unpacked here took their time in another folder.
        let solved = look.overview.sizes.iter().map(|size| size.core_hours).sum();
        look.progress.total_core_hours = look.progress.total_core_hours.max(solved);
        let (is_running, size) = (
            look.progress.running,
            screen.size_checked().filter(|_| !json),
        );
        let text = match size.filter(|_| is_running) {
            Some((height, width)) => Some(fitted(
                look.sections(Layout::OneLine),
                height.into(),
                width.into(),
            )),
            None if is_running && !pauses.is_due(began.elapsed()) => None,
            None if json => Some(serde_json::to_string(&look).map_err(Failure::run)?),
            None if is_running => Some(format!(
                "[{}] {}",
                duration(began.elapsed().as_secs_f64()),
                look.line()
            )),
            None => {
                let targets = tables::targets(&look.overview.targets);
                Some(
                    Vec::from_iter(look.sections(Layout::Wrapped).into_iter().chain(targets))
                        .join("\n\n"),
                )
            }
        };
        has_drawn |= size.is_some() && is_running;
        match text {
            Some(text) if has_drawn => output::redraw(&text)?,
            Some(text) => output::print(text)?,
            None => {}
        }
        if !is_running {
            return Ok(());
        }
        std::thread::sleep(PAUSE);
        campaign = campaign.reopen()?;
    }
}

impl Look {
    fn sections(&self, layout: Layout) -> Vec<String> {
        let Overview {
            sizes, estimates, ..
        } = &self.overview;
        let mut sections = vec![
            tables::overview(&self.progress, layout),
            tables::sizes(sizes, layout),
        ];
        sections.extend((!estimates.is_empty()).then(|| tables::estimates(estimates, layout)));
        sections.extend(tables::present(&self.progress, layout));
        sections
    }

    fn line(&self) -> String {
        let progress = &self.progress;
        let (done, cells, hours) = (progress.done, progress.cells, tables::core_hours(progress));
        let line = format!(
            "{done}/{cells} cells done, {}; core hours: {hours}",
            details(progress)
        );
        let reach = |own: &&spansweep_cluster::Estimate| own.half_width.unwrap_or(-1.0);
        match self
            .overview
            .estimates
            .iter()
            .max_by(|a, b| reach(a).total_cmp(&reach(b)))
        {
            Some(widest) => {
                let labels = widest
                    .labels
                    .iter()
                    .map(|(column, value)| format!(" {column}={value}"));
                let share = tables::share(widest);
                format!(
                    "{line}; least sure: {} eliminated at{}",
                    share.trim(),
                    String::from_iter(labels)
                )
            }
            None => line,
        }
    }
}

/// The sections on one screen. After the first, the longest lose their last rows.
fn fitted(sections: Vec<String>, height: usize, width: usize) -> String {
    let sections = Vec::from_iter(sections.iter().map(|text| Vec::from_iter(text.lines())));
    let room = |position: usize, most: usize| if position == 0 { usize::MAX } else { most };
    let lines = |most| {
        (sections.iter().enumerate())
            .map(|(at, own)| own.len().min(room(at, most)))
            .sum::<usize>()
    };
    // Blank lines between them go before a table gets very short, and the cursor takes the last line.
    let fits = |gaps: usize| {
        (LEAST_LINES..height)
            .rev()
            .find(|&most| lines(most) + gaps < height)
    };
    let spaced = fits(sections.len() - 1).filter(|&most| most > 2 * LEAST_LINES);
    let most = spaced.or(fits(0)).unwrap_or(LEAST_LINES);
    let mut shown = Vec::new();
    for (position, own) in sections.iter().enumerate() {
        shown.extend((position > 0 && spaced.is_some()).then(String::new));
        let kept = if own.len() > room(position, most) {
            most - 1
        } else {
            own.len()
        };
        shown.extend(
            own[..kept]
                .iter()
                .map(|line| truncate_str(line, width.saturating_sub(1), "…").into_owned()),
        );
        shown.extend((kept < own.len()).then(|| format!("and {} more", own.len() - kept)));
    }
    shown.truncate(height.saturating_sub(1));
    shown.join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_table_keeps_a_row_on_a_small_screen() {
        let table = |name: &str, rows: usize| {
            Vec::from_iter((0..=rows).map(|row| format!("{name}{row} {}", "x".repeat(90))))
                .join("\n")
        };
        let sections = vec![
            table("a", 5),
            table("b", 2),
            table("c", 40),
            table("d", 200),
            table("e", 1),
        ];
        let screen = super::fitted(sections, 24, 80);
        assert!(
            screen.lines().count() < 24 && screen.lines().all(|line| line.chars().count() < 80)
        );
        for part in ["a5 ", "b2 ", "c1 ", "d1 ", "and 19", "e1 "] {
            assert!(screen.contains(part), "{part}\n{screen}");
        }
    }
}
