//! The last pass: among the many flows that fit the same modules, look for ones that need little
//! capacity.

use crate::engine::flows::Flows;
use crate::engine::search::by_the_unit::{self, QUICK_LP};
use crate::engine::search::check::repair::Repair;
use crate::engine::search::random_stream;
use crate::engine::task::Task;

/// The pass changes no cost, so it gets little time.
const WORK: u64 = 60_000_000;

pub(crate) fn tighten(task: &Task, flows: Flows) -> Flows {
    let instance = task.instance;
    let merit = |flows: &Flows| {
        let loads = flows.loads(instance);
        (task.value_of(&loads), loads.totals().sum::<u64>())
    };
    let loads = flows.loads(instance);
    let capacity = |(span, load): (usize, u64)| {
        let (modules, _) = task.covers[span].cheapest(load);
        let bought = modules.iter().map(|(&size, count)| u64::from(size) * count);
        bought.sum::<u64>() + task.prices.spans()[span].installed * u64::from(load > 0)
    };
    let capacities: Vec<u64> = loads.totals().enumerate().map(capacity).collect();
    let (mut random, mut work) = (random_stream(task, 0), 0);
    let mut best = flows;
    let mut repair = Repair::new(instance, &best);

    let prices: Vec<f64> = task
        .prices
        .cheapest_channels()
        .into_iter()
        .map(|price| price + 0.01)
        .collect();
    let solution = (instance.size() <= QUICK_LP)
        .then(|| by_the_unit::exact(instance, &prices, &capacities, task.deadline));
    if let Some(Ok(Some(solution))) = solution {
        repair.restart(&solution.flows);
        capacities
            .iter()
            .enumerate()
            .for_each(|(span, &capacity)| repair.set_capacity(span, capacity));
        if !repair.run(100 * instance.spans() as u64, &mut random, &mut work)
            || merit(repair.flows()) > merit(&best)
        {
            repair.restart(&best);
        }
    }

    // Take single units off each span while the others can do without more.
    let mut fitting = repair.flows().clone();
    for span in 0..instance.spans() {
        repair.restart(&fitting);
        while work < WORK && !task.deadline.passed() && repair.load(span) > instance.forced[span] {
            work += 10 * instance.size() as u64;
            repair.set_capacity(span, repair.load(span) - 1);
            if !repair.run(100, &mut random, &mut work) {
                break;
            }
            fitting.clone_from(repair.flows());
        }
        if work >= WORK || task.deadline.passed() {
            break;
        }
    }
    if merit(&fitting) < merit(&best) {
        best = fitting;
    }
    best
}
