//! One thread of the search, which divides its effort between finding designs and proving bounds.
//!
//! Effort is counted in estimated work and never by the clock, so that one thread always takes the same path.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::check::Checker;
use super::improve::anneal::Anneal;
use super::improve::walk::Walk;
use super::least_load::least_load;
use super::prove::{Proof, Prover};
use super::{Random, Search, locked, tune};
use crate::Error;
use crate::task::Progress;

const REPORT_EVERY: Duration = Duration::from_millis(300);
/// Past this size one linear program over all flows takes too long to be of use.
const LARGEST_LP: usize = 60_000;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Activity {
    Walk,
    Anneal,
    Prove,
}

pub(super) fn run(search: &Search, thread: usize, progress: Progress) -> Result<(), Error> {
    let (task, instance) = (&search.task, search.task.instance);
    let mut checker = Checker::new(
        search,
        Random::seed_from_u64(thread as u64 + tune("SEED", 0.0) as u64),
    );
    let (mut walk, mut anneal) = (Walk::new(search), Anneal::new(search));
    let mut prover = None;
    let mut spent = [0_u64; 3];
    let (mut best, mut improved_at) = (search.incumbent.cost(), 0);
    let (mut reported, mut reported_at) = (best, Instant::now());
    let started = Instant::now();
    let large = instance.joint && instance.size() > LARGEST_LP;
    let brief_work = 2_000_000 * (instance.spans() as u64).pow(2) / 10;
    let shares = [tune("WALK", 0.1), tune("ANNEAL", 0.5), tune("PROVE", 1.0)];
    let mut idle = false;

    while !(search.stopped.load(Ordering::Relaxed) || task.deadline.passed() || search.finished()) {
        if task.brief && checker.work > brief_work {
            break;
        }
        if search.proof.get().is_none()
            && (walk.at_rest()
                || checker.work > 2_000 * (instance.size() * instance.spans()) as u64 / 20)
        {
            let mut first = false;
            search.proof.get_or_init(|| {
                first = true;
                Proof::new(task, search.incumbent.cost())
            });
            if first && !large && instance.size() > 4000
                || first && matches!(search.proof.get(), Some(None)) && !large
            {
                relax(search, &mut checker)?;
            }
        }
        if let (None, Some(Some(proof))) = (&prover, search.proof.get()) {
            prover = Some(Prover::new(search, proof, thread));
        }
        let stale = (checker.work - improved_at) as f64
            / (improved_at as f64 + 30_000.0 * instance.size() as f64);
        if prover.is_none() && stale > 4.0 && !(instance.joint && instance.spans() > 45) {
            break;
        }
        let zeal = 1.0 / (1.0 + stale * tune("STALE", 0.5)).min(5.0);
        let mut options = vec![(Activity::Walk, shares[0] * zeal)];
        if search.proof.get().is_some() && !large {
            options.push((Activity::Anneal, shares[1] * zeal));
        }
        if prover.is_some() && !std::mem::take(&mut idle) {
            options.push((Activity::Prove, shares[2]));
        }
        let least = options
            .iter()
            .map(|&(activity, _)| spent[activity as usize])
            .min()
            .unwrap_or(0);
        let &(activity, share) = options
            .iter()
            .find(|&&(activity, _)| spent[activity as usize] == least)
            .unwrap_or(&options[0]);
        let before = checker.work;
        match (activity, &mut prover) {
            (Activity::Prove, Some(prover)) => idle = !prover.step(&mut checker)?,
            (Activity::Anneal, _) => anneal.step(&mut checker)?,
            _ => walk.step(&mut checker),
        }
        if options.len() > 1 {
            spent[activity as usize] += ((checker.work - before) as f64 / share) as u64;
        }
        if search.incumbent.cost() < best {
            (best, improved_at) = (search.incumbent.cost(), checker.work);
            if !task.brief && std::env::var("TRACE").is_ok() {
                eprintln!(
                    "{:.3} work {} {activity:?} {best} bound {}",
                    started.elapsed().as_secs_f64(),
                    checker.work / 1_000_000,
                    search.bound()
                );
            }
        }
        if best < reported && reported_at.elapsed() > REPORT_EVERY {
            progress(&search.incumbent.flows(), search.bound());
            (reported, reported_at) = (best, Instant::now());
        }
    }
    super::count("work ms", checker.work / 1_000_000);
    Ok(())
}

/// Solves the relaxation in which capacity is bought by the unit. Its cut gives a bound, and its rounded flows a design.
fn relax(search: &Search, checker: &mut Checker) -> Result<(), Error> {
    let _t = super::Timer::new("relax");
    let (task, instance) = (&search.task, search.task.instance);
    let prices: Vec<f64> = task
        .covers
        .iter()
        .map(|covers| covers.unit_price())
        .collect();
    checker.work += (instance.size() as u64).pow(2) * 5;
    let Some(solution) = least_load(instance, &prices, &[], task.deadline.share(0.5))? else {
        return Ok(());
    };
    search.incumbent.offer(task, &solution.flows);
    let cut = search.pool.add(solution.cut);
    // A span with no module on offer has no capacity, whatever its weight.
    let usable = cut
        .terms
        .iter()
        .filter(|&&(span, _)| task.covers[span].usable());
    let rate = usable
        .map(|&(span, weight)| prices[span] / weight as f64)
        .fold(f64::INFINITY, f64::min);
    if rate.is_finite() {
        let mut floor = locked(&search.floor);
        *floor = (*floor).max((rate * cut.need as f64 * (1.0 - 1e-12)).ceil() as u64);
    }
    Ok(())
}
