//! Measures one real coordinator under simulated solvers, which speak gRPC with TLS on loopback.
//!
//! The sweep is a few networks at many demand scales, so close to 1 that all give the same demands.
//! So a few real solves answer every cell, while the coordinator, which cannot know that, makes
//! each network, lists its routes, and verifies, stores and exports each design as in any campaign.

mod worker;

use std::error::Error;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use clap::Parser;
use spansweep_cluster::Campaign;
use spansweep_sweep::{Plan, Runner};
use worker::Shared;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// Three methods under three cost schemes.
const CELLS_PER_NETWORK: usize = 9;

/// Enough networks for a million cells, since a sweep may list 10,000 scales.
const SEEDS: usize = 12;

#[derive(Parser)]
struct Args {
    /// The spansweep binary
    spansweep: PathBuf,
    /// The cells of the sweep, at least
    #[arg(long, default_value_t = 100_000)]
    cells: usize,
    /// The nodes of each network
    #[arg(long, default_value_t = 9)]
    nodes: usize,
    /// The workers, each with a connection of its own
    #[arg(long, default_value_t = 250)]
    workers: u64,
    /// The slots of each worker
    #[arg(long, default_value_t = 8)]
    slots: u32,
    /// The mean time of a simulated solve
    #[arg(long, default_value_t = 200)]
    solve_ms: u64,
}

fn sweep(nodes: usize, scales: usize) -> String {
    let scales = (0..scales).map(|step| format!("{:.9}", 1.0 - step as f64 * 1e-9));
    format!(
        "networks = [{{ generate = {{ nodes = {nodes}, degree = 3.8, seeds = {SEEDS} }} }}]
         demand_scales = [{}]
         solver.elimination_range = false",
        scales.collect::<Vec<_>>().join(",")
    )
}

/// A field of a process's file in /proc, by its position after a marker.
fn figure(process: &str, file: &str, marker: &str, position: usize) -> Option<f64> {
    let text = fs::read_to_string(format!("/proc/{process}/{file}")).ok()?;
    text.rsplit_once(marker)?
        .1
        .split_whitespace()
        .nth(position)?
        .parse()
        .ok()
}

/// The user and system seconds that start at this field of a process's `stat`.
fn cpu_seconds(process: &str, position: usize) -> f64 {
    let ticks = [position, position + 1].map(|field| figure(process, "stat", ")", field));
    ticks.iter().flatten().sum::<f64>() / rustix::param::clock_ticks_per_second() as f64
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let args = Args::parse();
    let scales = args.cells.div_ceil(SEEDS * CELLS_PER_NETWORK);
    let cells = scales * SEEDS * CELLS_PER_NETWORK;
    let one = Plan::parse(&sweep(args.nodes, 1), "sweep.toml".as_ref())?;
    let mut runner = Runner::new();
    let answers = (0..one.len()).map(|cell| runner.run(&one.job(cell), &[], &mut |_| {}));
    let answers = answers.collect();
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("sweep.toml"), sweep(args.nodes, scales))?;

    let began = Instant::now();
    let mut coordinator = Command::new(args.spansweep.canonicalize()?)
        .args("run sweep.toml --out out --workers 0 --listen 127.0.0.1:0 --lease 1h".split(' '))
        .current_dir(folder.path())
        .stdout(Stdio::null())
        .stderr(fs::File::create(folder.path().join("log"))?)
        .spawn()?;
    let (pid, out) = (coordinator.id().to_string(), folder.path().join("out"));
    let (mut shared, mut workers) = (None, tokio::task::JoinSet::new());
    let (mut answers, mut peak, mut served) = (Some(answers), 0.0, None);
    while coordinator.try_wait()?.is_none() {
        peak = figure(&pid, "status", "VmHWM:", 0).map_or(peak, |kilobytes| kilobytes / 1024.0);
        if let Some(answers) = answers.take_if(|_| out.join("join.toml").exists()) {
            let state = Arc::new(Shared::new(&out.join("join.toml"), answers, cells, &args)?);
            workers.extend((0..args.workers).map(|instance| state.clone().work(instance)));
            shared = Some(state);
        }
        if shared
            .as_ref()
            .is_some_and(|shared| shared.acknowledged.load(Relaxed) == cells)
        {
            served.get_or_insert_with(|| (Instant::now(), cpu_seconds(&pid, 11), peak));
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    let (wall, cpu) = (began.elapsed().as_secs_f64(), cpu_seconds("self", 13));
    let first = shared.and_then(|shared| shared.first_job.get().copied());
    let (Some(first), Some((last, serving_cpu, serving_peak)), true) =
        (first, served, coordinator.wait()?.success())
    else {
        return Err(fs::read_to_string(folder.path().join("log"))?.into());
    };
    assert_eq!(Campaign::open(&out)?.progress()?.counts.optimal, cells);

    let stayed = workers.join_all().await.iter().flatten().count();
    let serving = (last - first).as_secs_f64();
    println!(
        "{cells} cells of {} nodes, {} slots served to the end",
        args.nodes,
        stayed * args.slots as usize
    );
    println!(
        "first job       {:.2} s after the start",
        (first - began).as_secs_f64()
    );
    println!(
        "results         {:.0} a second, verified and on disk",
        cells as f64 / serving
    );
    println!(
        "until the last  {serving:.1} s, {serving_cpu:.1} s of CPU, {serving_peak:.0} MB at most"
    );
    println!("with the export {wall:.1} s, {cpu:.1} s of CPU, {peak:.0} MB at most");
    println!(
        "store           {} MB",
        out.join("campaign.sqlite").metadata()?.len() >> 20
    );
    Ok(())
}
