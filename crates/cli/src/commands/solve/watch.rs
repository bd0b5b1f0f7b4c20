//! Runs a solve on a thread of its own, so that Ctrl-C or an overrun still gives its best design.

use std::time::Duration;

use indicatif::ProgressBar;
use spansweep_design::Stopwatch;
use spansweep_sweep::{Job, Record, Runner};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{oneshot, watch};

use super::text::{decided, percent};
use crate::failure::{Failure, Result};
use crate::log;

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The job's record, and whether a signal cut the solve short.
pub fn solve(job: Job, runner: Runner) -> Result<(Record, bool)> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    let spinner = ProgressBar::new_spinner().with_message("solving");
    log::keep_above(&spinner);
    spinner.enable_steady_tick(Duration::from_millis(200));
    let result = runtime
        .map_err(Failure::run)?
        .block_on(follow(job, runner, &spinner));
    log::flush();
    spinner.finish_and_clear();
    result
}

fn progress(record: &Record) -> Option<String> {
    let gap = percent(record.gap()?);
    Some(match decided(&record.verdicts) {
        Some(decided) => format!("seeking verdicts, {decided}, gap {gap}"),
        None => format!("solving, gap {gap}"),
    })
}

async fn follow(job: Job, mut runner: Runner, spinner: &ProgressBar) -> Result<(Record, bool)> {
    let mut interrupt = signal(SignalKind::interrupt()).map_err(Failure::run)?;
    let mut terminate = signal(SignalKind::terminate()).map_err(Failure::run)?;
    let (began, limit) = (Stopwatch::start(), job.settings().time_limit);
    // HiGHS can run past its limit, and only the end of the process stops it.
    let overrun = limit.mul_f64(1.1) + Duration::from_millis(800);
    // A user's engine is a process, which is stopped in time.
    let may_overrun = !job.is_external();
    let (improved, mut best) = watch::channel(None::<Record>);
    let (done, mut finished) = oneshot::channel();
    let solver = move || {
        let mut keep = |record| _ = improved.send(Some(record));
        _ = done.send(runner.try_run(&job, &[], &mut keep));
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(solver).map_err(Failure::run)?;

    let interrupted = loop {
        let has_design = best.borrow().is_some();
        tokio::select! {
            biased;
            record = &mut finished => {
                let record = record.map_err(|_| Failure::run("the solver crashed"))??;
                return Ok((record, false));
            }
            _ = interrupt.recv() => break true,
            _ = terminate.recv() => break true,
            () = tokio::time::sleep(overrun.saturating_sub(began.elapsed())), if has_design && may_overrun => {
                if began.elapsed() >= overrun {
                    break false;
                }
            }
            Ok(()) = best.changed() => {
                if let Some(message) = best.borrow().as_ref().and_then(progress) {
                    spinner.set_message(message);
                }
            }
        }
    };
    let record = best.borrow().clone();
    let mut record = record.ok_or_else(|| Failure::run("interrupted before there was a design"))?;
    (record.time_limit, record.solve_seconds) = (limit, began.elapsed().as_secs_f64());
    if !record.status.is_proved() {
        let cause = if interrupted {
            "a signal"
        } else {
            "the time limit"
        };
        record.message = Some(format!("{cause} came before a proof"));
    }
    Ok((record, interrupted))
}
