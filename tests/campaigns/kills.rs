//! A campaign under a hail of SIGKILL.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const KILLS: usize = 100;

/// The networks that are added whenever the work runs low, so that every kill hits a busy campaign.
const MORE_SEEDS: usize = 30;

#[test]
fn a_hundred_random_kills_leave_the_results_of_a_quiet_run() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut seeds = MORE_SEEDS;
    let sandbox = quick(seeds);
    let mut coordinator = sandbox.coordinator("");
    let mut workers = ["a", "b"].map(|name| sandbox.worker(name, ""));
    let mut done = 0;
    for kill in 0..KILLS {
        // Most kills wait for new results; the others also hit processes as they start.
        let now = wait_until("progress", || {
            Some(sandbox.done())
                .filter(|&now| now != done || kill % 4 == 3 || now as usize == 9 * seeds)
        });
        assert!(now >= done, "a stored result is gone");
        done = now;
        std::thread::sleep(Duration::from_micros(rng.random_range(0..15_000)));
        let low = 9 * seeds - (done as usize) < 4 * MORE_SEEDS;
        if low {
            seeds += MORE_SEEDS;
            sandbox.write("sweep.toml", quick_text(seeds));
        }
        let victim = rng.random_range(0..4);
        if low || victim >= workers.len() {
            drop(coordinator);
            coordinator = sandbox.start(&format!("{RUN} --workers {}", victim % 2));
        } else {
            workers[victim] = sandbox.worker(["a", "b"][victim], "");
        }
        // One that saw the campaign end has left.
        for (worker, name) in workers
            .iter_mut()
            .zip(["a", "b"])
            .filter(|(worker, _)| !worker.is_alive())
        {
            *worker = sandbox.worker(name, "");
        }
    }
    drop(coordinator);
    sandbox.run(RUN).succeeds();
    sandbox.run("verify out").succeeds();
    sandbox.run("run sweep.toml --out quiet").succeeds();
    let rows = sandbox.results("out");
    assert_eq!(rows.len(), 9 * seeds);
    assert_eq!(proved_costs(&rows), proved_costs(&sandbox.results("quiet")));
    println!("{} cells, {done} of them done by the last kill", rows.len());
}
